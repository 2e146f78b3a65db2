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

// This is where a direction lies in each block of a table of [frequency][azimuth][elevation].
struct TableDirection {
  Lane left, right;  // the entries below it, at the azimuths on either side
  Lane azimuth_weight, elevation_weight;
};

GRIDPROP_INLINE TableDirection table_direction(const Pattern& pattern, Lane azimuth_deg,
                                               Lane elevation_deg) {
  const Cell turn = cell_and_weight(azimuth_deg, 361), rise = cell_and_weight(elevation_deg, 91);
  const auto entry = [&](Lane side) { return wrap(side, pattern.columns) * 91.0f + rise.index; };
  return {entry(turn.index), entry(turn.index + 1.0f), turn.weight, rise.weight};
}

// The gain is bilinear in azimuth and elevation.
GRIDPROP_INLINE Lane tabulated_gain_dbi(const Pattern& pattern, const float* gains, Lane variant,
                                        Lane frequency_mhz, const TableDirection& direction) {
  const int size = int(pattern.rows * pattern.columns) * 91;
  const Lane first = block_of(pattern, variant, frequency_mhz) * (pattern.columns * 91.0f);
  const auto cut = [&](Lane entry) {
    return interpolate(gains, size, first + entry, direction.elevation_weight);
  };
  return lerp(cut(direction.left), cut(direction.right), direction.azimuth_weight);
}

// This is all of a pattern's work that needs no frequency. The kind of pattern picks the member.
union Direction {
  TableDirection table;
  HorizontalDirection horizontal;
  VerticalDirection vertical;
};

GRIDPROP_STAGE Direction direction_in(PatternKind kind, const Pattern& pattern, Lane azimuth_deg,
                                      Lane elevation_deg) {
  Direction direction;
  if (kind == PatternKind::tabulated) {
    direction.table = table_direction(pattern, azimuth_deg, elevation_deg);
    return direction;
  }
  const Phasor elevation = phasor(elevation_deg);
  if (kind == PatternKind::vertical) {
    direction.vertical = vertical_direction(elevation);
    return direction;
  }
  const Phasor azimuth = phasor(azimuth_deg);
  Lane scale = kHalfWaveDirectivity;
  if (kind == PatternKind::yagi) scale = kHalfWaveDirectivity * yagi_factor(azimuth, elevation);
  if (kind == PatternKind::curtain) {
    scale = pattern.gain_per_power *
            curtain_factor(int(pattern.columns), int(pattern.rows), azimuth, elevation);
  }
  direction.horizontal = horizontal_direction(scale, azimuth, elevation);
  return direction;
}

GRIDPROP_INLINE Lane built_in_gain(PatternKind kind, const Pattern& pattern, Lane height_m,
                                   Lane frequency_mhz, const Direction& direction) {
  if (kind == PatternKind::vertical)
    return max(vertical_gain(pattern.ground, frequency_mhz, direction.vertical), kLeastGain);
  const Lane height_wavelengths =
      kind == PatternKind::curtain
          ? Lane(pattern.height_wavelengths + 0.25f * (pattern.rows - 1.0f))
          : height_m * (1.0f / kLightMPerUs) * frequency_mhz;
  return max(
      horizontal_gain(pattern.ground, height_wavelengths, frequency_mhz, direction.horizontal),
      kLeastGain);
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

  // A ray below the horizon has the horizon's gain. An isotropic antenna reads no direction.
  GRIDPROP_INLINE Direction toward(Lane elevation_deg) const {
    if (isotropic()) return {};
    return direction_in(kind, *pattern, off_beam_deg, clamp(elevation_deg, 0.0f, 90.0f));
  }

  GRIDPROP_INLINE Lane gain_dbi(Lane frequency_mhz, const Direction& direction) const {
    if (isotropic()) return gain_offset_db;
    if (kind == PatternKind::tabulated)
      return gain_offset_db +
             tabulated_gain_dbi(*pattern, gains, variant, frequency_mhz, direction.table);
    return gain_offset_db + to_db(built_in_gain(kind, *pattern, variant, frequency_mhz, direction));
  }

  // Returns the pattern's gain as a power ratio. It leaves out `gain_offset_db`, which a caller
  // can add once for all directions and frequencies.
  GRIDPROP_INLINE Lane pattern_gain(Lane frequency_mhz, const Direction& direction) const {
    if (isotropic()) return 1.0f;
    if (kind == PatternKind::tabulated)
      return from_db(tabulated_gain_dbi(*pattern, gains, variant, frequency_mhz, direction.table));
    return built_in_gain(kind, *pattern, variant, frequency_mhz, direction);
  }

  // This is for an elevation that serves one frequency alone.
  GRIDPROP_INLINE Lane gain_dbi(Lane frequency_mhz, Lane elevation_deg) const {
    return gain_dbi(frequency_mhz, toward(elevation_deg));
  }

  // The best at 0 to 8 degrees, which the composite mode takes.
  GRIDPROP_INLINE Lane low_gain_dbi(Lane frequency_mhz) const {
    if (isotropic()) return gain_offset_db;
    Lane best = 0.0f;
    GRIDPROP_ROLLED
    for (int angle = 0; angle <= 8; ++angle)
      best = max(best, pattern_gain(frequency_mhz, toward(float(angle))));
    return gain_offset_db + to_db(best);
  }
};
