// The vertical gain GV of one mast: our model of P.1147 figure 1.
#pragma once

#include "p1147/losses.h"

namespace lfmf {

// Of the ray's elevation, for one hop.
GRIDPROP_INLINE Lane sine_of_take_off(Lane distance_km, Lane reflection_km) {
  const Phasor quarter = phasor(distance_km * (kDegreesPerRadian / (4.0f * kRadiusKm)));
  const Lane rise =
      max(reflection_km / (kRadiusKm + reflection_km) - 2.0f * square(quarter.sin), 0.0f);
  return rise / hypotenuse(rise, 2.0f * quarter.sin * quarter.cos);
}

// sin(pi x) / (pi x), for x from 0.
GRIDPROP_INLINE Lane sinc(Lane x) {
  x = max(x, 1e-6f);
  return sin_deg(180.0f * x) / (kPi * x);
}

// `scale` makes its power that of a short monopole.
GRIDPROP_INLINE Lane vertical_gain_db(Lane sin, Lane height_wavelengths, Lane scale) {
  const Lane pattern =
      sinc(height_wavelengths * (1.0f + sin)) * sinc(height_wavelengths * (1.0f - sin));
  return to_db(max(scale * (1.0f - square(sin)) * square(pattern), 1e-3f));
}

}  // namespace lfmf
