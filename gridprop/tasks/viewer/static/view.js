// The projection, and the panning and zooming of it.
import { flipped, wrapped } from "./sky.js";
import { state } from "./state.js";

const MOST_ZOOM = 400;
const LEAST_SHARPENED_ZOOM = 1.6;

export class View {
  centre = [0, 0]; // of the azimuthal map
  version = 0; // it counts the changes
  isMoving = false;

  constructor(canvas, onChange) {
    this.canvas = canvas;
    this.selection = d3.select(canvas);
    this.zoom = d3
      .zoom()
      .scaleExtent([1, MOST_ZOOM])
      .clickDistance(4)
      .on("zoom", () => {
        this.isMoving = Boolean(d3.event.sourceEvent);
        this.project();
        onChange();
      })
      .on("end", () => {
        if (!this.isMoving) return;
        this.isMoving = false;
        this.version++;
        this.note();
        onChange();
      });
    this.selection.call(this.zoom);
  }

  // Pixels to a radian, when it is not zoomed.
  get baseScale() {
    const { width, height } = this;
    return state.isAzimuthal ? Math.min(width, height) / (2.04 * Math.PI) : width / (2 * Math.PI);
  }

  // Call it when the size, the projection or its centre changes.
  reset() {
    this.width = this.canvas.clientWidth;
    this.height = this.canvas.clientHeight;
    const half = Math.PI * this.baseScale;
    const [across, up] = state.isAzimuthal ? [half, half] : [Infinity, half / 2];
    this.zoom.translateExtent([
      [-across, -up],
      [across, up],
    ]);
    const [zoom, x, y] = state.zoom ?? [1, 0, 0];
    const scaled = d3.zoomIdentity
      .translate(this.width / 2, this.height / 2)
      .scale(Math.min(Math.max(zoom, 1), MOST_ZOOM));
    const wanted = scaled.translate((-x * half) / 180, (y * half) / 180);
    const within = this.zoom.constrain()(
      wanted,
      [
        [0, 0],
        [this.width, this.height],
      ],
      this.zoom.translateExtent(),
    );
    this.selection.call(this.zoom.transform, within);
  }

  // Its middle is in degrees of the map, which on the flat one are longitude and latitude.
  note() {
    const transform = d3.zoomTransform(this.canvas);
    const [x, y] = transform
      .invert([this.width / 2, this.height / 2])
      .map((each) => (180 * each) / (Math.PI * this.baseScale));
    state.zoom = [transform.k, x, -y].map((each) => Number(each.toFixed(2)));
  }

  zoomBy(factor) {
    this.selection.call(this.zoom.scaleBy, factor);
    this.note();
  }

  // A regional grid fills the view. The world has the station in the middle, and fills a tall one.
  zoomFor(grid, station) {
    const [up, across] = [grid.rows * grid.step[0], grid.columns * grid.step[1]];
    const tall = (360 * this.height) / this.width / up;
    if (across < 300)
      return [0.95 * Math.min(360 / across, tall), grid.west + across / 2, grid.south + up / 2];
    return [tall > 1.5 ? tall : 1, station?.[1] ?? 0, 0];
  }

  project() {
    const { k, x, y } = d3.zoomTransform(this.canvas);
    const scale = k * this.baseScale;
    this.projection = state.isAzimuthal
      ? d3
          .geoAzimuthalEquidistant()
          .clipAngle(179.5)
          .rotate(flipped(this.centre).map((each) => -each))
          .translate([x, y])
      : d3
          .geoEquirectangular()
          .rotate([((x - this.width / 2) / scale) * (180 / Math.PI), 0])
          .translate([this.width / 2, y]);
    this.projection.scale(scale).clipExtent([
      [-9, -9],
      [this.width + 9, this.height + 9],
    ]);
    this.version++;
  }

  pixelOf(place) {
    return this.projection(flipped(place));
  }

  // Null off the earth.
  placeAt(x, y) {
    const [left, top] = this.projection.translate();
    const radians =
      (state.isAzimuthal ? Math.hypot(x - left, y - top) : 2 * Math.abs(y - top)) /
      this.projection.scale();
    return radians > Math.PI ? null : flipped(this.projection.invert([x, y]));
  }

  // South, north, west and east of what is visible, if that is worth computing again.
  get box() {
    const degreesAcross = (this.width / this.projection.scale()) * (180 / Math.PI);
    const middle = this.placeAt(this.width / 2, this.height / 2);
    if (!middle || degreesAcross > 360 / LEAST_SHARPENED_ZOOM || this.isMoving) return null;
    const places = d3
      .cross(d3.range(9), d3.range(9), (i, j) =>
        this.placeAt((i * this.width) / 8, (j * this.height) / 8),
      )
      .filter(Boolean);
    const [south, north] = d3.extent(places, ([lat]) => lat);
    const [west, east] = d3.extent(places, ([, lon]) => wrapped(lon - middle[1] + 180, 360) - 180);
    if (east - west > 300) return null;
    const ends = [west, east].map((each) => wrapped(middle[1] + each + 180, 360) - 180);
    return [south, north, ...ends].map((each) => Number(each.toFixed(3)));
  }
}
