// Reflection from flat ground.
#pragma once

#include "lanes/elementary.h"

struct Ground {
  float permittivity, conductivity_s_per_m;
};

GRIDPROP_INLINE Lane norm(Phasor z) { return square(z.cos) + square(z.sin); }

// Fresnel's coefficient of reflection is (air - ground) / (air + ground). It is kept in these two
// terms because a pattern then needs fewer divisions.
struct Reflection {
  Phasor air, ground;

  GRIDPROP_INLINE Phasor sum() const { return {air.cos + ground.cos, air.sin + ground.sin}; }
};

// A perfect conductor has a horizontal coefficient of -1 and a vertical one of +1.
struct Reflections {
  Reflection horizontal, vertical;
};

GRIDPROP_INLINE Reflections reflections(Ground ground, Lane frequency_mhz, Lane sin_elevation) {
  const Lane loss = 17975.0f * ground.conductivity_s_per_m / frequency_mhz;
  const Lane real = ground.permittivity - 1.0f + square(sin_elevation);
  const Lane root_real = sqrt(0.5f * (hypotenuse(real, loss) + real));
  const Phasor root = {root_real, -0.5f * loss / root_real};
  return {{{sin_elevation, 0.0f}, root},
          {{ground.permittivity * sin_elevation, -loss * sin_elevation}, root}};
}

// Returns the power of a wave z and its reflection together, |z + coefficient * conjugate(z)|^2.
GRIDPROP_INLINE Lane power_with_image(const Reflection& reflection, Phasor z) {
  const Phasor air = reflection.air, ground = reflection.ground;
  return 4.0f * quotient(norm({air.cos * z.cos - ground.sin * z.sin,
                               air.sin * z.cos + ground.cos * z.sin}),
                         norm(reflection.sum()));
}
