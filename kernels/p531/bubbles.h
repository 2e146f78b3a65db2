// The probability of equatorial plasma bubbles: IBP (Stolle and others, 2024).
#pragma once

#include "lanes/elementary.h"

// One month of the model.
struct Bubbles {
  float base_rate, rate_per_sfu, lifetime_h, onset_h, spread_h;
  float onset_waves_h[5];
  float shares[360];  // for each degree of longitude, from 180 W
};

// For longitudes from -180 up to 180.
GRIDPROP_INLINE Lane bubble_probability(const Bubbles& model, Lane lon_deg, Phasor lon,
                                        Lane local_time_h, Lane f107) {
  const Lane share = gather(model.shares, floor(lon_deg) + 180.0f, 360);
  const Lane rate =
      max(share * fma(clamp(f107, 80.0f, 200.0f), model.rate_per_sfu, model.base_rate), 0.0f);
  const float* waves = model.onset_waves_h;
  const Phasor twice = lon * lon;
  const Lane onset_h = model.onset_h + waves[0] + waves[1] * lon.sin + waves[2] * lon.cos +
                       waves[3] * twice.sin + waves[4] * twice.cos;
  const Lane age_h = wrap(local_time_h + 12.0f, 24.0f) - 12.0f - onset_h;
  const float ratio = model.spread_h / model.lifetime_h;
  const Lane z = (age_h / model.spread_h - ratio) * 0.70710678f, t = 2.0f / (2.0f + abs(z));
  const Lane tail = 0.5f * t * exponential(-z * z) *
                    polynomial(t, 0.2820983f, 0.2818628f, 0.2504863f, 0.1535136f, 0.1477911f,
                               -0.071976f, -0.0887949f, 0.0450229f);
  const Lane born = select(z < 0.0f, tail, 1.0f - tail);  // (1 + erf z) / 2
  const Lane count = rate * born * exponential(0.5f * ratio * ratio - age_h / model.lifetime_h);
  // The series keeps the digits that 1 - exp(-x) loses.
  return select(count < 0.03f, count * polynomial(count, 1.0f, -0.5f, 1.0f / 6.0f),
                1.0f - exponential(-count));
}
