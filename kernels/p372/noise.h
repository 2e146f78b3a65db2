// The three sources together, and the `noise` kernel.
#pragma once

#include "lanes/launch.h"
#include "p372/sources.h"

// The plain sums that P.842 uses: all sources at their medians, and all at one decile.
struct PowerSum {
  Lane median, high, low;

  GRIDPROP_INLINE PowerSum plus(const Noise& noise) const {
    return {median + noise.median, fma(noise.median, noise.upper, high),
            low + quotient(noise.median, noise.lower)};
  }
};

GRIDPROP_INLINE Lane log10_of(Lane frequency_mhz) { return 0.1f * to_db(frequency_mhz); }

// Of the sources that do not change with the hour.
GRIDPROP_INLINE PowerSum steady_noise(Lane log10_frequency, const Environment& environment) {
  return PowerSum{0.0f, 0.0f, 0.0f}
      .plus(man_made_noise(log10_frequency, environment))
      .plus(galactic_noise(log10_frequency));
}

// One side of the statistical total: log-normal powers, summed by matching their moments.
struct LogNormalSum {
  Lane medians = 0.0f, mean = 0.0f, variance = 0.0f, widest = 0.0f;

  GRIDPROP_INLINE void add(Lane median, Lane decile) {
    // Scaled, so that the square of the strongest noise stays within float32.
    median *= kScale;
    const Lane root_spread = exponential(0.5f * square(logarithm(decile) * (1.0f / kSigmas)));
    medians += median;
    mean += median * root_spread;
    variance += square(median * root_spread) * (square(root_spread) - 1.0f);
    widest = max(widest, decile);
  }

  GRIDPROP_INLINE Lane log_variance() const {
    constexpr float kTwelveDb = 15.8489319f;
    return max(logarithm(select(widest > kTwelveDb, square(mean / medians),
                                1.0f + variance / square(mean))),
               0.0f);
  }

  GRIDPROP_INLINE Lane median() const {
    return mean / kScale * exponential(-0.5f * log_variance());
  }
  GRIDPROP_INLINE Lane decile() const { return exponential(kSigmas * sqrt(log_variance())); }

  static constexpr float kSigmas = 1.282f, kScale = 1e-9f;
};

// P.372's statistical total. Each side gives a median, and the lower one is reported.
GRIDPROP_STAGE Noise total_noise(const Noise& atmospheric, const Noise& man_made,
                                 const Noise& galactic) {
  LogNormalSum upper, lower;
  const auto add = [&](const Noise& noise) {
    upper.add(noise.median, noise.upper);
    lower.add(noise.median, noise.lower);
  };
  add(atmospheric);
  add(man_made);
  add(galactic);
  return {min(upper.median(), lower.median()), upper.decile(), lower.decile()};
}

template <class Input>
GRIDPROP_INLINE Environment read_environment(const Launch& io, Input input) {
  return {io.get(input, 0), io.get(input, 1), io.get(input, 2), io.get(input, 3)};
}

namespace noise {

GRIDPROP_INLINE void put_levels(const Launch& io, Output median, Output upper, Output lower,
                                int plane, const Noise& noise) {
  if (!io.wants(median, upper, lower)) return;
  io.put(median, plane, to_db(noise.median));
  io.put(upper, plane, to_db(noise.upper));
  io.put(lower, plane, to_db(noise.lower));
}

GRIDPROP_INLINE void run(const Launch& io, int) {
  using O = Output;
  const Lane lat_deg = io.get(Input::lat), lon_deg = io.get(Input::lon);
  const AtmosphericCurves curves = atmospheric_curves(io.table(Table::atmospheric_noise), lat_deg);
  const NoiseGrades grades = noise_grades(curves, lat_deg, lon_deg);
  const int frequencies = io.count(Input::frequency_mhz);
  GRIDPROP_ROLLED
  for (int f = 0; f < frequencies; ++f) {
    const Lane log10_frequency = log10_of(io.get(Input::frequency_mhz, f));
    Noise blocks[kBlocks];
    GRIDPROP_ROLLED
    for (int b = 0; b < kBlocks; ++b) blocks[b] = curves.of(b).noise(grades.db[b], log10_frequency);
    const Noise man_made =
        man_made_noise(log10_frequency, read_environment(io, Input::environment));
    const Noise galactic = galactic_noise(log10_frequency);
    put_levels(io, O::noise_man_made, O::noise_man_made_upper, O::noise_man_made_lower, f,
               man_made);
    put_levels(io, O::noise_galactic, O::noise_galactic_upper, O::noise_galactic_lower, f,
               galactic);
    GRIDPROP_ROLLED
    for (int h = 0; h < io.count(Input::hour); ++h) {
      const Noise atmospheric = atmospheric_noise(weigh_blocks(lon_deg, io.get(Input::hour, h)),
                                                  [&](int b) { return blocks[b]; });
      const int plane = h * frequencies + f;
      put_levels(io, O::noise_atmospheric, O::noise_atmospheric_upper, O::noise_atmospheric_lower,
                 plane, atmospheric);
      if (!io.wants(O::noise_total, O::noise_total_upper, O::noise_total_lower)) continue;
      put_levels(io, O::noise_total, O::noise_total_upper, O::noise_total_lower, plane,
                 total_noise(atmospheric, man_made, galactic));
    }
  }
}

}  // namespace noise
