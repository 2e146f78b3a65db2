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

GRIDPROP_TABLE float kSinOfHours[18] = {
    0.0f, 0.25881905f,  0.5f,       0.70710678f,  0.8660254f,  0.96592583f,
    1.0f, 0.96592583f,  0.8660254f, 0.70710678f,  0.5f,        0.25881905f,
    0.0f, -0.25881905f, -0.5f,      -0.70710678f, -0.8660254f, -0.96592583f};  // of 15 degrees each

struct Day {
  Lane mhz[kHours];
};

// The whole day at once, since each hour depends on the others.
struct CompositeMode {
  Lane gyrofrequency_mhz, free_space_db, steady_db, elevation_deg;
  F2Point ends[2];
  Day end_mufs[2];   // fg
  Day upper, lower;  // fM and fL
};

// fM, eq. (31) and (32) with table 3, and the fg that it comes from.
GRIDPROP_STAGE void prepare_upper_frequency(bool edition_9, Lane hop_km,
                                            Lane angle_from_east_west_deg, Month month,
                                            CompositeMode& mode) {
  const Lane hop_factor =
      edition_9 ? Lane(1.0f)
                : polynomial(hop_km * 1e-3f, 0.0f, 29.1996868566837e-3f, 87.4376851991085e-3f,
                             22.0776941764705e-3f, 102.342990689362e-3f, -92.4986988833091e-3f,
                             25.8520201885984e-3f, -2.40074637494790e-3f);
  const Lane meridional = angle_from_east_west_deg / 90.0f;
  const Lane w = lerp(0.1f, 0.2f, meridional), x = lerp(1.2f, 0.2f, meridional);
  GRIDPROP_ROLLED
  for (int end = 0; end < 2; ++end) {
    const F2Point& point = mode.ends[end];
    const Lane half_gyrofrequency_mhz = 0.5f * month.read(point.gyrofrequency_mhz);
    Lane* mufs = mode.end_mufs[end].mhz;
    Lane least = 1000.0f;
    GRIDPROP_ROLLED
    for (int h = 0; h < kHours; ++h) {
      const Lane fof2 = month.read(point.day.fof2_mhz[h]);
      const Lane muf = lerp(fof2 + half_gyrofrequency_mhz,
                            muf4000_mhz(fof2, month.read(point.day.m3000[h])), hop_factor);
      month.write(mufs[h], muf);
      least = min(least, muf);
    }
    const Lane lon_deg = month.read(point.control.place.lon_deg);
    const Lane inverse_noon =
        1.0f / month.pick(mufs, wrap(floor(12.5f - lon_deg / 15.0f), float(kHours)));
    const Lane fixed = 1.2f - x + lerp(0.6f, 0.4f, meridional) * square(least * inverse_noon);
    GRIDPROP_ROLLED
    for (int h = 0; h < kHours; ++h) {
      const Lane muf = month.read(mufs[h]), ratio = muf * inverse_noon;
      const Lane upper = muf * (fixed + w * ratio + x * power(ratio, -1.0f / 3.0f));
      month.write(mode.upper.mhz[h], end ? min(month.read(mode.upper.mhz[h]), upper) : upper);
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
GRIDPROP_INLINE Lane winter_factor(int month, Lane tx_lat_deg, Lane rx_lat_deg) {
  const auto hemisphere = [&](float sign, int month_index) {
    const Mask tx = sign * tx_lat_deg > 35.0f, rx = sign * rx_lat_deg > 35.0f;
    const int depth = kWinterDepth[month_index];
    return select(tx && rx, kWinterFactor[2][depth],
                  select(tx || rx, kWinterFactor[1][depth], 1.0f));
  };
  return hemisphere(1.0f, month - 1) * hemisphere(-1.0f, (month + 5) % 12);
}

// The sum in eq. (33), of the root of cos(chi) over the crossings, for each hour.
GRIDPROP_STAGE Day sunlight(const Circuit& circuit, Lane hops, Lane hop_km, Lane inset_km) {
  const Vector midnight = circuit.sun.direction(0.0f);
  Day day;
  GRIDPROP_ROLLED
  for (int h = 0; h < kHours; ++h) day.mhz[h] = 0.0f;
  GRIDPROP_ROLLED
  for (int k = 0; any(2.0f * hops > float(k)); ++k) {
    // cos(chi) is a constant, and a wave that half a day turns upside down.
    const Vector up = circuit.circle.toward(crossing_km(k, hop_km, inset_km));
    const Lane constant = select(2.0f * hops > float(k), up.z * midnight.z, -2.0f);
    const Lane in_phase = up.x * midnight.x + up.y * midnight.y,
               in_quadrature = up.x * midnight.y - up.y * midnight.x;
    GRIDPROP_ROLLED
    for (int h = 0; h < kHours / 2; ++h) {
      const Lane wave = fma(in_phase, kSinOfHours[h + 6], in_quadrature * kSinOfHours[h]);
      day.mhz[h] += sqrt(max(constant + wave, 0.0f));
      day.mhz[h + kHours / 2] += sqrt(max(constant - wave, 0.0f));
    }
  }
  return day;
}

// fL, eq. (33) and (34).
GRIDPROP_STAGE Day lower_frequency(Setting setting, const Circuit& circuit, const Place& middle,
                                   Lane distance_km, Lane slant_km, Lane gyrofrequency_mhz) {
  const bool edition_9 = setting.edition_9();
  const Lane hops = ceil(distance_km / (edition_9 ? kLongestHopKm : 3000.0f));
  const Hop hop = hop_of(distance_km / hops);
  const Ray ray = ray_of(hop, kNominalF2Km);
  const Lane share = max(1.0f - abs(abs(middle.lat_deg) - 60.0f) / 30.0f, 0.0f);
  const Lane anomaly =
      lerp(1.0f, by_season(kWinterAnomaly, setting.month(), middle.southern()), share);
  const Lane obliquity = ray.cos_incidence(kDLayerKm) * logarithm(9.5e6f / slant_km);
  const Lane winter = edition_9 ? winter_factor(setting.month(), setting.io.get(hf::Input::tx_lat),
                                                setting.io.get(hf::Input::rx_lat))
                                : Lane(1.0f);
  const Lane scale = 5.3f * winter * sqrt((1.0f + 0.009f * circuit.r12) / obliquity);
  const Lane night_mhz = sqrt(distance_km / 3000.0f);
  Day day = sunlight(circuit, hops, hop.length_km, ray.crossing_inset_km());
  GRIDPROP_ROLLED
  for (int h = 0; h < kHours; ++h) {
    day.mhz[h] = max((scale * sqrt(day.mhz[h]) - gyrofrequency_mhz) * anomaly, night_mhz);
  }
  dusk_decay(day.mhz, night_mhz, edition_9);
  return day;
}

GRIDPROP_STAGE void prepare_composite(Setting setting, const Circuit& circuit, Month month,
                                      const Place& middle, CompositeMode& mode) {
  const Method method = setting.method();
  // Held to 7000 km or more, so that every lane stays finite.
  const Lane distance = max(circuit.circle.length_km, kCompositeFromKm);
  Lane hops = ceil(distance / kLongestHopKm);
  if (!method.edition_9) {
    const Lane elevation_deg = ray_of(hop_of(distance / hops), kNominalF2Km).elevation_deg();
    hops += only_if(elevation_deg < kLowestElevationDeg, 1.0f);
  }
  const Lane hop_km = distance / hops;
  GRIDPROP_ROLLED
  for (int end = 0; end < 2; ++end) {
    prepare_f2_point(setting, circuit, end ? distance - 0.5f * hop_km : 0.5f * hop_km, month,
                     mode.ends[end]);
  }
  prepare_upper_frequency(method.edition_9, hop_km,
                          circuit.circle.angle_from_east_west_deg(0.5f * distance), month, mode);

  const Ray ray = ray_of(hop_of(hop_km), kNominalF2Km);
  if (setting.io.wants(hf::Output::takeoff_angle))
    month.write(mode.elevation_deg, ray.elevation_deg());
  const Lane slant_km = hops * ray.slant_km();
  const Lane spread = kEarthRadiusKm * max(abs(sin_deg(distance / kKmPerDegree)), 1e-6f);
  const Lane focusing_db = min(to_db(distance / spread), kGreatestFocusingDb);  // (30)
  const Lane gyrofrequency_mhz = 0.5f * (month.read(mode.ends[0].gyrofrequency_mhz) +
                                         month.read(mode.ends[1].gyrofrequency_mhz));
  month.write(mode.gyrofrequency_mhz, gyrofrequency_mhz);
  month.write(mode.free_space_db, 139.6f - 2.0f * to_db(slant_km));  // (29)
  month.write(mode.steady_db, ((method.edition_9 ? -36.4f : -30.0f) - method.composite_loss_db) +
                                  circuit.power_db_kw + focusing_db);
  month.write(mode.lower, lower_frequency(setting, circuit, month.read(middle), distance, slant_km,
                                          gyrofrequency_mhz));
}

// The composite mode at one hour.
struct CompositeHour {
  Lane upper_mhz, lower_mhz, basic_muf_mhz;
  Deciles deciles;
  Lane gyrofrequency_mhz, peak_db, low_db, high_db;

  // El, eq. (28), without the antenna. Given two frequencies, no El between them is greater.
  GRIDPROP_INLINE Lane field_db(Setting setting, Lane lowest_mhz, Lane highest_mhz) const {
    return peak_db - setting.composite_loss_db(
                         fma(high_db, square(lowest_mhz + gyrofrequency_mhz),
                             quotient(low_db, square(highest_mhz + gyrofrequency_mhz))));
  }
};

// For lanes that have none. It keeps them finite.
GRIDPROP_INLINE CompositeHour no_composite() {
  return {1.0f, 1.0f, 1.0f, e_decile_factors(), 1.0f, 1.0f, 1.0f, 1.0f};
}

GRIDPROP_STAGE CompositeHour composite_at(Setting setting, const Circuit& circuit, const Path& path,
                                          Month month, const CompositeMode& mode,
                                          const Moment& now) {
  CompositeHour state = no_composite();
  state.upper_mhz = month.pick(mode.upper.mhz, now.hour);
  state.lower_mhz = month.pick(mode.lower.mhz, now.hour);
  state.gyrofrequency_mhz = month.read(mode.gyrofrequency_mhz);
  const Lane upper = square(state.upper_mhz + state.gyrofrequency_mhz);
  const Lane lower = square(state.lower_mhz + state.gyrofrequency_mhz);
  state.peak_db = month.read(mode.free_space_db) + month.read(mode.steady_db);
  state.high_db = month.read(mode.free_space_db) / (upper + lower);
  state.low_db = state.high_db * upper * lower;

  const Lane first = month.pick(mode.end_mufs[0].mhz, now.hour),
             second = month.pick(mode.end_mufs[1].mhz, now.hour);
  state.basic_muf_mhz = min(first, second);
  GRIDPROP_ROLLED
  for (int end = 0; setting.needs_deciles() && end < 2; ++end) {
    const Deciles own =
        decile_factors(setting, circuit, path, month.read(mode.ends[end].control.place), now.hour);
    const Mask lowest = end ? second < first : Mask(true);
    state.deciles = {select(lowest, own.lower, state.deciles.lower),
                     select(lowest, own.upper, state.deciles.upper)};
  }
  GRIDPROP_ROLLED
  for (int end = 0; setting.edition_9() && end < 2; ++end) {
    const F2Layer layer = f2_layer_at(month, mode.ends[end], now);
    const Lane muf = layer.curve(layer.dmax_km()).muf_mhz(layer.dmax_km());
    state.basic_muf_mhz = end ? min(state.basic_muf_mhz, muf) : muf;
  }
  return state;
}
