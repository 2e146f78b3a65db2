// Sea gain, P.1147 eq. (3) to (7).
#pragma once

#include "p1147/losses.h"

namespace lfmf {

// One terminal's, from its distances along the path to the sea and to the next land.
GRIDPROP_INLINE Lane sea_gain_db(Lane ideal_db, Lane frequency_khz, Lane sea_km, Lane land_km,
                                 Lane land_fraction) {
  const Mask mf = frequency_khz >= kMfFromKhz;
  const Lane per_km = frequency_khz / (1000.0f * square(max(ideal_db, 1e-6f)));
  const Lane inland = min(sea_km * per_km * select(mf, 1.4f, 0.30f), 1.0f);
  const Lane narrow = land_fraction * max(1.0f - land_km * per_km * select(mf, 1.2f, 0.25f), 0.0f);
  return max(ideal_db * (1.0f - inland - narrow), 0.0f);
}

}  // namespace lfmf
