// How a layer is coloured. Each ramp changes steadily in lightness, so it needs no sense of hue,
// and stops short of the dark end, where a coast would be lost.

export const SHADES = 256;
const RAMPS = {
  level: (t) => d3.interpolateViridis(1 - 0.78 * t),
  frequency: (t) => d3.interpolatePlasma(0.16 + 0.82 * t),
  signal: (t) => d3.interpolateYlGnBu(0.08 + 0.72 * t),
  signed: (t) => d3.interpolatePuOr(1 - t),
};
// Paul Tol's, for names that have no order.
const CLASS_COLOURS = [
  "#4477aa",
  "#ee6677",
  "#228833",
  "#ccbb44",
  "#66ccee",
  "#aa3377",
  "#ee7733",
  "#332288",
  "#44aa99",
  "#999933",
];
const FADE_SHARE = 0.12; // of a signal's scale, over which it rises out of nothing
const firstScales = new Map();

function pixel(colour, opacity = 1) {
  const { r, g, b } = d3.rgb(colour);
  return (Math.round(255 * opacity) << 24) | (b << 16) | (g << 8) | r;
}

export function amounts(unit, scale) {
  const { low, high, logarithmic } = scale;
  const opacity = (t) => (scale.ramp === "signal" ? Math.min(t / FADE_SHARE, 1) : 1);
  const shares = d3.range(SHADES).map((shade) => shade / (SHADES - 1));
  const share = logarithmic
    ? (value) => Math.log(Math.max(value, low) / low) / Math.log(high / low)
    : (value) => (value - low) / (high - low);
  const colourAt = (t) =>
    Object.assign(d3.rgb(RAMPS[scale.ramp](t)), { opacity: opacity(t) }).toString();
  return {
    unit,
    scale,
    share,
    colourAt,
    pixels: Uint32Array.from(shares, (t) => pixel(RAMPS[scale.ramp](t), opacity(t))),
    colourOf: (value) =>
      Number.isNaN(value) ? "transparent" : colourAt(Math.min(Math.max(share(value), 0), 1)),
  };
}

function named(entries) {
  const classes = entries.map((each) => ({ ...each, pixel: pixel(each.colour) }));
  const byValue = new Map(classes.map((each) => [Math.round(1000 * each.value), each]));
  const classOf = (value) => byValue.get(Math.round(1000 * value));
  return { classes, classOf, colourOf: (value) => classOf(value)?.colour ?? "transparent" };
}

// A variable keeps the first scale that it came with.
export function paletteOf(packet, name) {
  const layer = packet.layers[name];
  if (layer.palette) return layer.palette;
  if (!firstScales.has(name)) firstScales.set(name, layer.scale);
  const bands = name === "best_frequency" && packet.dimensions.frequency;
  if (bands) {
    const colourAt = (i) => RAMPS.frequency(i / Math.max(bands.labels.length - 1, 1));
    layer.palette = named(
      bands.labels.map((label, i) => ({
        value: Number(label),
        text: bands.texts[i],
        colour: colourAt(i),
      })),
    );
  } else if (layer.classes.length) {
    layer.palette = named(
      layer.classes.map((text, value) => ({
        value,
        text,
        colour: CLASS_COLOURS[value % CLASS_COLOURS.length],
      })),
    );
  } else {
    layer.palette = amounts(layer.unit, firstScales.get(name));
  }
  return layer.palette;
}
