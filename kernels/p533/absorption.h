// Absorption in the D and E regions, P.533 eq. (20) to (22) and figures 1 to 3.
#pragma once

#include "earth/sun.h"

constexpr float kAbsorptionFieldHeightKm = 100.0f;
constexpr float kDarkZenithDeg = 102.0f;

// ATnoon, figure 1, from a table of [month][latitude].
GRIDPROP_INLINE Lane noon_absorption(const float* table, const Place& place, int month) {
  const Cell column = cell_and_weight(min(abs(place.lat_deg), 69.99f) * 0.4f, 29);
  const Lane index = 29.0f * northern_month(month, place.southern()) + column.index;
  return interpolate(table, 12 * 29, index, column.weight);
}

// p, figure 3, from a table of [the break, 7 terms below it, 7 terms above it][month].
GRIDPROP_INLINE Lane diurnal_exponent(const float* table, Lane modified_dip_deg, int month,
                                      Mask southern) {
  const auto row = [&](int i) { return by_season(table + 12 * i, month, southern); };
  const Lane dip = min(abs(modified_dip_deg), 70.0f), knee = row(0);
  const Mask above = dip > knee;
  const Lane x = 2.0f * select(above, dip - knee, dip) / select(above, 70.0f - knee, knee) - 1.0f;
  Lane sum = 0.0f;
  GRIDPROP_ROLLED
  for (int i = 7; i > 0; --i) sum = fma(sum, x, select(above, row(i + 7), row(i)));
  return sum;
}

// F(chi), eq. (21).
GRIDPROP_INLINE Lane diurnal_factor(Lane zenith_deg, Lane exponent) {
  return max(power(sin_acute(fma(min(zenith_deg, kDarkZenithDeg), -0.881f, 90.0f)), exponent),
             0.02f);
}

// The three pieces of figure 2, at v = f cos i / foE.
constexpr float kPsiToPhi = 1.0f / 0.34f;

GRIDPROP_INLINE Lane penetration_far_above_foe(Lane v) {
  return max(fma(v, -0.02f / 7.8f * kPsiToPhi, 1.0f + 0.2f / 7.8f * kPsiToPhi), 1.0f);
}

// From v = 1 to 2.2.
GRIDPROP_INLINE Lane penetration_above_foe(Lane v) {
  constexpr float k = kPsiToPhi;
  return min(polynomial(fma(v, 1.0f / 0.55f, -3.0f), 0.375f * k, -0.049f * k, 0.054f * k,
                        0.034f * k, -0.027f * k, -0.07f * k, 0.043f * k),
             0.53f * k);
}

GRIDPROP_INLINE Lane penetration_below_foe(Lane v) {
  constexpr float k = kPsiToPhi;
  return min(polynomial(fma(v, 1.0f / 0.475f, -1.0f), 0.225f * k, 0.159f * k, 0.044f * k,
                        -0.027f * k, 0.127f * k, 0.04f * k, -0.093f * k),
             0.53f * k);
}

// How much of figure 2 a set of rays needs. Each piece gives a lane the same value in any set.
enum class Reach { far_above_foe, above_foe, below_foe, everywhere };

template <Reach kReach>
GRIDPROP_INLINE Lane penetration_factor(Lane v) {
  if (kReach == Reach::below_foe) return penetration_below_foe(v);
  Lane factor = penetration_far_above_foe(v);
  if (kReach != Reach::far_above_foe) factor = select(v <= 2.2f, penetration_above_foe(v), factor);
  if (kReach == Reach::everywhere) factor = select(v <= 1.0f, penetration_below_foe(v), factor);
  return factor;
}

// One point of the sum in eq. (20), at one hour.
struct Absorber {
  Lane factor;  // ATnoon F(chi) / F(chi at noon)
  Lane inverse_foe;
  Lane longitudinal_gyrofrequency_mhz;
};

// Two points share each division. A mode always has an even number.
template <Reach kReach>
GRIDPROP_INLINE Lane sum_absorbers(const Absorber* points, int count, Lane frequency_mhz,
                                   Lane vertical_mhz) {
  Lane sum = 0.0f;
  GRIDPROP_ROLLED
  for (const Absorber* p = points; p < points + count; p += 2) {
    const Lane first = p[0].factor * penetration_factor<kReach>(vertical_mhz * p[0].inverse_foe);
    const Lane second = p[1].factor * penetration_factor<kReach>(vertical_mhz * p[1].inverse_foe);
    const Lane first_law = square(frequency_mhz + p[0].longitudinal_gyrofrequency_mhz);
    const Lane second_law = square(frequency_mhz + p[1].longitudinal_gyrofrequency_mhz);
    sum += fma(first, second_law, second * first_law) / (first_law * second_law);
  }
  return sum;
}

struct Span {
  Lane least, greatest;
};

// The sum of eq. (20), given the span of 1 / foE among the points.
GRIDPROP_INLINE Lane absorption_sum(const Absorber* points, int count, Lane frequency_mhz,
                                    Lane vertical_mhz, const Span& inverse_foe) {
  const Lane least_v = vertical_mhz * inverse_foe.least;
  if (all(least_v > 2.2f)) {
    return sum_absorbers<Reach::far_above_foe>(points, count, frequency_mhz, vertical_mhz);
  }
  if (all(least_v > 1.0f)) {
    return sum_absorbers<Reach::above_foe>(points, count, frequency_mhz, vertical_mhz);
  }
  if (all(vertical_mhz * inverse_foe.greatest <= 1.0f)) {
    return sum_absorbers<Reach::below_foe>(points, count, frequency_mhz, vertical_mhz);
  }
  return sum_absorbers<Reach::everywhere>(points, count, frequency_mhz, vertical_mhz);
}
