// Making elements. Text only ever goes in as text.

export const byId = (id) => document.getElementById(id);
export const scene = JSON.parse(byId("scene").textContent);

function filled(made, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) made.addEventListener(name.slice(2), value);
    else made.setAttribute(name, value);
  }
  made.append(...children);
  return made;
}

export function element(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function shape(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function press(button, isPressed) {
  button.setAttribute("aria-pressed", isPressed);
}

export function canvasOf(width, height) {
  return element("canvas", { width, height });
}
