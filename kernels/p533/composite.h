// The composite mode of paths from 7000 km, P.533 section 5.3.
#pragma once

#include "p533/path.h"

constexpr float kDuskDecayPerHour = 0.7945f;
constexpr float kGreatestFocusingDb = 15.0f;

// Tables 5 and 4, by month of the north. Table 4's rows: none, one or both ends poleward of 35.
GRIDPROP_TABLE float kWinterAnomaly[12] = {1.30f, 1.15f, 1.03f, 1,     1,     1,
                                           1,     1,     1,     1.03f, 1.15f, 1.30f};
GRIDPROP_TABLE int kWinterDepth[12] = {2, 1, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2};
GRIDPROP_TABLE float kWinterFactor[3][3] = {{1, 1, 1}, {1, 1.02f, 1.05f}, {1, 1.05f, 1.1f}};

// The whole day at once, since each hour depends on the others.
struct CompositeMode {
  Lane distance_km;  // held to 7000 km or more, so that every lane stays finite
  Lane slant_km, gyrofrequency_mhz, free_space_db, steady_db;
  F2Point ends[2];
  Lane end_mufs_mhz[2][kHours];  // fg
  Lane upper_frequency_mhz[kHours], lower_frequency_mhz[kHours];
};

// fM, eq. (31) and (32) with table 3.
GRIDPROP_STAGE void find_upper_frequency(const Circuit& circuit, Lane hop_km, CompositeMode& mode) {
  const Lane hop_factor =
      circuit.method.edition_9
          ? Lane(1.0f)
          : polynomial(hop_km * 1e-3f, 0.0f, 29.1996868566837e-3f, 87.4376851991085e-3f,
                       22.0776941764705e-3f, 102.342990689362e-3f, -92.4986988833091e-3f,
                       25.8520201885984e-3f, -2.40074637494790e-3f);
  const Lane meridional = circuit.circle.angle_from_east_west_deg(0.5f * mode.distance_km) / 90.0f;
  const Lane w = lerp(0.1f, 0.2f, meridional), x = lerp(1.2f, 0.2f, meridional);
  GRIDPROP_ROLLED
  for (int end = 0; end < 2; ++end) {
    const F2Point& point = mode.ends[end];
    Lane* muf = mode.end_mufs_mhz[end];
    Lane least = 1000.0f;
    GRIDPROP_ROLLED
    for (int h = 0; h < kHours; ++h) {
      const Lane fof2 = point.day.fof2_mhz[h];
      muf[h] = lerp(fof2 + 0.5f * point.gyrofrequency_mhz, muf4000_mhz(fof2, point.day.m3000[h]),
                    hop_factor);
      least = min(least, muf[h]);
    }
    const Lane noon_hour = wrap(floor(12.5f - point.place.lon_deg / 15.0f), float(kHours));
    const Lane inverse_noon = 1.0f / pick(muf, noon_hour);
    const Lane fixed = 1.2f - x + lerp(0.6f, 0.4f, meridional) * square(least * inverse_noon);
    GRIDPROP_ROLLED
    for (int h = 0; h < kHours; ++h) {
      const Lane ratio = muf[h] * inverse_noon;
      const Lane upper = muf[h] * (fixed + w * ratio + x * power(ratio, -1.0f / 3.0f));
      mode.upper_frequency_mhz[h] = end ? min(mode.upper_frequency_mhz[h], upper) : upper;
    }
  }
}

// Slow the fall of fL after the first hour at which it passes 2 fLN, eq. (35).
GRIDPROP_STAGE void dusk_decay(Lane* day_mhz, Lane night_mhz, bool edition_9) {
  const Lane threshold = 2.0f * night_mhz;
  Lane dusk = -100.0f, before = 2.0f * threshold, after = 0.0f;
  GRIDPROP_ROLLED
  for (int h = kHours - 1; h >= 0; --h) {
    const Lane previous = day_mhz[(h + kHours - 1) % kHours];
    const Mask passes = previous >= threshold && day_mhz[h] <= threshold;
    dusk = select(passes, float(h), dusk);
    before = select(passes, previous, before);
    after = select(passes, day_mhz[h], after);
  }
  const Lane late = (threshold - after) / max(before - after, 1e-9f);
  Lane least = edition_9 ? threshold * exponential(-0.23f * late)
                         : kDuskDecayPerHour * before * lerp(kDuskDecayPerHour, 1.0f, late);
  const Lane end = dusk + (edition_9 ? 3.0f : 4.0f);
  GRIDPROP_ROLLED
  for (int h = 0; h < kHours + 3; ++h) {
    const Mask decaying = dusk <= float(h) && end > float(h);
    Lane& now = day_mhz[h % kHours];
    now = select(decaying, max(now, least), now);
    least = select(decaying, kDuskDecayPerHour * now, least);
  }
}

// I, table 4. Only one hemisphere is in winter, so the other's factor is 1.
GRIDPROP_INLINE Lane winter_factor(const Circuit& circuit) {
  const auto hemisphere = [&](float sign, int month_index) {
    const Mask tx = sign * circuit.tx.lat_deg > 35.0f, rx = sign * circuit.rx.lat_deg > 35.0f;
    const int depth = kWinterDepth[month_index];
    return select(tx && rx, kWinterFactor[2][depth],
                  select(tx || rx, kWinterFactor[1][depth], 1.0f));
  };
  return hemisphere(1.0f, circuit.month - 1) * hemisphere(-1.0f, (circuit.month + 5) % 12);
}

// fL, eq. (33) and (34).
GRIDPROP_STAGE void find_lower_frequency(const Circuit& circuit, const Path& path,
                                         CompositeMode& mode) {
  const bool edition_9 = circuit.method.edition_9;
  const Lane hops = ceil(mode.distance_km / (edition_9 ? kLongestHopKm : 3000.0f));
  const Hop hop = hop_of(mode.distance_km / hops);
  const Ray ray = ray_of(hop, kNominalF2Km);
  const Lane inset_km = ray.crossing_inset_km();

  Lane* day = mode.lower_frequency_mhz;
  Vector suns[kHours];
  GRIDPROP_ROLLED
  for (int h = 0; h < kHours; ++h) {
    suns[h] = circuit.sun.direction(float(h));
    day[h] = 0.0f;
  }
  GRIDPROP_ROLLED
  for (int k = 0; any(2.0f * hops > float(k)); ++k) {
    const Vector up = circuit.circle.toward(crossing_km(k, hop.length_km, inset_km));
    const Mask crosses = 2.0f * hops > float(k);
    GRIDPROP_ROLLED
    for (int h = 0; h < kHours; ++h) day[h] += only_if(crosses, sqrt(max(dot(up, suns[h]), 0.0f)));
  }

  const Place& middle = path.middle.place;
  const Lane share = max(1.0f - abs(abs(middle.lat_deg) - 60.0f) / 30.0f, 0.0f);
  const Lane anomaly =
      lerp(1.0f, by_season(kWinterAnomaly, circuit.month, middle.southern()), share);
  const Lane obliquity = ray.cos_incidence(kDLayerKm) * logarithm(9.5e6f / mode.slant_km);
  const Lane scale = 5.3f * (edition_9 ? winter_factor(circuit) : Lane(1.0f)) *
                     sqrt((1.0f + 0.009f * circuit.r12) / obliquity);
  const Lane night_mhz = sqrt(mode.distance_km / 3000.0f);
  GRIDPROP_ROLLED
  for (int h = 0; h < kHours; ++h) {
    day[h] = max((scale * sqrt(day[h]) - mode.gyrofrequency_mhz) * anomaly, night_mhz);
  }
  dusk_decay(day, night_mhz, edition_9);
}

GRIDPROP_STAGE void prepare_composite(const Circuit& circuit, const Path& path,
                                      CompositeMode& mode) {
  const Method method = circuit.method;
  const Lane distance = mode.distance_km = max(path.distance_km, kCompositeFromKm);
  Lane hops = ceil(distance / kLongestHopKm);
  if (!method.edition_9) {
    const Lane elevation_deg = ray_of(hop_of(distance / hops), kNominalF2Km).elevation_deg();
    hops += only_if(elevation_deg < kLowestElevationDeg, 1.0f);
  }
  const Lane hop_km = distance / hops;
  mode.slant_km = hops * ray_of(hop_of(hop_km), kNominalF2Km).slant_km();
  mode.free_space_db = 139.6f - 2.0f * to_db(mode.slant_km);  // (29)
  const Lane spread = kEarthRadiusKm * max(abs(sin_deg(distance / kKmPerDegree)), 1e-6f);
  const Lane focusing_db = min(to_db(distance / spread), kGreatestFocusingDb);  // (30)
  mode.steady_db = ((method.edition_9 ? -36.4f : -30.0f) - method.composite_loss_db) +
                   circuit.power_db_kw + focusing_db;

  prepare_f2_point(circuit, 0.5f * hop_km, mode.ends[0]);
  prepare_f2_point(circuit, distance - 0.5f * hop_km, mode.ends[1]);
  mode.gyrofrequency_mhz = 0.5f * (mode.ends[0].gyrofrequency_mhz + mode.ends[1].gyrofrequency_mhz);
  find_upper_frequency(circuit, hop_km, mode);
  find_lower_frequency(circuit, path, mode);
}

// The composite mode at one hour.
struct CompositeState {
  Lane upper_mhz, lower_mhz, basic_muf_mhz;
  Deciles deciles;
  Lane gyrofrequency_mhz, peak_db, low_db, high_db;

  // El, eq. (28), without the antenna.
  GRIDPROP_INLINE Lane field_db(Lane frequency_mhz) const {
    const Lane wave = square(frequency_mhz + gyrofrequency_mhz);
    return peak_db - fma(high_db, wave, low_db / wave);
  }
};

GRIDPROP_STAGE void observe_composite(const Circuit& circuit, const Path& path,
                                      const CompositeMode& mode, const Moment& now,
                                      CompositeState& state) {
  state.upper_mhz = pick(mode.upper_frequency_mhz, now.hour);
  state.lower_mhz = pick(mode.lower_frequency_mhz, now.hour);
  state.gyrofrequency_mhz = mode.gyrofrequency_mhz;
  const Lane upper = square(state.upper_mhz + mode.gyrofrequency_mhz);
  const Lane lower = square(state.lower_mhz + mode.gyrofrequency_mhz);
  state.peak_db = mode.free_space_db + mode.steady_db;
  state.high_db = mode.free_space_db / (upper + lower);
  state.low_db = state.high_db * upper * lower;

  const Lane first = pick(mode.end_mufs_mhz[0], now.hour),
             second = pick(mode.end_mufs_mhz[1], now.hour);
  state.basic_muf_mhz = min(first, second);
  if (circuit.needs.deciles) {
    const Deciles a = decile_factors(circuit, path, mode.ends[0], now.hour);
    const Deciles b = decile_factors(circuit, path, mode.ends[1], now.hour);
    state.deciles = {select(first <= second, a.lower, b.lower),
                     select(first <= second, a.upper, b.upper)};
  }
  GRIDPROP_ROLLED
  for (int end = 0; circuit.method.edition_9 && end < 2; ++end) {
    PointState point;
    observe_f2(circuit, mode.ends[end], now, point);
    const Lane dmax_km = point.layer.dmax_km(), muf = point.layer.curve(dmax_km).muf_mhz(dmax_km);
    state.basic_muf_mhz = end ? min(state.basic_muf_mhz, muf) : muf;
  }
}
