// Distances, bearings and the sun. A place is [latitude, longitude], where D3 has the reverse.
import { scene } from "./dom.js";

const RADIUS_KM = 6371;
const RADIAN = Math.PI / 180;
const SUNSET_ZENITH_DEG = 90.833;

export const flipped = ([first, second]) => [second, first];
export const wrapped = (value, period) => ((value % period) + period) % period;
export const antipode = ([lat, lon]) => [-lat, lon + 180];

export function distanceKm(from, to, isLong) {
  const angle = d3.geoDistance(flipped(from), flipped(to));
  return RADIUS_KM * (isLong ? 2 * Math.PI - angle : angle);
}

// It turns the earth so that this place is at 0°N 0°E, with north still up.
const centring = ([lat, lon]) => d3.geoRotation([-lon, -lat]);

export function bearingDeg(from, to, isLong) {
  const [lon, lat] = centring(from)(flipped(to)).map((angle) => angle * RADIAN);
  const bearing = Math.atan2(Math.sin(lon) * Math.cos(lat), Math.sin(lat)) / RADIAN;
  return wrapped(bearing + (isLong ? 180 : 0), 360);
}

export function placeToward(from, bearing, angleDeg) {
  const [turn, angle] = [bearing * RADIAN, angleDeg * RADIAN];
  const lat = Math.asin(Math.sin(angle) * Math.cos(turn));
  const lon = Math.atan2(Math.sin(angle) * Math.sin(turn), Math.cos(angle));
  return flipped(centring(from).invert([lon / RADIAN, lat / RADIAN]));
}

export function pathOf(from, to, isLong) {
  const bearing = bearingDeg(from, to, isLong);
  const angleDeg = distanceKm(from, to, isLong) / RADIUS_KM / RADIAN;
  const steps = d3.range(33).map((i) => flipped(placeToward(from, bearing, (angleDeg * i) / 32)));
  return { type: "LineString", coordinates: steps };
}

// The sun of the month on show, if there is one.
export function sunOf(packet, at) {
  const { date, day, month } = packet.dimensions;
  const dated = (date && at.date) || (day && at.day);
  const number =
    (dated && Number(dated.slice(5, 7))) || (month && Number(at.month)) || packet.month;
  return scene.suns[number - 1];
}

export function night(sun, hour) {
  return d3.geoCircle().center(flipped(antipode([sun.declination, 15 * (sun.noon - hour)])))();
}

// In hours UT, or null in polar day and night.
export function sunriseAndSunset(sun, [lat, lon]) {
  const [here, overhead] = [lat * RADIAN, sun.declination * RADIAN];
  const cos =
    (Math.cos(SUNSET_ZENITH_DEG * RADIAN) - Math.sin(here) * Math.sin(overhead)) /
    (Math.cos(here) * Math.cos(overhead));
  const half = Math.acos(cos) / RADIAN / 15;
  return Number.isNaN(half) ? null : [-half, half].map((each) => sun.noon - lon / 15 + each);
}
