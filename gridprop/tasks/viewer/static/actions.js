// What the user can do. Each action changes the state, and the screen follows.
import { scene } from "./dom.js";
import { pinnable } from "./pin.js";
import { Screen } from "./screen.js";
import { wrapped } from "./sky.js";
import { ask } from "./source.js";
import { change, state } from "./state.js";

const PLAY_STEP_MS = 350;
let player = null;
let layerOfBands = state.layer; // to go back to, when a band is chosen after "Best band"

// An action that may wait, and may fail.
export function action(act) {
  return async (...given) => {
    screen.problem = null;
    document.body.classList.remove("ready");
    try {
      await act(...given);
    } catch (error) {
      screen.problem = error;
    }
    screen.update();
  };
}

export const placeOf = async (text) => (await ask("place", { text })).json();

function goTo(at) {
  Object.assign(state.at, at);
  if (at.frequency && state.layer === "best_frequency") state.layer = layerOfBands;
}

function goToHour(hour) {
  // Half past counts as the next hour, as in a table.
  const apart = (label) => Math.abs(wrapped(Number(label) - hour + 11.999, 24) - 12);
  goTo({
    hour: screen.packet.dimensions.hour.labels.reduce((a, b) => (apart(b) < apart(a) ? b : a)),
  });
}

function step(name, by) {
  const labels = screen.packet?.dimensions[name]?.labels;
  if (labels) goTo({ [name]: labels[wrapped(labels.indexOf(state.at[name]) + by, labels.length)] });
}

function drag(name, text, isDragged) {
  screen.isDragging = isDragged;
  change(name, text);
}

export const actions = {
  goTo: action(goTo),
  step: action(step),
  change: action(change),
  goToNow: action(() => goToHour(new Date().getUTCHours())),
  typeHour: action(async (text) =>
    goToHour(await (await ask("hour", { text: text.replace(/\s*UTC?\s*$/i, "") })).json()),
  ),
  chooseLayer: action((name) => {
    if (screen.packet?.layers[state.layer]?.dimensions.includes("frequency"))
      layerOfBands = state.layer;
    state.layer = name;
    screen.pinned = null;
  }),
  isPlaying: () => player !== null,
  play: action(() => {
    clearInterval(player);
    player =
      player === null
        ? setInterval(() => screen.loader.world.pending || actions.step("hour", 1), PLAY_STEP_MS)
        : null;
  }),
  moveStation: action((place, isDragged) => drag(scene.stationField, place.join(", "), isDragged)),
  turn: action((bearing, isDragged) => drag("tx_bearing", String(bearing), isDragged)),
  moveFar: action((place) => {
    state.far = place;
  }),
  typeFar: action(async (text) => {
    state.far = text.trim() ? await placeOf(text) : null;
  }),
  swap: action(() => {
    change(scene.stationField, state.far.join(", "));
    state.far = screen.packet.station.map((each) => Number(each.toFixed(4)));
  }),
  pin: action(() => {
    const { packet, pinned } = screen;
    screen.pinned = pinned ? null : { packet, name: pinnable(packet, state.layer) };
  }),
  toggleProjection: action(() => {
    state.isAzimuthal = !state.isAzimuthal;
    state.zoom = state.isAzimuthal
      ? null
      : screen.view.zoomFor(screen.packet.grid, screen.packet.station);
    screen.view.reset();
  }),
};

export const screen = new Screen(actions);
