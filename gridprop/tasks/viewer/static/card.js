// All about the far end.
import { adviceOf, CHANCE } from "./advice.js";
import { bandsByHours, series } from "./charts.js";
import { paletteOf } from "./colours.js";
import { byId, element, scene } from "./dom.js";
import { valueAt } from "./packets.js";
import { bearingDeg, distanceKm, sunOf, sunriseAndSunset } from "./sky.js";
import { state } from "./state.js";
import { clock, locatorOf, siteText, valueText } from "./text.js";

function factsOf(packet) {
  const { station, longPath } = packet;
  const sun = sunOf(packet, state.at);
  const daylight = (place) => {
    const hours = sunriseAndSunset(sun, place);
    return hours
      ? `rises ${clock(hours[0])}, sets ${clock(hours[1])} UT`
      : "neither rises nor sets";
  };
  const bearing = (from, to) => `${Math.round(bearingDeg(from, to, longPath)) % 360}°`;
  return [
    station && ["Distance", `${d3.format(",.0f")(distanceKm(station, state.far, longPath))} km`],
    station && [
      "Bearing",
      `${bearing(station, state.far)} out, ${bearing(state.far, station)} back`,
    ],
    station && sun && ["Sun here", daylight(station)],
    sun && ["Sun there", daylight(state.far)],
  ].filter(Boolean);
}

function chartsOf(holding, goTo) {
  const varied = (name) =>
    holding(name)?.layers[name].dimensions.filter((key) => {
      const { held, labels } = holding(name).dimensions[key];
      return held && labels.length > 1;
    });
  const inTable = [state.layer, CHANCE].find((name) =>
    ["hour", "frequency"].every((key) => varied(name)?.includes(key)),
  );
  const isAmount = !paletteOf(holding(state.layer), state.layer).classes;
  const others = varied(state.layer).filter(
    (key) => isAmount && !(inTable && ["hour", "frequency"].includes(key)),
  );
  return [
    ...(inTable ? [bandsByHours(inTable, holding, goTo)] : []),
    ...others.map((dimension) => series(state.layer, holding(state.layer), dimension, goTo)),
  ];
}

// `packets` are those that are current, the most exact first.
export function showCard(packets, goTo) {
  const holding = (name) => packets.find((packet) => packet.layers[name]);
  const packet = holding(state.layer);
  byId("card").hidden = !state.far;
  if (!state.far || !packet) return;
  const value = valueAt(packet, state.layer, state.at, state.far);
  byId("place").textContent = `${locatorOf(state.far)}, ${siteText(state.far)}`;
  byId("advice").textContent = adviceOf(holding(CHANCE));
  byId("reading").textContent =
    `${scene.layers[state.layer].title}: ${valueText(value, paletteOf(packet, state.layer))}`;
  byId("charts").replaceChildren(...chartsOf(holding, goTo));
  byId("facts").replaceChildren(
    ...factsOf(packet).flatMap(([term, text]) => [
      element("dt", {}, term),
      element("dd", {}, text),
    ]),
  );
}
