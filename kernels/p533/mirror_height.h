// The height at which an F2 mode seems to be mirrored, P.533 eq. (14) to (16).
#pragma once

#include "p533/muf.h"

constexpr float kLeastHeightKm = 50.0f, kGreatestHeightKm = 800.0f;

// What the height needs of one point at one hour.
struct MirrorLayer {
  Mask weak_e;
  Lane h, inverse_fof2, strong_e_km, strong_e_slope;
};

GRIDPROP_INLINE MirrorLayer mirror_layer(const F2Layer& layer, Lane r12) {
  const Lane ratio = layer.fof2_mhz / layer.foe_mhz, y = max(ratio, 1.8f), log_y = log2(y);
  const Lane h =
      1490.0f / (layer.m3000 + 0.18f / (y - 1.4f) + 0.096f / 150.0f * (r12 - 25.0f)) - 316.0f;
  const Lane j = polynomial(y, 16.07f, -16.13f, 5.863f, -0.7126f);
  const Lane u = 8e-5f * (h - 80.0f) * (1.0f + 11.0f * exp2(-2.2f * log_y)) +
                 1.2e-3f * h * exp2(-3.6f * log_y);
  return {ratio > 3.33f, h, 1.0f / layer.fof2_mhz, 115.0f + h * j, u};  // (16)
}

// And at one frequency. All modes share it.
struct MirrorHeight {
  Mask above_fof2;
  Lane a, b, skip_km, rate_per_km;

  GRIDPROP_INLINE Lane height_km(const MirrorLayer& layer, Lane hop_km) const {
    Lane height = fma(layer.strong_e_slope, hop_km, layer.strong_e_km);
    if (any(layer.weak_e)) {
      const Lane above = exp2(-rate_per_km * max(hop_km - skip_km, 0.0f));
      const Lane below =
          polynomial(min(rate_per_km * hop_km, 0.65f), 1.0f, -0.378f, -8.834f, 15.75f, -7.535f);
      height = select(layer.weak_e, fma(b, select(above_fof2, above, below), a), height);
    }
    return clamp(height, kLeastHeightKm, kGreatestHeightKm);
  }
};

GRIDPROP_INLINE MirrorHeight mirror_height(const MirrorLayer& layer, Lane frequency_mhz) {
  const Lane h = layer.h, xr = frequency_mhz * layer.inverse_fof2, z = max(xr, 0.1f);
  const Mask above = xr >= 1.0f;
  // (14)
  const Lane a1 = 140.0f + (h - 47.0f) * polynomial(xr, 0.6f, -0.7506f, 0.6870f, -0.09707f);
  const Lane f1 = select(xr <= 1.71f, polynomial(xr, -10.91f, 33.50f, -32.03f, 12.95f, -1.862f),
                         1.21f + 0.2f * xr);
  const Lane g =
      select(xr <= 3.7f, polynomial(xr, -44.73f, 90.47f, -63.15f, 19.50f, -2.102f), 19.25f);
  // (15)
  const Lane a2 = 151.0f + (h - 47.0f) * polynomial(z, 0.1936f, 0.00583f, 0.1906f);
  const Lane f2 = polynomial(z, 0.162f, 0.883f, 0.645f);

  constexpr float kLog2Of2Point4 = 1.26303441f;
  const Lane a = select(above, a1, a2);
  const Lane b = select(above, 150.0f + (h - 17.0f) * f1, 141.0f + (h - 24.0f) * f2) - a;
  const Lane rate = select(above, kLog2Of2Point4, 0.115f) / (select(above, 1.0f, z) * (h + 140.0f));
  return {above, a, b, 160.0f + (h + 43.0f) * g, only_if(b >= 0.0f, rate)};
}
