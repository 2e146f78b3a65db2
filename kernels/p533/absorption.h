// Absorption in the D and E regions, P.533 eq. (20) to (22) and figures 1 to 3.
#pragma once

#include "earth/sun.h"

constexpr float kAbsorptionFieldHeightKm = 100.0f;
constexpr float kCosDarkZenith = -0.207911691f;  // 102 degrees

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

// F(chi), eq. (21). The polynomial is cos(0.881 chi), within 3e-6 of the value.
GRIDPROP_INLINE Lane diurnal_factor(Lane cos_zenith, Lane exponent) {
  const Lane cos =
      polynomial(max(cos_zenith, kCosDarkZenith), 0.185837856f, 0.865645481f, -0.0721180198f,
                 0.0325949509f, -0.0196300937f, 0.0106752271f, -0.0030082715f);
  return max(power(cos, exponent), 0.02f);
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

GRIDPROP_INLINE Lane penetration_anywhere_above_foe(Lane v) {
  return select(v <= 2.2f, penetration_above_foe(v), penetration_far_above_foe(v));
}

GRIDPROP_INLINE Lane penetration_factor(Lane v) {
  return select(v <= 1.0f, penetration_below_foe(v), penetration_anywhere_above_foe(v));
}

// No greater v has a smaller factor.
GRIDPROP_INLINE Lane least_penetration_factor(Lane v) {
  return min(penetration_below_foe(min(v, 0.8f)), 1.0f);
}

// One point of the sum in eq. (20), at one hour.
struct Absorber {
  Lane factor;  // ATnoon F(chi) / F(chi at noon)
  Lane inverse_foe;
  Lane longitudinal_gyrofrequency_mhz;
};

// The frequencies that are worked on together.
constexpr int kBandSize = 10;

struct Band {
  int count;
  Lane frequency_mhz[kBandSize];
};

struct BandLevels {
  Lane db[kBandSize];
};

// Calls keep(i, the sum of eq. 20) on a CPU, which has the absorbers in its cache. The pieces of
// figure 2 that the lanes need are chosen once for each frequency.
template <class Keep>
GRIDPROP_INLINE void sum_kept_absorbers(const Absorber* absorbers, int count, Lane cos_incidence,
                                        const Band& band, Keep keep) {
  Lane least = absorbers[0].inverse_foe, greatest = least;
  for (int k = 1; k < count; ++k) {
    least = min(least, absorbers[k].inverse_foe);
    greatest = max(greatest, absorbers[k].inverse_foe);
  }
  for (int i = 0; i < band.count; ++i) {
    const Lane f = band.frequency_mhz[i], vertical_mhz = f * cos_incidence;  // (22)
    const auto sum_with = [&](auto penetration) {
      Lane sum = 0.0f;
      for (int k = 0; k < count; ++k) {
        const Absorber& point = absorbers[k];
        sum = fma(quotient(point.factor, square(f + point.longitudinal_gyrofrequency_mhz)),
                  penetration(vertical_mhz * point.inverse_foe), sum);
      }
      keep(i, sum);
    };
    if (all(vertical_mhz * least > 2.2f)) {
      sum_with([](Lane v) { return penetration_far_above_foe(v); });
    } else if (all(vertical_mhz * least > 1.0f)) {
      sum_with([](Lane v) { return penetration_anywhere_above_foe(v); });
    } else if (all(vertical_mhz * greatest <= 1.0f)) {
      sum_with([](Lane v) { return penetration_below_foe(v); });
    } else {
      sum_with([](Lane v) { return penetration_factor(v); });
    }
  }
}

// Calls keep(i, the sum of eq. 20) on a GPU. Each absorber is fetched once, and the sums stay in
// registers. Two absorbers share each division, and the choice of which pieces of figure 2 to work
// out: a piece gives a lane the same value whatever the others need.
template <class Fetch, class Keep>
GRIDPROP_INLINE void sum_absorbers(Fetch absorber, int pairs, Lane cos_incidence, const Band& band,
                                   Keep keep) {
  const int count = band.count;
  Lane sums[kBandSize];
  GRIDPROP_UNROLL
  for (int i = 0; i < kBandSize; ++i) sums[i] = 0.0f;
  GRIDPROP_ROLLED
  for (int pair = 0; pair < pairs; ++pair) {
    const Absorber a = absorber(2 * pair), b = absorber(2 * pair + 1);
    const Lane a_rate = cos_incidence * a.inverse_foe,
               b_rate = cos_incidence * b.inverse_foe;  // (22)
    GRIDPROP_UNROLL
    for (int i = 0; i < kBandSize; ++i) {
      if (i >= count) break;
      const Lane f = band.frequency_mhz[i], a_v = f * a_rate, b_v = f * b_rate,
                 least_v = min(a_v, b_v);
      Lane a_phi = penetration_far_above_foe(a_v), b_phi = penetration_far_above_foe(b_v);
      if (any(least_v <= 2.2f)) {
        if (any(max(a_v, b_v) > 1.0f)) {
          a_phi = select(a_v <= 2.2f, penetration_above_foe(a_v), a_phi);
          b_phi = select(b_v <= 2.2f, penetration_above_foe(b_v), b_phi);
        }
        if (any(least_v <= 1.0f)) {
          a_phi = select(a_v <= 1.0f, penetration_below_foe(a_v), a_phi);
          b_phi = select(b_v <= 1.0f, penetration_below_foe(b_v), b_phi);
        }
      }
      const Lane a_law = square(f + a.longitudinal_gyrofrequency_mhz),
                 b_law = square(f + b.longitudinal_gyrofrequency_mhz);
      sums[i] += quotient(fma(a.factor * a_phi, b_law, b.factor * b_phi * a_law), a_law * b_law);
    }
  }
  GRIDPROP_UNROLL
  for (int i = 0; i < kBandSize; ++i) {
    if (i < count) keep(i, sums[i]);
  }
}
