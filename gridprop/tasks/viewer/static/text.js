// Numbers and places in words.
import { wrapped } from "./sky.js";

const UNITS = new Map([
  ["percent", "%"],
  ["degree", "°"],
  ["dB(uV/m)", "dB(µV/m)"],
  ["1e16 m-2", "TECU"],
  ["1e-6", "N-units"],
  ["1e-6 km-1", "N/km"],
  ["m-3", "m⁻³"],
  ["1", ""],
]);

export const unitText = (unit) => UNITS.get(unit) ?? unit;
export const twoDigits = (number) => String(number).padStart(2, "0");

export function clock(hour) {
  const minutes = wrapped(Math.round(hour * 60), 1440);
  return `${twoDigits(Math.floor(minutes / 60))}:${twoDigits(minutes % 60)}`;
}

export function valueText(value, { unit, classOf }) {
  if (classOf) return classOf(value)?.text ?? "none";
  if (Number.isNaN(value)) return "no value";
  const isWhole = unit === "percent" || unit.startsWith("dB") || Math.abs(value) >= 1000;
  const number = isWhole && Math.abs(value) < 1e6 ? Math.round(value) : d3.format(".3~g")(value);
  return `${number} ${unitText(unit)}`.replace(" °", "°").trim();
}

export function siteText([lat, lon]) {
  const east = wrapped(lon + 180, 360) - 180;
  return `${d3.format(".1~f")(Math.abs(lat))}°${lat < 0 ? "S" : "N"} ${d3.format(".1~f")(Math.abs(east))}°${east < 0 ? "W" : "E"}`;
}

export function locatorOf([lat, lon]) {
  const parts = [wrapped(lon + 180, 360) / 2, Math.min(lat + 90, 179.99)];
  const fields = parts.map((part) => String.fromCharCode(65 + Math.floor(part / 10)));
  return [...fields, ...parts.map((part) => Math.floor(part % 10))].join("");
}

export function labelText(packet, name, label) {
  const { labels, texts } = packet.dimensions[name];
  return name === "hour" ? `${clock(Number(label))} UT` : texts[labels.indexOf(label)];
}
