// The two ends and the beam, which move by pointer, touch and arrow keys.
import { byId } from "./dom.js";
import { bearingDeg, placeToward, wrapped } from "./sky.js";

const ARROWS = new Map([
  ["ArrowUp", [1, 0]],
  ["ArrowDown", [-1, 0]],
  ["ArrowLeft", [0, -1]],
  ["ArrowRight", [0, 1]],
]);
const KEY_STEP_PX = 8;
const KEY_TURN_DEG = 5;
const BEAM_PX = 70;

export function rounded([lat, lon]) {
  return [Math.min(Math.max(lat, -90), 90), wrapped(lon + 180, 360) - 180].map((each) =>
    Number(each.toFixed(2)),
  );
}

export class Handles {
  places = {};

  // Each action takes a place or a bearing, and whether it is still being dragged.
  constructor(view, { moveStation, moveFar, turn }) {
    this.view = view;
    this.drag("station", (place, isDragged) => moveStation(rounded(place), isDragged));
    this.drag("far", (place, isDragged) => moveFar(rounded(place), isDragged));
    this.drag("bearing", (place, isDragged) =>
      turn(Math.round(bearingDeg(this.places.station, place)) % 360, isDragged),
    );
    this.keys("station", (step) => moveStation(this.stepped("station", step), false));
    this.keys("far", (step) => moveFar(this.stepped("far", step), false));
    this.keys("bearing", ([up, right]) =>
      turn(wrapped(this.bearing + KEY_TURN_DEG * (up + right), 360), false),
    );
  }

  get degreesPerPixel() {
    return 180 / Math.PI / this.view.projection.scale();
  }

  stepped(name, step) {
    return rounded(
      this.places[name].map((each, i) => each + step[i] * KEY_STEP_PX * this.degreesPerPixel),
    );
  }

  keys(name, act) {
    byId(`${name}-handle`).addEventListener("keydown", (event) => {
      if (!ARROWS.has(event.key)) return;
      event.stopPropagation();
      act(ARROWS.get(event.key));
    });
  }

  drag(name, act) {
    const handle = byId(`${name}-handle`);
    handle.addEventListener("pointerdown", (event) => handle.setPointerCapture(event.pointerId));
    handle.addEventListener("pointermove", (event) => {
      const place =
        handle.hasPointerCapture(event.pointerId) &&
        this.view.placeAt(...d3.clientPoint(this.view.canvas, event));
      if (!place) return;
      this.dragged = { [name]: place };
      act(place, true);
    });
    handle.addEventListener("lostpointercapture", () => {
      const place = this.dragged?.[name];
      this.dragged = null;
      if (place) act(place, false);
    });
  }

  // With no bearing, the beam's handle waits to the north. Returns where each one is.
  show({ station, far, bearing, canTurn, canMove }) {
    this.bearing = bearing ?? 0;
    const tip =
      canTurn && station && placeToward(station, this.bearing, BEAM_PX * this.degreesPerPixel);
    this.places = { station, far, bearing: tip, ...this.dragged };
    for (const [name, place] of Object.entries(this.places)) {
      const handle = byId(`${name}-handle`);
      handle.hidden = !place;
      if (place)
        handle.style.translate = this.view
          .pixelOf(place)
          .map((each) => `${each}px`)
          .join(" ");
    }
    byId("station-handle").inert = !canMove;
    byId("bearing-handle").title =
      bearing === null ? "Turned to each place. Drag to fix it." : `${bearing}°`;
    return this.places;
  }
}
