// The form of a job's inputs.
import { byId, element, scene } from "./dom.js";
import { isLive } from "./source.js";
import { state } from "./state.js";

const OTHER = "other…";
const fields = new Map();

function build({ name, label, help, choices, takesOthers, isMain }, onChange) {
  const input = element("input", {
    name,
    maxlength: 200,
    onchange: () => onChange(name, input.value),
  });
  const options = ["", ...choices, ...(takesOthers ? [OTHER] : [])].map((each) =>
    element("option", { value: each }, each),
  );
  const select = element("select", { name }, ...options);
  select.addEventListener("change", () => {
    input.hidden = select.value !== OTHER;
    if (input.hidden) onChange(name, select.value);
    else input.focus();
  });
  const message = element("span", { class: "message", role: "alert" });
  const row = element(
    "label",
    { title: help },
    label,
    ...(choices.length ? [select] : []),
    input,
    message,
  );
  byId(isMain ? "main-fields" : "more-fields").append(row);
  fields.set(name, { row, input, select, message, help, choices });
}

export function openPanel(isOpen) {
  byId("panel").hidden = !isOpen;
  byId("open-panel").setAttribute("aria-expanded", isOpen);
}

export function buildPanel(onChange) {
  for (const field of scene.fields) build(field, onChange);
  byId("open-panel").hidden = !fields.size;
  byId("open-panel").textContent = "Inputs";
  byId("open-panel").addEventListener("click", () => openPanel(byId("panel").hidden));
  byId("close-panel").addEventListener("click", () => openPanel(false));
}

function fill({ row, input, select, help, choices }, { text, default: fallback, idle }) {
  const isChoice = choices.length > 0 && (text === "" || choices.includes(text));
  if (document.activeElement !== input) {
    input.value = text;
    input.hidden = isChoice;
    select.value = isChoice ? text : OTHER;
  }
  input.placeholder = fallback;
  select.options[0].text = fallback ? `${fallback} (default)` : "";
  input.disabled = select.disabled = Boolean(idle) || !isLive;
  row.title = idle || help;
}

export function summaryOf(form) {
  const taken = (name) => !form?.[name]?.isList && (form?.[name]?.text || form?.[name]?.default);
  const isAimed =
    form?.tx_bearing && !form.tx_bearing.idle && !form.tx_bearing.isList && taken("tx_antenna");
  const aim = isAimed
    ? ` ${form.tx_bearing.text ? `at ${form.tx_bearing.text}°` : "turned to each place"}`
    : "";
  return [
    taken(scene.stationField),
    taken("power_w") && `${taken("power_w")} W`,
    taken("system")?.toUpperCase(),
    taken("tx_antenna") &&
      `${taken("tx_antenna")
        .split(/[\\/]\b(?=\D)/)
        .at(-1)}${aim}`,
  ].filter(Boolean);
}

let shown = {};

// After a mistake every field is open, since mending it may need one that was idle.
export function showPanel(form, error) {
  if (shown.form === form && shown.error === error) return;
  shown = { form, error };
  for (const [name, field] of fields) {
    const known = form?.[name] ?? { text: "", default: "" };
    fill(
      field,
      error ? { ...known, text: state.changes.get(name) ?? known.text, idle: "" } : known,
    );
    field.message.textContent = error?.field === name ? error.message : "";
  }
  if (fields.has(error?.field)) {
    openPanel(true);
    byId("more").open ||= byId("more").contains(fields.get(error.field).row);
  }
  byId("open-panel").textContent = summaryOf(form).slice(0, 3).join(" · ") || "Inputs";
}
