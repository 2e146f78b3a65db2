// The packets that the page holds, and the requests for those that it lacks.
import { covers } from "./packets.js";
import { fetchPacket, isLive, savedPackets } from "./source.js";
import { state } from "./state.js";

const MOST_KEPT = 4;

// The packets of one purpose. A new question drops the one before, unless that is a quick one.
class Shelf {
  packets = [];
  pending = null;
  failed = null;

  constructor(onChange) {
    this.onChange = onChange;
  }

  find(subject, layer = state.layer) {
    return this.packets.find((each) => each.subject === subject && covers(each, layer, state.at));
  }

  drop() {
    this.pending?.controller.abort();
    this.pending = null;
  }

  want(subject, asked) {
    // A step along a dimension that is held needs nothing new, so it must not start over.
    const cut = Object.entries(this.packets[0]?.dimensions ?? {}).filter(([, each]) => !each.held);
    const key = JSON.stringify([
      subject,
      asked.layer,
      asked.quick,
      cut.map(([name]) => state.at[name]),
    ]);
    if (this.pending?.key === key || this.pending?.isQuick || this.failed?.key === key) return;
    this.drop();
    this.load(subject, asked, {
      key,
      controller: new AbortController(),
      isQuick: asked.quick,
    });
  }

  async load(subject, asked, pending) {
    this.pending = pending;
    this.failed = null;
    try {
      const packet = await fetchPacket(asked, pending.controller.signal);
      if (pending !== this.pending) return;
      const kept = this.packets.filter((each) => each.subject === subject).slice(0, MOST_KEPT - 1);
      this.packets = [Object.assign(packet, { subject }), ...kept];
    } catch (error) {
      if (pending !== this.pending) return;
      this.failed = { key: pending.key, error };
    }
    this.pending = null;
    this.onChange();
  }

  // The packet if it is here. Otherwise it is asked for.
  get(subject, asked) {
    const found = this.find(subject, asked.layer);
    if (!found) this.want(subject, asked);
    else if (!this.pending?.isQuick) this.drop();
    if (found) this.failed = null;
    return found;
  }
}

export function question(more = {}) {
  return { layer: state.layer, changes: [...state.changes], at: state.at, ...more };
}

const subjectOf = (more) => JSON.stringify([[...state.changes], more]);

export class Loader {
  constructor(onChange) {
    this.world = new Shelf(onChange);
    this.detail = new Shelf(onChange);
    this.point = new Shelf(onChange);
  }

  async start() {
    if (!isLive) this.world.packets = await savedPackets();
  }

  get isBusy() {
    return [this.world, this.detail, this.point].some((shelf) => shelf.pending);
  }

  get error() {
    return this.world.failed?.error;
  }

  // `world` is missing while it is on its way. `box` is the visible one, if that is worth sharpening.
  gather({ layer, quick, box, withPoint }) {
    if (!isLive) return { world: this.world.packets.find((packet) => packet.layers[layer]) };
    const get = (shelf, more) => shelf.get(subjectOf(more), question({ layer, ...more }));
    const world = get(this.world, quick ? { quick } : {});
    if (!world || quick) {
      this.detail.drop();
      return { world };
    }
    const found = { world };
    if (state.far && withPoint) found.point = get(this.point, { point: state.far });
    if (box && world.canSharpen) found.detail = get(this.detail, { box });
    else this.detail.drop();
    return found;
  }
}
