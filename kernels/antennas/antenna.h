// A pattern, and an antenna: a pattern with an azimuth off its beam and a gain offset.
#pragma once

#include "antennas/built_in.h"

enum class PatternKind { isotropic, tabulated, dipole, vertical, curtain, yagi };

// As gridprop/products/hf/call.py lists it.
struct Pattern {
  float greatest_gain_dbi;  // no direction or frequency has more
  Ground ground;
  float height_wavelengths;  // of a curtain
  float gain_per_power;
  float columns, rows;  // of a curtain; of a table, its azimuths and frequencies
  // Of a tuned pattern. The block of each channel from the first on follows this struct.
  float first_channel, channels;  // -1 channels: a stack, in which each lane names its block
};

constexpr float kChannelsPerMhz = 200.0f;

GRIDPROP_INLINE Lane block_of(const Pattern& pattern, Lane variant, Lane frequency_mhz) {
  if (pattern.channels < 0.0f) return variant;
  if (pattern.channels == 0.0f)
    return clamp(floor(frequency_mhz - 0.5f), 0.0f, pattern.rows - 1.0f);
  const Lane channel = floor(frequency_mhz * kChannelsPerMhz + 0.5f) - pattern.first_channel;
  return gather(reinterpret_cast<const float*>(&pattern + 1), channel, int(pattern.channels));
}

// Bilinear in a table of [frequency][azimuth][elevation].
GRIDPROP_INLINE Lane tabulated_gain_dbi(const Pattern& pattern, const float* gains, Lane variant,
                                        Lane frequency_mhz, Lane azimuth_deg, Lane elevation_deg) {
  const int size = int(pattern.rows * pattern.columns) * 91;
  const Lane block = block_of(pattern, variant, frequency_mhz);
  const Cell turn = cell_and_weight(azimuth_deg, 361), rise = cell_and_weight(elevation_deg, 91);
  const auto cut = [&](Lane side) {
    const Lane row = block * pattern.columns + wrap(side, pattern.columns);
    return interpolate(gains, size, row * 91.0f + rise.index, rise.weight);
  };
  return lerp(cut(turn.index), cut(turn.index + 1.0f), turn.weight);
}

GRIDPROP_STAGE Lane pattern_gain_dbi(PatternKind kind, const Pattern& pattern, const float* gains,
                                     Lane variant, Lane frequency_mhz, Lane azimuth_deg,
                                     Lane elevation_deg) {
  if (kind == PatternKind::tabulated) {
    return tabulated_gain_dbi(pattern, gains, variant, frequency_mhz, azimuth_deg, elevation_deg);
  }
  const Phasor elevation = phasor(elevation_deg);
  if (kind == PatternKind::vertical) {
    return to_db(max(vertical_gain(pattern.ground, frequency_mhz, elevation), kLeastGain));
  }
  const Phasor azimuth = phasor(azimuth_deg);
  Lane height = variant / kLightMPerUs * frequency_mhz, scale = kHalfWaveDirectivity;
  if (kind == PatternKind::yagi) scale = kHalfWaveDirectivity * yagi_factor(azimuth, elevation);
  if (kind == PatternKind::curtain) {
    height = pattern.height_wavelengths + 0.25f * (pattern.rows - 1.0f);
    scale = pattern.gain_per_power *
            curtain_factor(int(pattern.columns), int(pattern.rows), azimuth, elevation);
  }
  const Lane power =
      horizontal_dipole_power(pattern.ground, height, frequency_mhz, azimuth, elevation);
  return to_db(max(scale * power, kLeastGain));
}

struct Aim {
  Lane off_beam_deg, gain_offset_db;
  Lane variant;  // a dipole's or Yagi's height in metres, or the block of a stack
};

struct Antenna {
  PatternKind kind;
  const Pattern* pattern;
  const float* gains;
  Lane off_beam_deg, gain_offset_db, variant;

  GRIDPROP_INLINE bool isotropic() const { return kind == PatternKind::isotropic; }

  // A ray below the horizon has the horizon's gain.
  GRIDPROP_INLINE Lane gain_dbi(Lane frequency_mhz, Lane elevation_deg) const {
    if (isotropic()) return gain_offset_db;
    return gain_offset_db + pattern_gain_dbi(kind, *pattern, gains, variant, frequency_mhz,
                                             off_beam_deg, clamp(elevation_deg, 0.0f, 90.0f));
  }

  // The best at 0 to 8 degrees, which the composite mode takes.
  GRIDPROP_INLINE Lane low_gain_dbi(Lane frequency_mhz) const {
    if (isotropic()) return gain_offset_db;
    Lane best = -1000.0f;
    GRIDPROP_ROLLED
    for (int angle = 0; angle <= 8; ++angle)
      best = max(best, gain_dbi(frequency_mhz, float(angle)));
    return best;
  }
};
