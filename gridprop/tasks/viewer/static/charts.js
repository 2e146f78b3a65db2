// One place through the day on every band, or along one dimension.
import { paletteOf } from "./colours.js";
import { shape } from "./dom.js";
import { valueAt } from "./packets.js";
import { state } from "./state.js";
import { labelText, twoDigits, valueText } from "./text.js";

const WIDTH = 344;
const LEFT = 44;
const INK = "#1c2733";
const MOST_ROW_LABELS = 12;

const label = (x, y, anchor, text) => shape("text", { x, y, "text-anchor": anchor }, text);

function line(points, attributes) {
  const d = d3.line().defined(([, y]) => Number.isFinite(y))(points) ?? "";
  return shape("path", {
    d,
    fill: "none",
    stroke: INK,
    "stroke-width": 1.5,
    "pointer-events": "none",
    ...attributes,
  });
}

// `holding` gives the packet that has a variable, if any does.
export function bandsByHours(name, holding, goTo) {
  const packet = holding(name);
  const { hour, frequency } = packet.dimensions;
  const palette = paletteOf(packet, name);
  const rows = frequency.labels.length;
  const [across, up] = [(WIDTH - LEFT) / hour.labels.length, Math.min(15, 190 / rows)];
  const x = (column) => LEFT + column * across;
  const y = (row) => 12 + (rows - 1 - row) * up;
  const cells = d3.cross(d3.range(hour.labels.length), d3.range(rows), (column, row) => {
    const at = { hour: hour.labels[column], frequency: frequency.labels[row] };
    const value = valueAt(packet, name, { ...state.at, ...at }, state.far);
    const tip = `${frequency.texts[row]}, ${labelText(packet, "hour", at.hour)}: ${valueText(value, palette)}`;
    const box = {
      x: x(column),
      y: y(row),
      width: across,
      height: up,
      fill: palette.colourOf(value),
      stroke: "#dde2e7",
      "stroke-width": 0.5,
    };
    return shape(
      "rect",
      { ...box, "data-cell": `${at.hour} ${at.frequency}`, onclick: () => goTo(at) },
      shape("title", {}, tip),
    );
  });
  const yOfMhz = d3
    .scaleLinear()
    .domain(frequency.labels.map(Number))
    .range(d3.range(rows).map((row) => y(row) + up / 2))
    .clamp(true);
  const curves = [
    ["basic_muf", "— MUF", ""],
    ["luf", "┄ LUF", "3 2"],
  ].filter(([variable]) => holding(variable));
  const lines = curves.map(([variable, , dashes]) => {
    const mhz = hour.labels.map((each) =>
      valueAt(holding(variable), variable, { ...state.at, hour: each }, state.far),
    );
    return line(
      mhz.map((each, column) => [x(column + 0.5), Number.isNaN(each) ? NaN : yOfMhz(each)]),
      { "stroke-dasharray": dashes },
    );
  });
  const nowColumn = hour.labels.indexOf(String(new Date().getUTCHours()));
  const chosen = {
    x: x(hour.labels.indexOf(state.at.hour)),
    y: y(frequency.labels.indexOf(state.at.frequency)),
    width: across,
    height: up,
  };
  const [everyRow, everyColumn] = [
    Math.ceil(rows / MOST_ROW_LABELS),
    Math.ceil(hour.labels.length / 8),
  ];
  return shape(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${y(-1) + 26}`, role: "img", "aria-label": "Bands by hours" },
    ...cells,
    ...lines,
    ...frequency.texts.flatMap((text, row) =>
      row % everyRow ? [] : label(LEFT - 4, y(row) + up / 2 + 3, "end", text),
    ),
    ...hour.labels.flatMap((each, column) =>
      column % everyColumn ? [] : label(x(column + 0.5), y(-1) + 11, "middle", twoDigits(each)),
    ),
    nowColumn < 0 ? "" : label(x(nowColumn + 0.5), 9, "middle", "▾"),
    label(
      WIDTH,
      y(-1) + 24,
      "end",
      [...curves.map(([, key]) => key), "▾ now", "hours UT"].join("\u2003"),
    ),
    shape("rect", {
      ...chosen,
      fill: "none",
      stroke: "#d4351c",
      "stroke-width": 2,
      "pointer-events": "none",
    }),
  );
}

export function series(name, packet, dimension, goTo) {
  const { labels } = packet.dimensions[dimension];
  const values = labels.map((each) =>
    valueAt(packet, name, { ...state.at, [dimension]: each }, state.far),
  );
  const x = d3
    .scaleLinear()
    .domain([0, labels.length - 1])
    .range([LEFT, WIDTH - 6]);
  const y = d3.scaleLinear().domain(d3.extent(values)).nice(3).range([76, 8]);
  const chosen = labels.indexOf(state.at[dimension]);
  const onclick = (event) => {
    const [left] = d3.clientPoint(event.currentTarget, event);
    goTo({ [dimension]: labels[Math.round(x.clamp(true).invert(left))] });
  };
  const ticks = y.ticks(3).flatMap((each) => [
    label(LEFT - 4, y(each) + 3, "end", d3.format(".3~g")(each)),
    line(
      [
        [LEFT, y(each)],
        [WIDTH, y(each)],
      ],
      { stroke: "#dde2e7", "stroke-width": 1 },
    ),
  ]);
  return shape(
    "svg",
    { viewBox: `0 0 ${WIDTH} 92`, role: "img", "aria-label": `By ${dimension}`, onclick },
    ...ticks,
    line(
      values.map((value, i) => [x(i), Number.isNaN(value) ? NaN : y(value)]),
      { stroke: "#1558a6" },
    ),
    Number.isNaN(values[chosen])
      ? ""
      : shape("circle", { cx: x(chosen), cy: y(values[chosen]), r: 3.5, fill: "#d4351c" }),
    label(LEFT, 89, "start", labelText(packet, dimension, labels[0])),
    label(WIDTH, 89, "end", labelText(packet, dimension, labels.at(-1))),
  );
}
