// Contours with their levels, and the names of classes, both found on the raster.

const CONTOUR_STRIDE = 3; // in the raster's pixels
const LABELS_APART_PX = 170;

class Labels {
  placed = [];

  add(text, x, y) {
    const isClear = (other) =>
      Math.hypot(other.x - x, other.y - y) > (other.text === text ? 1.8 * LABELS_APART_PX : 40);
    if (this.placed.every(isClear)) this.placed.push({ text, x, y });
  }

  draw(context) {
    Object.assign(context, {
      font: "600 12px system-ui, sans-serif",
      textAlign: "center",
      textBaseline: "middle",
    });
    Object.assign(context, {
      lineWidth: 3,
      lineJoin: "round",
      strokeStyle: "#fff",
      fillStyle: "#1c2733",
    });
    for (const { text, x, y } of this.placed) {
      context.strokeText(text, x, y);
      context.fillText(text, x, y);
    }
  }
}

// Where a level crosses the sides of a square, whose corners go round it.
function crossings(corners, level) {
  const xs = [0, 1, 1, 0];
  const ys = [0, 0, 1, 1];
  const found = [];
  for (let from = 0; from < 4; from++) {
    const to = (from + 1) % 4;
    if (corners[from] < level === corners[to] < level) continue;
    const t = (level - corners[from]) / (corners[to] - corners[from]);
    found.push([xs[from] + t * (xs[to] - xs[from]), ys[from] + t * (ys[to] - ys[from])]);
  }
  return found;
}

export function drawContours(context, { values, width, height, size }, levels) {
  const labels = new Labels();
  const step = CONTOUR_STRIDE;
  context.beginPath();
  for (let y = 0; y + step < height; y += step) {
    for (let x = 0; x + step < width; x += step) {
      const i = y * width + x;
      const corners = [
        values[i],
        values[i + step],
        values[i + step * width + step],
        values[i + step * width],
      ];
      const [least, most] = [Math.min(...corners), Math.max(...corners)];
      for (const level of levels) {
        if (!(least < level && level <= most)) continue;
        const ends = crossings(corners, level).map(([u, v]) => [
          (x + 0.5 + u * step) * size,
          (y + 0.5 + v * step) * size,
        ]);
        ends.forEach((end, n) => (n % 2 ? context.lineTo(...end) : context.moveTo(...end)));
        if (x % (16 * step) === 8 * step && y * size > 12) labels.add(String(level), ...ends[0]);
      }
    }
  }
  Object.assign(context, { lineWidth: 1, strokeStyle: "#fffc" });
  context.stroke();
  labels.draw(context);
}

// Each stands where its class has room for it, so that no one need tell the colours apart.
export function drawClassNames(context, { values, width, height, size }, palette) {
  const labels = new Labels();
  for (const reachPx of [36, 18, 10]) {
    const reach = Math.ceil(reachPx / size);
    const around = d3.cross(
      [-1.5, 0, 1.5],
      [-1, 0, 1],
      (u, v) => Math.round(u * reach) + v * reach * width,
    );
    for (let y = reach; y < height - reach; y += reach) {
      for (let x = 2 * reach; x < width - 2 * reach; x += reach) {
        const value = values[y * width + x];
        const isAlone = around.every((offset) => values[y * width + x + offset] === value);
        if (isAlone && palette.classOf(value))
          labels.add(palette.classOf(value).text, x * size, y * size);
      }
    }
  }
  labels.draw(context);
}
