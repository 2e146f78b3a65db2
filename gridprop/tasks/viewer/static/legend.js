// The key to the colours.
import { byId, element, shape } from "./dom.js";
import { unitText } from "./text.js";

const MOST_CLASSES = 30;
const STRIPES = 64;
let shown = null;

export function ticksOf({ scale, share, unit }) {
  const axis = (scale.logarithmic ? d3.scaleLog() : d3.scaleLinear()).domain([
    scale.low,
    scale.high,
  ]);
  const values = axis
    .ticks(unitText(unit).length > 3 ? 3 : 5)
    .filter(
      (value) =>
        !scale.logarithmic || Math.abs(Math.log10(value) - Math.round(Math.log10(value))) < 1e-9,
    );
  return values.map((value, i) => ({
    share: share(value),
    text: `${d3.format("~g")(value)} ${i === values.length - 1 ? unitText(unit) : ""}`.trim(),
  }));
}

// Of many classes, those that are on the map.
export function classesOn(palette, maps) {
  if (palette.classes.length <= MOST_CLASSES) return palette.classes;
  return [...new Set(maps[0].values)].map(palette.classOf).filter(Boolean).slice(0, MOST_CLASSES);
}

function swatch({ colour, text }) {
  const square = element("i");
  square.style.background = colour;
  return element("span", {}, square, text);
}

const anchor = (share) => (share < 0.03 ? "start" : share > 0.93 ? "end" : "middle");

function bar(palette) {
  const stripes = d3.range(STRIPES).map((i) =>
    shape("rect", {
      x: `${(100 * i) / STRIPES}%`,
      y: 4,
      width: `${100 / STRIPES}%`,
      height: 14,
      fill: palette.colourAt(i / (STRIPES - 1)),
      "shape-rendering": "crispEdges",
    }),
  );
  const ticks = ticksOf(palette).map(({ share, text }) =>
    shape("text", { x: `${100 * share}%`, y: 31, "text-anchor": anchor(share) }, text),
  );
  const frame = shape("rect", { y: 4, width: "100%", height: 14, fill: "none", stroke: "#c9d1d9" });
  return shape("svg", {}, ...stripes, frame, ...ticks);
}

export function showLegend(palette, maps) {
  if (shown === palette && !palette.classes) return;
  shown = palette;
  byId("legend").replaceChildren(
    ...(palette.classes ? classesOn(palette, maps).map(swatch) : [bar(palette)]),
  );
}
