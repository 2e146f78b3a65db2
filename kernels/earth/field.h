// The Earth's magnetic field, from Gauss coefficients: [g, h][order m][degree n].
#pragma once

#include "earth/sphere.h"

constexpr int kFieldTerms = 7, kIgrfTerms = 14;  // to degree 6, and all of the IGRF
constexpr float kGyrofrequencyMhzPerGauss = 2.8f;

struct Field {
  Lane north_gauss, east_gauss, down_gauss;

  // P.1239 eq. (10).
  GRIDPROP_INLINE Lane dip_deg() const {
    return atan2_deg(down_gauss, hypotenuse(north_gauss, east_gauss));
  }

  // P.1239 eq. (9) and (11).
  GRIDPROP_INLINE Lane gyrofrequency_mhz() const {
    return kGyrofrequencyMhzPerGauss *
           sqrt(square(north_gauss) + square(east_gauss) + square(down_gauss));
  }
};

// P.1239 eq. (5) to (7). P / cos(lat) is carried in place of P, since it is finite at the poles.
template <int kTerms = kFieldTerms>
GRIDPROP_INLINE Field sum_harmonics(const float* model, Phasor lat, Phasor lon, Lane radius_ratio) {
  Field field = {0.0f, 0.0f, 0.0f};
  Phasor wave = {1.0f, 0.0f};
  Lane diagonal = 1.0f, first_decay = square(radius_ratio);
  GRIDPROP_UNROLL
  for (int m = 0; m < kTerms; ++m) {
    const Lane divided_by = m ? lat.cos : Lane(1.0f);
    Lane reduced = diagonal, previous = 0.0f, decay = first_decay;
    Lane slope = float(m) * lat.sin * diagonal, previous_slope = 0.0f;
    GRIDPROP_UNROLL
    for (int n = m; n < kTerms; ++n) {
      if (n > m) {
        const float kappa = float((n - 1) * (n - 1) - m * m) / float((2 * n - 1) * (2 * n - 3));
        const Lane next_slope =
            lat.sin * slope - lat.cos * divided_by * reduced - kappa * previous_slope;
        const Lane next = lat.sin * reduced - kappa * previous;
        previous_slope = slope;
        previous = reduced;
        slope = next_slope;
        reduced = next;
        decay *= radius_ratio;
      }
      const float g = model[m * kTerms + n], h = model[(kTerms + m) * kTerms + n];
      const Lane in_phase = decay * (g * wave.cos + h * wave.sin);
      field.north_gauss -= slope * in_phase;
      field.down_gauss += float(n + 1) * divided_by * reduced * in_phase;
      if (m) field.east_gauss += float(m) * decay * reduced * (h * wave.cos - g * wave.sin);
    }
    diagonal *= divided_by;
    first_decay *= radius_ratio;
    wave = wave * lon;
  }
  return field;
}

GRIDPROP_CALLED Field synthesise(const float* model, Phasor lat, Phasor lon, Lane radius_ratio) {
  return sum_harmonics(model, lat, lon, radius_ratio);
}

// As in gridprop/data/tables.json. Here they become operands, and a GPU never loads them.
// clang-format off
GRIDPROP_TABLE float kModel1960[2 * kFieldTerms * kFieldTerms] = {
    0, 0.304112f, 0.024035f, -0.031518f, -0.041794f, 0.016256f, -0.019523f,
    0, 0.021474f, -0.051253f, 0.06213f, -0.045298f, -0.034407f, -0.004853f,
    0, 0, -0.013381f, -0.024898f, -0.021795f, -0.019447f, 0.003212f,
    0, 0, 0, -0.006496f, 0.007008f, -0.000608f, 0.021413f,
    0, 0, 0, 0, -0.002044f, 0.002775f, 0.001051f,
    0, 0, 0, 0, 0, 0.000697f, 0.000227f,
    0, 0, 0, 0, 0, 0, 0.001115f,
    0, 0, 0, 0, 0, 0, 0,
    0, -0.057989f, 0.033124f, 0.01487f, -0.011825f, -0.000796f, -0.005758f,
    0, 0, -0.001579f, -0.004075f, 0.010006f, -0.002f, -0.008735f,
    0, 0, 0, 0.00021f, 0.00043f, 0.004597f, -0.003406f,
    0, 0, 0, 0, 0.001385f, 0.002421f, -0.000118f,
    0, 0, 0, 0, 0, -0.001218f, -0.001116f,
    0, 0, 0, 0, 0, 0, -0.000325f,
};
// clang-format on

GRIDPROP_STAGE Field field_1960(const Place& place, float height_km) {
  return sum_harmonics(kModel1960, place.lat, place.lon,
                       kEarthRadiusKm / (kEarthRadiusKm + height_km));
}

// The whole IGRF at sea level, for a geodetic latitude.
GRIDPROP_CALLED Field field_igrf(const float* model, Phasor lat, Phasor lon) {
  constexpr float kEccentricitySquared = 6.69437999e-3f;  // of WGS 84
  const Lane normal_km = 6378.137f / sqrt(1.0f - kEccentricitySquared * square(lat.sin));
  const Lane axial_km = normal_km * lat.cos,
             polar_km = normal_km * (1.0f - kEccentricitySquared) * lat.sin;
  const Lane inverse = 1.0f / hypotenuse(axial_km, polar_km);
  const Phasor geocentric = {axial_km * inverse, polar_km * inverse};
  const Field field = sum_harmonics<kIgrfTerms>(model, geocentric, lon, 6371.2f * inverse);
  const Phasor level =
      Phasor{field.north_gauss, field.down_gauss} * geocentric * Phasor{lat.cos, -lat.sin};
  return {level.cos, field.east_gauss, level.sin};
}

// P.1239 eq. (4).
GRIDPROP_INLINE Lane modified_dip_deg(const Place& place, Lane dip_deg) {
  return atan2_deg(dip_deg * kRadiansPerDegree, sqrt(place.lat.cos));
}

GRIDPROP_INLINE Lane geomagnetic_latitude_deg(const Place& place, float pole_lat, float pole_lon) {
  return 90.0f - acos_deg(dot(place.up(), place_at(pole_lat, pole_lon).up()));
}
