// Wire antennas with sinusoidal currents, and their images in flat ground. Gains are power ratios.
#pragma once

#include "antennas/ground.h"

constexpr float kHalfWaveDirectivity = 1.641f;
constexpr float kLeastGain = 1e-3f;
constexpr float kLightMPerUs = 299.792458f;
constexpr float kScreenWavelengths = 0.25f;
constexpr float kYagiSpacingWavelengths = 0.15f;
constexpr float kYagiGainPerPower = 73.1f / 19.113f;

// [cos(pi/2 cos psi) / sin^2 psi]^2, which tends to (pi/4)^2 along the wire.
GRIDPROP_INLINE Lane half_wave_factor(Lane cos_off_wire) {
  const Lane short_of_end = max(1.0f - abs(cos_off_wire), 1e-6f);
  return square(sin_acute(90.0f * short_of_end) / (short_of_end * (2.0f - short_of_end)));
}

// This is what a direction settles of the gain of horizontal wires, whatever the frequency.
struct HorizontalDirection {
  Lane sin_elevation;
  Lane across, in_plane;  // the gain in free space of each polarisation
};

// The wires have `scale` times the power of one half-wave dipole, whose broadside counts as 1.
GRIDPROP_INLINE HorizontalDirection horizontal_direction(Lane scale, Phasor azimuth,
                                                         Phasor elevation) {
  const Lane power = scale * half_wave_factor(azimuth.sin * elevation.cos);
  return {elevation.sin, power * square(azimuth.cos), power * square(azimuth.sin * elevation.sin)};
}

GRIDPROP_INLINE Lane horizontal_gain(Ground ground, Lane height_wavelengths, Lane frequency_mhz,
                                     const HorizontalDirection& direction) {
  const Reflections off_ground = reflections(ground, frequency_mhz, direction.sin_elevation);
  const Phasor lead = phasor(360.0f * height_wavelengths * direction.sin_elevation);
  // In the plane of the ray the image is reversed, which a further quarter of a turn stands for.
  return direction.across * power_with_image(off_ground.horizontal, lead) +
         direction.in_plane * power_with_image(off_ground.vertical, {-lead.sin, lead.cos});
}

// Power from `count` sources in phase, half a wavelength apart.
GRIDPROP_INLINE Lane array_factor(int count, Lane cos_off_axis) {
  const Phasor step = phasor(180.0f * cos_off_axis);
  Phasor sum = {1.0f, 0.0f};
  GRIDPROP_ROLLED
  for (int k = 1; k < count; ++k) {
    sum = sum * step;
    sum.cos += 1.0f;
  }
  return norm(sum);
}

// What a curtain's other dipoles and its screen make of the power of one at its centre.
GRIDPROP_INLINE Lane curtain_factor(int columns, int rows, Phasor azimuth, Phasor elevation) {
  const Lane forward = max(azimuth.cos * elevation.cos, 0.0f);
  return array_factor(columns, azimuth.sin * elevation.cos) * array_factor(rows, elevation.sin) *
         square(sin_deg(360.0f * kScreenWavelengths * forward));
}

// What a Yagi's reflector and director make of the power of its driven element. Their currents
// are those of gridprop/antennas/built_in.py.
GRIDPROP_INLINE Lane yagi_factor(Phasor azimuth, Phasor elevation) {
  const Phasor lead = phasor(360.0f * kYagiSpacingWavelengths * azimuth.cos * elevation.cos);
  const Phasor reflector = Phasor{-0.3104f, 0.1750f} * Phasor{lead.cos, -lead.sin};
  const Phasor director = Phasor{-0.5539f, -0.4223f} * lead;
  return kYagiGainPerPower *
         norm({reflector.cos + 1.0f + director.cos, reflector.sin + director.sin});
}

// This is what a direction settles of the gain of a vertical, whatever the frequency.
struct VerticalDirection {
  Lane sin_elevation;
  Phasor direct;  // the field without the image, whose norm is a gain
};

GRIDPROP_INLINE VerticalDirection vertical_direction(Phasor elevation) {
  const Phasor along = phasor(90.0f * elevation.sin);
  const Lane scale = sqrt(0.5f * kHalfWaveDirectivity / max(square(elevation.cos), 1e-6f));
  return {elevation.sin, {scale * along.cos, scale * (along.sin - elevation.sin)}};
}

GRIDPROP_INLINE Lane vertical_gain(Ground ground, Lane frequency_mhz,
                                   const VerticalDirection& direction) {
  return power_with_image(reflections(ground, frequency_mhz, direction.sin_elevation).vertical,
                          direction.direct);
}
