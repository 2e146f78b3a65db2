// All that the user has chosen. It lives in the address, and the inputs in local storage too.
import { scene } from "./dom.js";

const STORE = `gridprop ${scene.key}`;

export const state = {
  changes: new Map(), // to the inputs, the newest last
  layer: scene.layer ?? Object.keys(scene.layers)[0],
  at: { ...scene.at },
  far: scene.far ?? null,
  isAzimuthal: false,
  zoom: null, // the scale, and the middle of the view
};

function numbers(text, count) {
  const found = text.split(",").map(Number);
  return found.length === count && found.every(Number.isFinite) ? found : null;
}

function read(query) {
  for (const [key, value] of new URLSearchParams(query)) {
    if (key === "layer" && Object.hasOwn(scene.layers, value)) state.layer = value;
    else if (key.startsWith("at.")) state.at[key.slice(3)] = value;
    else if (key === "far") state.far = numbers(value, 2);
    else if (key === "zoom") state.zoom = numbers(value, 3);
    else if (key === "azimuthal") state.isAzimuthal = true;
    else if (!scene.packets && scene.fields.some((field) => field.name === key)) change(key, value);
  }
}

export function change(name, text) {
  state.changes.delete(name);
  state.changes.set(name, text);
}

// A browser may forbid storage, and then the address must do.
function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

// Returns whether anything was remembered.
export function restore() {
  const query = location.hash.slice(1) || withStorage((storage) => storage.getItem(STORE));
  read(query ?? "");
  return query !== null;
}

export function remember() {
  const query = new URLSearchParams([...state.changes]);
  withStorage((storage) => storage.setItem(STORE, query));
  query.set("layer", state.layer);
  for (const [name, label] of Object.entries(state.at)) query.set(`at.${name}`, label);
  if (state.far) query.set("far", state.far);
  if (state.zoom) query.set("zoom", state.zoom);
  if (state.isAzimuthal) query.set("azimuthal", 1);
  history.replaceState(null, "", `#${query.toString().replaceAll("%2C", ",")}`);
}
