// A circuit's fixed control points, P.533 table 1.
#pragma once

#include "p533/control_point.h"

constexpr float kMidpointOnlyKm = 2000.0f;
constexpr float kCompositeFromKm = 7000.0f;
constexpr float kModesToKm = 9000.0f;

struct Path {
  Lane distance_km, season;
  Mask has_modes, has_composite, high_latitude;
  F2Point middle;
  ControlPoint near_ends[2];  // T + 1000 and R - 1000; to 2000 km, both are the midpoint
};

GRIDPROP_STAGE void prepare_path(const Circuit& circuit, Path& path) {
  const Lane distance = path.distance_km = circuit.circle.length_km;
  path.has_modes = distance <= kModesToKm;
  path.has_composite = distance >= kCompositeFromKm;
  const Lane inset_km = 0.5f * min(distance, kMidpointOnlyKm);
  prepare_control_point(circuit, 0.5f * distance, path.middle);
  prepare_control_point(circuit, inset_km, path.near_ends[0]);
  prepare_control_point(circuit, distance - inset_km, path.near_ends[1]);
  path.season = season(circuit.month, path.middle.place);
  const Lane highest = max(
      abs(path.middle.geomagnetic_lat_deg),
      max(abs(path.near_ends[0].geomagnetic_lat_deg), abs(path.near_ends[1].geomagnetic_lat_deg)));
  path.high_latitude = highest >= kHighGeomagneticLatDeg && distance > kMidpointOnlyKm;
}

GRIDPROP_INLINE Moment moment(const Circuit& circuit, const Path& path, Lane hour) {
  return {hour, circuit.sun.direction(hour),
          auroral_time_block(local_time_hours(path.middle.place.lon_deg, hour))};
}

GRIDPROP_INLINE Deciles decile_factors(const Circuit& circuit, const Path& path,
                                       const ControlPoint& point, Lane hour) {
  return fof2_decile_factors(circuit.table(hf::Table::fof2_deciles), point.place, path.season, hour,
                             circuit.r12);
}
