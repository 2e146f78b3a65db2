// A circuit's fixed control points, P.533 table 1.
#pragma once

#include "p533/control_point.h"

constexpr float kMidpointOnlyKm = 2000.0f;
constexpr float kCompositeFromKm = 7000.0f;
constexpr float kModesToKm = 9000.0f;

struct Path {
  Lane distance_km, season;
  Lane decile_row;  // where its row of P.842 table 2 starts

  GRIDPROP_INLINE Mask has_modes() const { return distance_km <= kModesToKm; }
  GRIDPROP_INLINE Mask has_composite() const { return distance_km >= kCompositeFromKm; }
};

struct FixedPoints {
  F2Point middle;
  ControlPoint near_ends[2];  // T + 1000 and R - 1000; to 2000 km, both are the midpoint
};

// The midpoint is left without its F2 layer, which the composite mode does not need.
GRIDPROP_STAGE Path prepare_path(Setting setting, const Circuit& circuit, Month month,
                                 FixedPoints& points) {
  const Lane distance = circuit.circle.length_km, inset_km = 0.5f * min(distance, kMidpointOnlyKm);
  Lane highest_deg = 0.0f;
  GRIDPROP_ROLLED
  for (int i = 0; i < 3; ++i) {
    const ControlPoint point = control_point_at(setting, circuit,
                                                i == 0   ? inset_km
                                                : i == 1 ? distance - inset_km
                                                         : 0.5f * distance);
    month.write(i < 2 ? points.near_ends[i] : points.middle.control, point);
    highest_deg = max(highest_deg, abs(point.geomagnetic_lat_deg));
  }
  const Mask high_latitude = highest_deg >= kHighGeomagneticLatDeg && distance > kMidpointOnlyKm;
  return {distance, season(setting.month(), month.read(points.middle.control.place)),
          signal_decile_row(high_latitude)};
}

GRIDPROP_INLINE Deciles decile_factors(Setting setting, const Circuit& circuit, const Path& path,
                                       const Place& place, Lane hour) {
  return fof2_decile_factors(setting.table(hf::Table::fof2_deciles), place, path.season, hour,
                             circuit.r12);
}
