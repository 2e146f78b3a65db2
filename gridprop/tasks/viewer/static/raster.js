// Maps as pixels. Where each pixel falls on a grid is found once for each view.
import { SHADES } from "./colours.js";
import { canvasOf } from "./dom.js";
import { columnOf, wraps } from "./packets.js";

const MOST_PIXELS = 300_000;
const MOST_PIXELS_WHILE_MOVING = 25_000;

// Of the four corners, the class that has the most weight.
function vote(a, b, c, d, across, up) {
  if (a === b && b === c && c === d) return a;
  const corners = [a, b, c, d];
  const weights = [(1 - across) * (1 - up), across * (1 - up), (1 - across) * up, across * up];
  const support = corners.map((own) =>
    d3.sum(weights, (weight, i) => (Object.is(corners[i], own) ? weight : 0)),
  );
  return corners[support.indexOf(Math.max(...support))];
}

function blend(a, b, c, d, across, up) {
  const south = a + (b - a) * across;
  const value = south + (c + (d - c) * across - south) * up;
  if (!Number.isNaN(value)) return value;
  if (up < 0.5) return across < 0.5 ? a : b;
  return across < 0.5 ? c : d;
}

export class Raster {
  follow(view) {
    if (this.version === view.version) return;
    this.version = view.version;
    const most = view.isMoving ? MOST_PIXELS_WHILE_MOVING : MOST_PIXELS;
    this.size = Math.max(Math.sqrt((view.width * view.height) / most), 1); // of its pixels
    this.width = Math.ceil(view.width / this.size);
    this.height = Math.ceil(view.height / this.size);
    this.canvas = canvasOf(this.width, this.height);
    this.image = new ImageData(this.width, this.height);
    this.values = new Float32Array(this.width * this.height);
    this.places = new Float32Array(2 * this.values.length).fill(NaN);
    this.lookups = new Map();
    for (let i = 0; i < this.values.length; i++) {
      const place = view.placeAt(
        ((i % this.width) + 0.5) * this.size,
        (Math.floor(i / this.width) + 0.5) * this.size,
      );
      if (place) this.places.set(place, 2 * i);
    }
  }

  // For each pixel its row and column, with their fractions. NaN is outside the grid.
  lookup(grid) {
    const key = JSON.stringify(grid);
    if (this.lookups.has(key)) return this.lookups.get(key);
    const found = new Float32Array(this.places.length).fill(NaN);
    const goesRound = wraps(grid);
    for (let i = 0; i < found.length; i += 2) {
      const row = (this.places[i] - grid.south) / grid.step[0];
      const column = columnOf(grid, this.places[i + 1]);
      if (row >= -0.5 && row <= grid.rows - 0.5 && column <= grid.columns - 0.5) {
        found[i] = Math.min(Math.max(row, 0), grid.rows - 1);
        found[i + 1] = goesRound
          ? (column + grid.columns) % grid.columns
          : Math.min(Math.max(column, 0), grid.columns - 1);
      }
    }
    this.lookups.set(key, found);
    return found;
  }

  sample({ grid, values }, combine) {
    const positions = this.lookup(grid);
    const { rows, columns } = grid;
    for (let i = 0; i < this.values.length; i++) {
      if (Number.isNaN(positions[2 * i])) continue;
      const row = Math.floor(positions[2 * i]);
      const left = Math.min(Math.floor(positions[2 * i + 1]), columns - 1);
      const right = left + 1 < columns ? left + 1 : 0;
      const south = row * columns;
      const north = row + 1 < rows ? south + columns : south;
      this.values[i] = combine(
        values[south + left],
        values[south + right],
        values[north + left],
        values[north + right],
        positions[2 * i + 1] - left,
        positions[2 * i] - row,
      );
    }
  }

  // Later maps cover earlier ones.
  paint(maps, palette) {
    this.values.fill(NaN);
    for (const map of maps) this.sample(map, palette.classes ? vote : blend);
    const pixels = new Uint32Array(this.image.data.buffer);
    let last = NaN;
    let pixel = 0;
    for (let i = 0; i < pixels.length; i++) {
      const value = this.values[i];
      if (Number.isNaN(value)) pixel = 0;
      else if (!palette.classes)
        pixel =
          palette.pixels[
            Math.min(Math.max(Math.round(palette.share(value) * (SHADES - 1)), 0), SHADES - 1)
          ];
      else if (value !== last) pixel = palette.classOf(value)?.pixel ?? 0;
      last = value;
      pixels[i] = pixel;
    }
    this.canvas.getContext("2d").putImageData(this.image, 0, 0);
  }
}
