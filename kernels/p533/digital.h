// Digital systems: multimode interference (P.533 section 10.2) and equatorial scatter (10.3).
#pragma once

#include "p533/circuit.h"
#include "p533/performance.h"

constexpr int kModes = 9, kFirstF2Mode = 3;
constexpr float kInterferenceDecileDb = 9.43398113f;  // 5 and 8 dB in quadrature
constexpr float kScatterShare = 0.056f, kScatterSpreadMs = 1.0f, kScatterSpreadHz = 3.0f;

GRIDPROP_INLINE Lane composite_spread_ms(Lane distance_km) {
  return clamp(3.0f + (distance_km - 7000.0f) * (2.0f / 13000.0f), 3.0f, 5.0f);
}

// The share of days with equatorial scatter at one point, Appendix 1.
GRIDPROP_INLINE Lane scatter_probability(Lane dip_deg, Lane local_time_hours, Lane r12, int month) {
  const auto ramp = [](Lane x) {
    x = clamp(x, 0.0f, 1.0f);
    return x * x * (3.0f - 2.0f * x);
  };
  const Lane night = ramp(0.25f * (7.0f - local_time_hours)) + ramp(local_time_hours - 19.0f);
  return ramp(0.1f * (25.0f - abs(dip_deg))) * night * min(0.1f + 0.008f * r12, 1.0f) *
         (0.55f + 0.45f * sin_deg(60.0f * (float(month) - 1.5f)));
}

// The modes as a modem meets them.
struct Channel {
  Lane signal_power;
  Lane interference_ratio_db;  // S/I less the protection ratio A; NaN with no interference
  Lane multimode_percent, scatter_percent;
};

// Steps 2 to 9. A mode that does not count has no power.
GRIDPROP_STAGE Channel channel_of(const DigitalSystem& system, const Lane* power,
                                  const Lane* delay_ms) {
  Lane dominant = 0.0f, dominant_f2 = 0.0f, first_ms = 1e6f;
  GRIDPROP_ROLLED
  for (int m = 0; m < kModes; ++m) {
    dominant = max(dominant, power[m]);
    if (m >= kFirstF2Mode) dominant_f2 = max(dominant_f2, power[m]);
  }
  const Lane threshold = select(system.amplitude_ratio_db > 0.0f,
                                dominant * from_db(-system.amplitude_ratio_db), dominant);
  const auto active = [&](int m) { return power[m] >= threshold && power[m] > 0.0f; };
  const auto harmful = [&](Lane peak, Lane offset_in_sigmas) {
    const Lane scatter = kScatterShare * peak * exponential(-0.5f * square(offset_in_sigmas));
    return only_if(scatter > threshold, scatter);
  };
  GRIDPROP_ROLLED
  for (int m = 0; m < kModes; ++m)
    first_ms = select(active(m), min(first_ms, delay_ms[m]), first_ms);

  Lane signal = 0.0f, late = 0.0f;
  Lane scatter = 2.0f * harmful(only_if(dominant_f2 >= dominant, dominant),
                                system.frequency_window_hz * (0.5f / kScatterSpreadHz));
  GRIDPROP_ROLLED
  for (int m = 0; m < kModes; ++m) {
    const Lane slack_ms = system.time_window_ms - (delay_ms[m] - first_ms);
    const Lane in_window = only_if(active(m) && slack_ms >= 0.0f, power[m]);
    signal += in_window;
    late += only_if(active(m) && slack_ms < 0.0f, power[m]);
    if (m >= kFirstF2Mode) scatter += harmful(in_window, slack_ms / kScatterSpreadMs);
  }

  const auto ratio_db = [&](Lane interference) {
    return to_db(signal / max(interference, 1e-30f)) - system.amplitude_ratio_db;
  };
  const auto survival_percent = [&](Lane interference) {
    return select(interference > 0.0f,
                  reliability_percent(ratio_db(interference), kInterferenceDecileDb), 100.0f);
  };
  return {signal, or_missing(late > 0.0f, ratio_db(late)), survival_percent(late),
          survival_percent(scatter)};
}
