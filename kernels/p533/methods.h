// All that tells the methods apart, as gridprop/p533/methods.py has it.
#pragma once

#include "p1239/solar.h"

struct Method {
  float other_loss_db, composite_loss_db;
  bool edition_9;

  GRIDPROP_INLINE Lane saturated_r12(Lane r12) const {
    return edition_9 ? r12 : min(r12, kR12Saturation);
  }

  GRIDPROP_INLINE Lane fof2_r12(Lane r12) const {
    return min(r12, edition_9 ? 150.0f : kR12Saturation);
  }
};
