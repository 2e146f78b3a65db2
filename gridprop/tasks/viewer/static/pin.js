// What a change has done to a signal that was kept.
import { amounts } from "./colours.js";
import { cellOf, mapOf } from "./packets.js";

export const DIFFERENCE = amounts("dB", { low: -20, high: 20, ramp: "signed", contours: [] });

// The layer on show if it is a level, or else the signal if there is one.
export function pinnable(packet, name) {
  return [name, "snr"].find((each) => packet.layers[each]?.unit.startsWith("dB"));
}

// It has no value where both signals are below their scale.
export function difference(packet, { packet: kept, name }, at) {
  const { grid, values } = mapOf(packet, name, at);
  const before = mapOf(kept, name, at);
  const { low, ramp } = packet.layers[name].scale;
  const changes = values.map((now, i) => {
    const place = [
      grid.south + Math.floor(i / grid.columns) * grid.step[0],
      grid.west + (i % grid.columns) * grid.step[1],
    ];
    const then = before.values[cellOf(before.grid, place)];
    return ramp === "signal" && Math.max(now, then) < low ? NaN : now - then;
  });
  return { grid, values: changes };
}
