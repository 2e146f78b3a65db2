// Maximum usable frequencies, P.533 section 3.
#pragma once

#include "p1239/deciles.h"
#include "p533/rays.h"

constexpr float kHighPowerDbw = 30.0f;

GRIDPROP_INLINE Deciles e_decile_factors() { return {0.95f, 1.05f}; }

// Cd, eq. (4).
GRIDPROP_INLINE Lane distance_factor(Lane hop_over_dmax) {
  return polynomial(1.0f - 2.0f * hop_over_dmax, 0.74f, -0.591f, -0.424f, -0.090f, 0.088f, 0.181f,
                    0.096f);
}

// Eq. (3) at one point and for one dmax, as a function of the hop.
struct MufCurve {
  Lane fof2_mhz, gain_mhz, half_gyrofrequency_mhz, inverse_dmax;

  GRIDPROP_INLINE Lane muf_mhz(Lane hop_km) const {
    const Lane share = hop_km * inverse_dmax;
    return fof2_mhz + gain_mhz * distance_factor(min(share, 1.0f)) +
           half_gyrofrequency_mhz * (1.0f - share);
  }
};

// Eq. (2).
GRIDPROP_INLINE Lane f2_height_km(Lane m3000) { return min(1490.0f / m3000 - 176.0f, 500.0f); }

struct F2Layer {
  Lane fof2_mhz, m3000, foe_mhz, gyrofrequency_mhz, b, uncapped_dmax_km;

  GRIDPROP_INLINE Lane dmax_km() const { return min(uncapped_dmax_km, kLongestHopKm); }

  GRIDPROP_INLINE MufCurve curve(Lane dmax_km) const {
    const Lane inverse = quotient(1.0f, dmax_km);
    return {fof2_mhz, quotient((b - 1.0f) * fof2_mhz, distance_factor(3000.0f * inverse)),
            0.5f * gyrofrequency_mhz, inverse};
  }
};

GRIDPROP_INLINE F2Layer f2_layer(Lane fof2_mhz, Lane m3000, Lane foe_mhz, Lane gyrofrequency_mhz) {
  const Lane inverse_x = min(foe_mhz / fof2_mhz, 0.5f);
  const Lane angle = kDegreesPerRadian * (7.854f * inverse_x - 1.9635f);
  const Lane swing = 0.0215f + 0.005f * sin_acute(clamp(angle, -180.0f - angle, 180.0f - angle));
  const Lane b = m3000 - 0.124f + (square(m3000) - 4.0f) * swing;  // (6)
  const Lane spread = polynomial(square(inverse_x), 12610.0f, 2140.0f, -49720.0f, 688900.0f);
  return {fof2_mhz,          m3000, foe_mhz,
          gyrofrequency_mhz, b,     4780.0f + spread * (1.0f / b - 0.303f)};  // (5)
}

// Rop, P.1240 table 1.
GRIDPROP_INLINE Lane operational_factor(Lane season, Mask night, Mask high_power) {
  return 1.20f - 0.05f * season + only_if(night, 0.10f) + only_if(high_power, 0.05f);
}

// The share of days on which a mode is supported, eq. (9) and (10).
GRIDPROP_INLINE Lane support_fraction(Lane frequency_mhz, Lane muf_mhz, Deciles deciles) {
  const Lane excess = frequency_mhz / muf_mhz - 1.0f;
  const Mask below = excess < 0.0f;
  const Lane spread = select(below, 1.0f - deciles.lower, deciles.upper - 1.0f);
  const Lane tail = 0.8f * spread / (spread + abs(excess));
  return clamp(select(below, 1.3f - tail, tail - 0.3f), 0.0f, 1.0f);
}
