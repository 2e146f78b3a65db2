// The geometry of a ray that is mirrored between the ground and a layer.
#pragma once

#include "earth/sphere.h"

constexpr float kELayerKm = 110.0f;
constexpr float kDLayerKm = 90.0f;
constexpr float kNominalF2Km = 300.0f;
constexpr float kLongestHopKm = 4000.0f;
constexpr float kLowestElevationDeg = 3.0f;
constexpr float kLightKmPerMs = 299.792458f;

// The longest hop that leaves the ground at 3 degrees or more.
GRIDPROP_INLINE Lane reach_km(Lane height_km) {
  constexpr float kCosLowestElevation = 0.998629535f;
  const Lane sin_incidence = kCosLowestElevation * kEarthRadiusKm / (kEarthRadiusKm + height_km);
  return 2.0f * kKmPerDegree * (acos_deg(sin_incidence) - kLowestElevationDeg);
}

struct Hop {
  Lane length_km;
  Lane run, sag;  // the sine, and 1 - the cosine, of half its angle
};

GRIDPROP_INLINE Hop hop_of(Lane length_km) {
  const Phasor quarter = phasor(length_km * (0.25f / kKmPerDegree));
  return {length_km, 2.0f * quarter.sin * quarter.cos, 2.0f * square(quarter.sin)};
}

// Half a hop, as eq. (13) has it: a rise over a run, which stays finite for a vertical ray.
struct Ray {
  Lane run_km, rise_km;

  GRIDPROP_INLINE Lane elevation_deg() const { return atan2_deg(rise_km, run_km); }
  GRIDPROP_INLINE Lane half_slant_km2() const { return fma(run_km, run_km, square(rise_km)); }

  // One term of eq. (19).
  GRIDPROP_INLINE Lane slant_km() const { return 2.0f * sqrt(half_slant_km2()); }

  // Eq. (12).
  GRIDPROP_INLINE Lane cos_incidence(float height_km) const {
    const float ratio = kEarthRadiusKm / (kEarthRadiusKm + height_km);
    return sqrt(1.0f - quotient(ratio * ratio * square(run_km), half_slant_km2()));
  }

  // Whether `vertical_mhz` / cos_incidence(height_km) is below a frequency, with no root taken.
  GRIDPROP_INLINE Mask passes(float height_km, Lane vertical_mhz, Lane frequency_mhz) const {
    const float ratio = kEarthRadiusKm / (kEarthRadiusKm + height_km);
    const Lane slant = half_slant_km2();
    return square(vertical_mhz) * slant <
           square(frequency_mhz) * (slant - ratio * ratio * square(run_km));
  }

  // How far from each end of its hop the ray crosses 90 km.
  GRIDPROP_INLINE Lane crossing_inset_km() const {
    return kKmPerDegree * (90.0f - elevation_deg() - acos_deg(cos_incidence(kDLayerKm)));
  }
};

GRIDPROP_INLINE Ray ray_of(const Hop& hop, Lane height_km) {
  const Lane radius_km = kEarthRadiusKm + height_km;
  return {radius_km * hop.run, height_km - radius_km * hop.sag};
}

// How far along the path the ray crosses 90 km for the k-th time, counted from 0.
GRIDPROP_INLINE Lane crossing_km(int k, Lane hop_km, Lane inset_km) {
  return float((k + 1) / 2) * hop_km + (k % 2 ? -inset_km : inset_km);
}
