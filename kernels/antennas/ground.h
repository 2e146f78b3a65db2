// Reflection from flat ground.
#pragma once

#include "lanes/elementary.h"

struct Ground {
  float permittivity, conductivity_s_per_m;
};

struct Reflection {
  Phasor horizontal, vertical;
};

GRIDPROP_INLINE Lane norm(Phasor z) { return square(z.cos) + square(z.sin); }

// (a - b) / (a + b)
GRIDPROP_INLINE Phasor contrast(Phasor a, Phasor b) {
  const Phasor sum = {a.cos + b.cos, a.sin + b.sin};
  const Lane scale = 1.0f / norm(sum);
  return Phasor{a.cos - b.cos, a.sin - b.sin} * Phasor{sum.cos * scale, -sum.sin * scale};
}

// Fresnel's coefficients: -1 and +1 for a perfect conductor.
GRIDPROP_INLINE Reflection reflection_coefficients(Ground ground, Lane frequency_mhz,
                                                   Lane sin_elevation) {
  const Lane loss = 17975.0f * ground.conductivity_s_per_m / frequency_mhz;
  const Lane real = ground.permittivity - 1.0f + square(sin_elevation);
  const Lane root_real = sqrt(0.5f * (hypotenuse(real, loss) + real));
  const Phasor root = {root_real, -0.5f * loss / root_real};
  return {contrast({sin_elevation, 0.0f}, root),
          contrast({ground.permittivity * sin_elevation, -loss * sin_elevation}, root)};
}
