// The three sources together, and the `noise` kernel.
#pragma once

#include "lanes/launch.h"
#include "p372/sources.h"

// The plain sums that P.842 uses: all sources at their medians, and all at one decile.
struct PowerSum {
  Lane median, high, low;

  GRIDPROP_INLINE PowerSum plus(const Noise& noise) const {
    return {median + noise.median, fma(noise.median, noise.upper, high),
            low + noise.median / noise.lower};
  }
};

// The noise of one place at one frequency, all day long.
struct NoiseSpectrum {
  Noise blocks[kBlocks], man_made, galactic;
  PowerSum steady;
};

// `wanted` has a bit for each block of local time that will be read.
GRIDPROP_STAGE void noise_spectrum(const AtmosphericSite& site, const Environment& environment,
                                   Lane frequency_mhz, int wanted, NoiseSpectrum& spectrum) {
  const Lane log10_frequency = 0.1f * to_db(frequency_mhz);
  GRIDPROP_ROLLED
  for (int block = 0; block < kBlocks; ++block) {
    if (wanted >> block & 1) spectrum.blocks[block] = site.block_noise(block, log10_frequency);
  }
  spectrum.man_made = man_made_noise(log10_frequency, environment);
  spectrum.galactic = galactic_noise(log10_frequency);
  spectrum.steady = PowerSum{0.0f, 0.0f, 0.0f}.plus(spectrum.man_made).plus(spectrum.galactic);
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
GRIDPROP_STAGE Noise total_noise(const Noise& atmospheric, const NoiseSpectrum& spectrum) {
  LogNormalSum upper, lower;
  const auto add = [&](const Noise& noise) {
    upper.add(noise.median, noise.upper);
    lower.add(noise.median, noise.lower);
  };
  add(atmospheric);
  add(spectrum.man_made);
  add(spectrum.galactic);
  return {min(upper.median(), lower.median()), upper.decile(), lower.decile()};
}

template <class Input>
GRIDPROP_INLINE Environment read_environment(const Launch& io, Input input) {
  return {io.get(input, 0), io.get(input, 1), io.get(input, 2), io.get(input, 3)};
}

namespace noise {

GRIDPROP_INLINE void put_levels(const Launch& io, Output median, int plane, const Noise& noise) {
  if (!io.wants_any(int(median), int(median) + 2)) return;
  io.put(median, plane, to_db(noise.median));
  io.put(int(median) + 1, plane, to_db(noise.upper));
  io.put(int(median) + 2, plane, to_db(noise.lower));
}

GRIDPROP_INLINE void run(const Launch& io) {
  AtmosphericSite site;
  atmospheric_site(io.table(Table::atmospheric_noise),
                   place_at(io.get(Input::lat), io.get(Input::lon)), site);
  const Environment environment = read_environment(io, Input::environment);
  const bool total = io.wants_any(Output::noise_total, Output::noise_total_lower);
  const int frequencies = io.count(Input::frequency_mhz);
  GRIDPROP_ROLLED
  for (int f = 0; f < frequencies; ++f) {
    NoiseSpectrum spectrum;
    noise_spectrum(site, environment, io.get(Input::frequency_mhz, f), kAllBlocks, spectrum);
    put_levels(io, Output::noise_man_made, f, spectrum.man_made);
    put_levels(io, Output::noise_galactic, f, spectrum.galactic);
    GRIDPROP_ROLLED
    for (int h = 0; h < io.count(Input::hour); ++h) {
      BlockWeights now;
      weigh_blocks(site.lon_deg, io.get(Input::hour, h), now);
      const Noise atmospheric = atmospheric_noise(spectrum.blocks, now);
      const int plane = h * frequencies + f;
      put_levels(io, Output::noise_atmospheric, plane, atmospheric);
      if (total) put_levels(io, Output::noise_total, plane, total_noise(atmospheric, spectrum));
    }
  }
}

}  // namespace noise
