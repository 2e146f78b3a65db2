// The `equatorial` kernel: our model of night-time scintillation, where a path crosses 350 km.
#pragma once

#include "earth/field.h"
#include "lanes/launch.h"
#include "p531/bubbles.h"
#include "p531/nequick.h"

namespace equatorial {

constexpr float kScreenRadiusKm = kNeQuickRadiusKm + 350.0f;
constexpr float kBeltEdgeDeg = 45.0f, kL1Mhz = 1575.42f;
constexpr int kFadeNodes = 897;  // for log2 of the RMS S4, from -8 to 6

GRIDPROP_INLINE Lane rise_km(Lane f107) {
  return 503.0f + (clamp(f107, 78.0f, 146.0f) - 78.0f) * (282.0f / 68.0f) +
         (clamp(f107, 146.0f, 213.0f) - 146.0f) * (195.0f / 67.0f);
}

GRIDPROP_INLINE Lane fade_share(const float* log2_shares, Lane rms_s4) {
  const Lane position = clamp(64.0f * (log2(rms_s4) + 8.0f), 0.0f, float(kFadeNodes - 1));
  const Cell cell = cell_and_weight(position, kFadeNodes);
  return exp2(interpolate(log2_shares, kFadeNodes, cell.index, cell.weight));
}

GRIDPROP_INLINE void put_shares(const Launch& io, int plane, Mask in_belt, Lane active,
                                Lane rms_s4) {
  const Lane rarity = logarithm(max(100.0f * active / io.get(Input::percent), 1.0f));
  io.put(Output::equatorial_s4, plane,
         or_missing(in_belt, min(rms_s4 * sqrt(max(rarity, 0.0f)), 1.0f)));
  const Lane threshold = io.get(Input::s4_threshold);
  const Lane over = only_if(threshold < 1.0f, exponential(-square(threshold / rms_s4)));
  io.put(Output::equatorial_s4_occurrence, plane, or_missing(in_belt, 100.0f * active * over));
  if (!io.wants(Output::equatorial_fade_occurrence)) return;
  io.put(Output::equatorial_fade_occurrence, plane,
         or_missing(in_belt, 100.0f * active * fade_share(io.table(Table::fades), rms_s4)));
}

// The paths from the `i`th height.
GRIDPROP_STAGE void put_height(const Launch& io, int i) {
  const Place place = place_at(io.get(Input::lat, i), io.get(Input::lon, i));
  const Field field =
      synthesise(io.table(Table::field), place.lat, place.lon, kNeQuickRadiusKm / kScreenRadiusKm);
  const Lane level = 2.0f * hypotenuse(field.north_gauss, field.east_gauss);
  const Lane dip_latitude = atan2_deg(abs(field.down_gauss), level);
  const Lane secant = io.get(Input::secant, i), f107 = io.get(Input::f107);
  const Mask in_belt = dip_latitude <= kBeltEdgeDeg && !is_missing(secant);
  const Lane apex_km = kScreenRadiusKm * square(field.down_gauss / level);
  const Lane risen = exponential(-square(apex_km / rise_km(f107)));
  const Lane ahead_h = place.lon_deg / 15.0f - 0.65f * square(min(dip_latitude, 30.0f) / 15.0f);
  const Lane crest = 1.0f + 3.55f * exponential(-square((dip_latitude - 15.0f) / 6.0f));
  const Lane per_density = 0.10f * crest * sqrt(select(in_belt, secant, 1.0f));
  const Bubbles& bubbles = *reinterpret_cast<const Bubbles*>(io.table(Table::bubbles));
  const int heights = io.count(Input::secant), frequencies = io.count(Input::frequency_mhz);
  GRIDPROP_ROLLED
  for (int h = 0; h < io.count(Input::hour); ++h) {
    const Lane active = 0.43f * risen *
                        bubble_probability(bubbles, place.lon_deg, place.lon,
                                           io.get(Input::hour, h) + ahead_h, f107);
    const Lane at_l1 = per_density * io.get(Input::belt_density, h * heights + i);
    GRIDPROP_ROLLED
    for (int f = 0; f < frequencies; ++f) {
      const Lane ratio = kL1Mhz / io.get(Input::frequency_mhz, f);
      put_shares(io, (h * frequencies + f) * heights + i, in_belt, active,
                 at_l1 * ratio * sqrt(ratio));
    }
  }
}

GRIDPROP_INLINE void run(const Launch& io, int) {
  GRIDPROP_ROLLED
  for (int i = 0; i < io.count(Input::secant); ++i) put_height(io, i);
}

}  // namespace equatorial
