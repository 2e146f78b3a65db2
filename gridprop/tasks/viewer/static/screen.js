// Brings all that is shown into line with the state, at most once a frame.
import { CHANCE } from "./advice.js";
import { showCard } from "./card.js";
import { paletteOf } from "./colours.js";
import { showDimensions, showLayers } from "./controls.js";
import { byId, press, scene } from "./dom.js";
import { Drawing } from "./drawing.js";
import { Handles } from "./handles.js";
import { showLegend } from "./legend.js";
import { Loader } from "./loader.js";
import { covers, mapOf } from "./packets.js";
import { showPanel, summaryOf } from "./panel.js";
import { DIFFERENCE, difference, pinnable } from "./pin.js";
import { night, pathOf, sunOf } from "./sky.js";
import { isLive } from "./source.js";
import { remember, state } from "./state.js";
import { labelText } from "./text.js";
import { View } from "./view.js";

const REMEMBER_AFTER_MS = 150; // browsers limit how often the address may change

function captionOf(packet, name, title) {
  const { dimensions } = packet.layers[name];
  const labels = dimensions.map((key) => {
    const text = labelText(packet, key, state.at[key]);
    const isClear = ["hour", "month", "date", "day", "frequency", "case"].includes(key);
    return isClear ? text : `${key} ${text}`;
  });
  return [title, labels.toReversed().join(", "), packet.caption, summaryOf(packet.form).join(", ")]
    .filter(Boolean)
    .join(" · ");
}

export class Screen {
  packet = null; // the last that was shown
  picture = {};
  pinned = null;
  isDragging = false;
  problem = null; // of something other than the map

  constructor(actions) {
    this.actions = actions;
    this.loader = new Loader(() => this.update());
    this.view = new View(byId("map"), () => this.update());
    this.drawing = new Drawing(byId("map"), this.view);
    this.handles = new Handles(this.view, actions);
  }

  update() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      this.show();
    });
  }

  // The first packet, and any that moves the station, may move the view.
  placeView(packet) {
    const centre = packet.station ?? state.far ?? [0, 0];
    const isFirst = !this.packet;
    const hasMoved = String(centre) !== String(this.view.centre) && !this.isDragging;
    if (hasMoved) this.view.centre = centre;
    if (isFirst && !state.isAzimuthal)
      state.zoom ??= this.view.zoomFor(packet.grid, packet.station);
    if (isFirst || (hasMoved && state.isAzimuthal)) this.view.reset();
  }

  take(packet, name, detail) {
    this.placeView(packet);
    this.packet = packet;
    for (const [key, { labels, at, held }] of Object.entries(packet.dimensions)) {
      if (!labels.includes(state.at[key]) || !(held || isLive)) state.at[key] = at;
    }
    const sun =
      packet.dimensions.hour &&
      packet.layers[name].dimensions.includes("hour") &&
      sunOf(packet, state.at);
    this.picture = {
      maps: this.pinned
        ? [difference(packet, this.pinned, state.at)]
        : [packet, detail].filter(Boolean).map((each) => mapOf(each, name, state.at)),
      palette: this.pinned ? DIFFERENCE : paletteOf(packet, name),
      night: sun && night(sun, Number(state.at.hour)),
      marks: packet.marks,
    };
    const notes = packet.layers[name].dimensions.map(
      (key) => packet.dimensions[key].notes[state.at[key]],
    );
    byId("caption").textContent = captionOf(
      packet,
      name,
      this.pinned ? "Change since the pin" : scene.layers[name].title,
    );
    byId("notes").textContent = [
      ...packet.notes,
      ...notes,
      `${scene.title}${CHANCE in scene.layers ? ": monthly medians" : ""}.`,
    ]
      .filter(Boolean)
      .join(" ");
    showLegend(this.picture.palette, this.picture.maps);
  }

  showEnds() {
    const { station, bearing, form, longPath } = this.packet;
    const canMove = isLive && Boolean(scene.stationField);
    const canTurn = canMove && form.tx_bearing?.idle === "" && scene.stationField === "tx";
    const ends = this.handles.show({ station, far: state.far, bearing, canTurn, canMove });
    const isAimed = ends.bearing && (bearing !== null || this.isDragging);
    this.picture.lines = [
      ends.station && ends.far && pathOf(ends.station, ends.far, longPath),
      isAimed && pathOf(ends.station, ends.bearing, false),
    ].filter(Boolean);
    byId("swap").hidden = !canMove;
    // The card keeps clear of the place that it tells of.
    if (state.far && !this.handles.dragged)
      byId("card").classList.toggle(
        "left",
        this.view.pixelOf(state.far)[0] > this.view.width - 420,
      );
  }

  show() {
    const { loader } = this;
    const name = this.pinned?.name ?? state.layer;
    const box = this.packet && !this.pinned ? this.view.box : null;
    const isStarting = !this.packet && isLive && scene.fields.length > 0;
    const quick = this.isDragging || isStarting;
    const { world, detail, point } = loader.gather({
      layer: name,
      quick,
      box,
      withPoint: !this.handles.dragged,
    });
    // While a drag goes on, a map that is a moment old is better than none.
    const packet =
      world ?? (quick ? loader.world.packets.find((each) => covers(each, name, state.at)) : null);
    if (packet) this.take(packet, name, detail);
    if (packet && isStarting) this.update(); // for the whole day
    if (this.packet) {
      this.showEnds();
      showDimensions(this.packet, this.actions);
      showCard(
        packet ? [point, ...(isLive ? [packet] : loader.world.packets)].filter(Boolean) : [],
        this.actions.goTo,
      );
    }
    this.drawing.draw(this.picture);
    showLayers();
    showPanel(this.packet?.form, loader.error);
    press(byId("pin"), Boolean(this.pinned));
    press(byId("azimuthal"), state.isAzimuthal);
    byId("pin").hidden = !isLive || !scene.fields.length;
    byId("pin").disabled = !(this.pinned || (world && pinnable(world, name)));
    const error = this.problem ?? loader.error;
    byId("error").hidden = !error;
    byId("error").textContent = error?.message ?? "";
    document.body.classList.toggle("stale", !packet);
    document.body.classList.toggle("busy", loader.isBusy);
    document.body.classList.toggle("ready", Boolean(world) && !loader.isBusy && !this.frame);
    clearTimeout(this.timer);
    if (world) this.timer = setTimeout(remember, REMEMBER_AFTER_MS);
  }
}
