// The indices of solar activity.
#pragma once

#include "lanes/elementary.h"

constexpr float kR12Saturation = 160.0f;

GRIDPROP_INLINE Lane flux_from_r12(Lane r12) { return polynomial(r12, 63.7f, 0.728f, 0.00089f); }

GRIDPROP_INLINE Lane r12_from_flux(Lane f107) {
  return sqrt(167273.0f + 1123.6f * (f107 - 63.7f)) - 408.99f;
}
