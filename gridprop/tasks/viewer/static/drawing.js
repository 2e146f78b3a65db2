// The picture: sea and land, a layer's colours, night, coasts, and the path.
import { canvasOf, scene } from "./dom.js";
import { drawClassNames, drawContours } from "./labels.js";
import { Raster } from "./raster.js";

const SPHERE = { type: "Sphere" };

function polygonOf(ring) {
  const points = d3.range(0, ring.length, 2).map((i) => [ring[i] / 100, ring[i + 1] / 100]);
  return { type: "Polygon", coordinates: [points] };
}

// The ring of a hole runs the other way round, and so would hold all the rest of the earth.
const LAND = {
  type: "GeometryCollection",
  geometries: scene.land.map(polygonOf).filter((each) => d3.geoArea(each) < 2 * Math.PI),
};

export class Drawing {
  raster = new Raster();

  constructor(canvas, view) {
    this.canvas = canvas;
    this.view = view;
  }

  trace(context, geometry, style) {
    context.beginPath();
    d3.geoPath(this.view.projection, context)(geometry);
    Object.assign(context, style);
    if (style.fillStyle) context.fill();
    if (style.strokeStyle) context.stroke();
  }

  contextOf(canvas) {
    const context = canvas.getContext("2d");
    context.setTransform(this.ratio, 0, 0, this.ratio, 0, 0);
    return context;
  }

  // What changes only with the view.
  follow() {
    const { view, canvas } = this;
    if (this.version === view.version) return;
    this.version = view.version;
    this.ratio = Math.min(devicePixelRatio, 2);
    canvas.width = Math.round(view.width * this.ratio);
    canvas.height = Math.round(view.height * this.ratio);
    this.below = canvasOf(canvas.width, canvas.height);
    this.above = canvasOf(canvas.width, canvas.height);
    const [below, above] = [this.contextOf(this.below), this.contextOf(this.above)];
    below.fillStyle = "#eef1f4";
    below.fillRect(0, 0, view.width, view.height);
    this.trace(below, SPHERE, { fillStyle: "#d5dae0" });
    this.trace(below, LAND, { fillStyle: "#fbfbfa" });
    this.trace(above, d3.geoGraticule().step([30, 30])(), { strokeStyle: "#0002", lineWidth: 0.5 });
    this.trace(above, LAND, { strokeStyle: "#10202eaa", lineWidth: 0.6 });
    this.raster.follow(view);
  }

  draw({ maps, palette, night, lines, marks }) {
    this.follow();
    const { raster, view } = this;
    const context = this.contextOf(this.canvas);
    context.drawImage(this.below, 0, 0, view.width, view.height);
    if (palette) {
      raster.paint(maps, palette);
      context.globalAlpha = 0.9;
      context.drawImage(
        raster.canvas,
        0,
        0,
        raster.width * raster.size,
        raster.height * raster.size,
      );
      context.globalAlpha = 1;
    }
    if (night)
      this.trace(context, night, {
        fillStyle: "#0a143226",
        strokeStyle: "#0a143266",
        lineWidth: 1,
      });
    context.drawImage(this.above, 0, 0, view.width, view.height);
    if (palette?.scale?.contours.length) drawContours(context, raster, palette.scale.contours);
    if (palette?.classes) drawClassNames(context, raster, palette);
    for (const line of lines ?? []) {
      this.trace(context, line, { strokeStyle: "#fff", lineWidth: 4 });
      this.trace(context, line, { strokeStyle: "#d4351c", lineWidth: 2 });
    }
    for (const [lat, lon] of marks ?? []) {
      this.trace(
        context,
        { type: "Point", coordinates: [lon, lat] },
        { fillStyle: "#d4351c", strokeStyle: "#fff", lineWidth: 1.5 },
      );
    }
  }
}
