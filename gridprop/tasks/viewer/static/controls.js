// The layers, the time line, the bands, and a slider for any other dimension.
import { byId, element, press, scene } from "./dom.js";
import { isLive } from "./source.js";
import { state } from "./state.js";
import { clock, labelText } from "./text.js";

const BEST = "best_frequency";
const LONGEST_BUTTON = 20; // letters
const MOST_BAND_BUTTONS = 14;

export function buildLayers(choose) {
  const entries = Object.entries(scene.layers);
  const buttons = entries
    .filter(([, each]) => each.has_button)
    .map(([name, { title }]) =>
      element(
        "button",
        { "data-layer": name, title, onclick: () => choose(name) },
        title.length > LONGEST_BUTTON ? name : title,
      ),
    );
  const options = entries.map(([name, { title }]) =>
    element("option", { value: name }, `${title} (${name})`),
  );
  const all = element(
    "select",
    { id: "all", "aria-label": "All variables", onchange: () => choose(all.value) },
    element("option", { value: "", hidden: "" }, "All"),
    ...options,
  );
  all.hidden = buttons.length === entries.length;
  byId("layers").append(...buttons, all);
}

export function showLayers() {
  for (const button of document.querySelectorAll("[data-layer]"))
    press(button, button.dataset.layer === state.layer);
  const isRare = !scene.layers[state.layer].has_button;
  byId("all").value = isRare ? state.layer : "";
  byId("all").classList.toggle("chosen", isRare);
}

function slider(name, { labels }, actions) {
  const oninput = (event) => actions.goTo({ [name]: labels[event.target.value] });
  const range = element("input", {
    type: "range",
    max: labels.length - 1,
    "aria-label": name,
    oninput,
  });
  const output = element("output");
  const show = (packet) => {
    range.value = labels.indexOf(state.at[name]);
    output.textContent = labelText(packet, name, state.at[name]);
    range.setAttribute("aria-valuetext", output.textContent);
  };
  return { parts: [element("span", {}, name), range, output], range, show };
}

function timeLine(dimension, actions) {
  const { range, show } = slider("hour", dimension, actions);
  const play = element("button", { id: "play", onclick: actions.play }, "Play");
  const time = element("input", {
    id: "time",
    "aria-label": "Hour UT",
    maxlength: 20,
    onchange: () => actions.typeHour(time.value),
  });
  time.readOnly = !isLive;
  const now = element("button", { id: "now", onclick: actions.goToNow }, "Now");
  return {
    parts: [play, range, time, now],
    show(packet) {
      show(packet);
      press(play, actions.isPlaying());
      if (time.dataset.hour !== state.at.hour || document.activeElement !== time)
        time.value = `${clock(Number(state.at.hour))} UT`;
      time.dataset.hour = state.at.hour;
    },
  };
}

function bands({ labels, texts }, actions) {
  const buttons = labels.map((label, i) =>
    element(
      "button",
      { "data-band": label, onclick: () => actions.goTo({ frequency: label }) },
      texts[i],
    ),
  );
  const best = element(
    "button",
    { "data-layer": BEST, onclick: () => actions.chooseLayer(BEST) },
    "Best band",
  );
  return {
    parts: scene.layers[BEST] ? [...buttons, best] : buttons,
    kind: "strip",
    show() {
      buttons.forEach((button, i) =>
        press(button, state.layer !== BEST && labels[i] === state.at.frequency),
      );
      const chosen = buttons[labels.indexOf(state.at.frequency)];
      if (chosen !== this.chosen) chosen.scrollIntoView({ block: "nearest", inline: "nearest" });
      this.chosen = chosen;
    },
  };
}

let built = { key: "", controls: [] };

export function showDimensions(packet, actions) {
  const offered = Object.entries(packet.dimensions).filter(
    ([, each]) => each.labels.length > 1 && (isLive || each.held),
  );
  const key = JSON.stringify(offered.map(([name, { labels }]) => [name, labels]));
  if (key !== built.key) {
    const controls = offered.map(([name, each]) => {
      if (name === "hour") return timeLine(each, actions);
      return name === "frequency" && each.labels.length <= MOST_BAND_BUTTONS
        ? bands(each, actions)
        : slider(name, each, actions);
    });
    built = { key, controls };
    byId("dimensions").replaceChildren(
      ...controls.map(({ parts, kind }) => element("div", { class: kind ?? "slider" }, ...parts)),
    );
  }
  for (const control of built.controls) control.show(packet);
}
