// Starts the page, and joins its elements to the actions.
import { action, actions, placeOf, screen } from "./actions.js";
import { buildLayers } from "./controls.js";
import { byId, scene } from "./dom.js";
import { rounded } from "./handles.js";
import { cellOf } from "./packets.js";
import { buildPanel, openPanel } from "./panel.js";
import { saveJob, savePage, savePicture } from "./share.js";
import { isLive } from "./source.js";
import { restore, state } from "./state.js";
import { locatorOf, valueText } from "./text.js";

const on = (id, kind, listener) => byId(id).addEventListener(kind, listener);
const placeUnder = (event) => screen.view.placeAt(...d3.clientPoint(byId("map"), event));
const KEYS = new Map([
  ["ArrowLeft", () => actions.step("hour", -1)],
  ["ArrowRight", () => actions.step("hour", 1)],
  ["ArrowUp", () => actions.step("frequency", 1)],
  ["ArrowDown", () => actions.step("frequency", -1)],
  ["+", () => screen.view.zoomBy(2)],
  ["=", () => screen.view.zoomBy(2)],
  ["-", () => screen.view.zoomBy(0.5)],
]);

function onKey(event) {
  if (event.key === "Escape") openPanel(false);
  const isTaken =
    event.target.matches("input, select") || event.ctrlKey || event.altKey || event.metaKey;
  if (isTaken || !KEYS.has(event.key)) return;
  event.preventDefault();
  KEYS.get(event.key)();
}

function showTip(event) {
  const place = event.pointerType === "mouse" && placeUnder(event);
  const { maps, palette } = screen.picture;
  const map = place && maps?.findLast((each) => cellOf(each.grid, place) >= 0);
  const tip = byId("tip");
  tip.hidden = !map;
  if (!map) return;
  tip.textContent = `${locatorOf(place)}: ${valueText(map.values[cellOf(map.grid, place)], palette)}`;
  tip.style.translate = `${Math.min(event.offsetX, screen.view.width - tip.offsetWidth - 20)}px ${event.offsetY}px`;
}

function welcome() {
  byId("welcome").showModal();
  on("welcome-form", "submit", async (event) => {
    event.preventDefault();
    const text = byId("locator").value;
    try {
      const [, lon] = await placeOf(text);
      actions.change(scene.stationField, text);
      byId("welcome").close();
      if (state.zoom) state.zoom[1] = lon;
      screen.view.reset();
    } catch (error) {
      byId("welcome-error").textContent = error.message;
    }
  });
}

// The map has the room between the two bars.
function layOut() {
  for (const bar of ["top", "bottom"])
    document.documentElement.style.setProperty(`--${bar}`, `${byId(bar).offsetHeight}px`);
  screen.view.reset();
}

const isKnown = restore();
buildLayers(actions.chooseLayer);
buildPanel(actions.change);
for (const id of ["far", "save-page", "save-job"]) byId(id).hidden = !isLive;
byId("save-job").hidden ||= !scene.fields.length;
document.title = `gridprop: ${scene.title}`;
document.addEventListener("keydown", onKey);
addEventListener("hashchange", () => location.reload());
on("map", "click", (event) => placeUnder(event) && actions.moveFar(rounded(placeUnder(event))));
on("map", "pointermove", showTip);
on("map", "pointerleave", () => byId("tip").toggleAttribute("hidden", true));
on("far", "change", (event) => actions.typeFar(event.target.value));
on("close-card", "click", () => actions.moveFar(null));
on("swap", "click", actions.swap);
on("pin", "click", actions.pin);
on("azimuthal", "click", actions.toggleProjection);
on("save-page", "click", action(savePage));
on("save-job", "click", action(saveJob));
on(
  "save-picture",
  "click",
  action(() =>
    savePicture(screen.drawing, screen.picture, [screen.packet.station, state.far].filter(Boolean)),
  ),
);
await screen.loader.start();
layOut();
screen.show();
const observer = new ResizeObserver(() => requestAnimationFrame(layOut));
for (const id of ["top", "bottom", "world"]) observer.observe(byId(id));
if (isLive && scene.asksForStation && !isKnown) welcome();
