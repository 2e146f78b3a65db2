// The NeQuick 2 profile of electron density (ICTP, release 2.1.0).
#pragma once

#include "earth/sphere.h"
#include "p1239/solar.h"

constexpr float kNeQuickRadiusKm = 6371.2f;
constexpr float kGreatestFlux = 193.0f;
constexpr float kEPeakKm = 120.0f, kEBottomThicknessKm = 5.0f;
constexpr float kDensityPerMhz2 = 0.124f;  // in units of 1e11 per cubic metre, as are all densities
GRIDPROP_TABLE float kNeQuickSeason[12] = {1, 1, 0, 0, -1, -1, -1, -1, 0, 0, 1, 1};

// A smooth choice. Both weights are formed, because `high` can be huge where its own vanishes.
GRIDPROP_INLINE Lane mix(Lane high, Lane low, Lane x) {
  const Lane lesser = exponential(-min(abs(x), 50.0f));
  const Mask up = x > 0.0f;
  return fma(select(up, low, high), lesser, select(up, high, low)) / (1.0f + lesser);
}

// This is `mix` for a steep choice between values of like size, which is nearly always settled.
GRIDPROP_INLINE Lane steep_mix(Lane high, Lane low, Lane x) {
  const Mask is_open = abs(x) < 20.0f;
  const Lane settled = select(x > 0.0f, high, low);
  return any(is_open) ? select(is_open, mix(high, low, x), settled) : settled;
}

GRIDPROP_INLINE Lane epstein(Lane x) {
  const Lane decay = exponential(-min(abs(x), 50.0f));
  return decay / square(1.0f + decay);
}

// NeQuick's own table, with one more node on every side; four-point Lagrange each way.
GRIDPROP_STAGE Lane nequick_modified_dip_deg(const float* table, Lane lat_deg, Lane lon_deg) {
  constexpr int kRow = 183;
  const auto cubic = [](Lane x, Lane a, Lane b, Lane c, Lane d) {
    const Lane outer = x * (x - 1.0f) * (1.0f / 6.0f), inner = 0.5f * (x + 1.0f) * (x - 2.0f);
    return outer * ((x + 1.0f) * d - (x - 2.0f) * a) + inner * ((x - 1.0f) * b - x * c);
  };
  const Cell row = cell_and_weight(lat_deg + 90.0f, 181);
  const Cell column = cell_and_weight(0.5f * (lon_deg + 180.0f), 181);
  const Lane corner = row.index * float(kRow) + column.index;
  const auto along = [&](int i) {
    const auto node = [&](int j) { return gather(table + i * kRow + j, corner, 180 * kRow - 3); };
    return cubic(column.weight, node(0), node(1), node(2), node(3));
  };
  return cubic(row.weight, along(0), along(1), along(2), along(3));
}

struct Epoch {
  float season;
  Lane root_flux, r12;
  Vector sun;
};

GRIDPROP_INLINE Epoch nequick_epoch(int month, Lane hour, Lane f107) {
  const Lane flux = min(f107, kGreatestFlux);
  const Lane anomaly = 0.9856f * (30.5f * float(month) - 15.0f + (18.0f - hour) / 24.0f) - 3.289f;
  const Phasor orbit = phasor(anomaly), lon = phasor(180.0f - 15.0f * hour);
  const Lane sin =
      0.39782f * sin_deg(anomaly + orbit.sin * (1.916f + 0.040f * orbit.cos) + 282.634f);
  const Lane cos = sqrt(1.0f - square(sin));
  return {kNeQuickSeason[month - 1],
          sqrt(flux),
          r12_from_flux(flux),
          {cos * lon.cos, cos * lon.sin, sin}};
}

struct Profile {
  Lane fof2_mhz, m3000;
  Lane f2_peak_km, f2_amplitude, f2_inverse_thickness, topside_scale_km;
  Lane f1_peak_km, f1_amplitude, f1_inverse_bottom_thickness;
  Lane e_amplitude, e_inverse_top_thickness;

  GRIDPROP_INLINE Lane bottomside(Lane height_km) const {
    const auto layer = [](Lane amplitude, Lane x) {
      return only_if(abs(x) <= 25.0f, amplitude * epstein(x));
    };
    const Lane steepen = max(0.2f * (95.0f - height_km), 1.0f), from_peak = height_km - f2_peak_km;
    const Lane fade = steepen * exponential(10.0f / (1.0f + abs(from_peak)));
    const Lane f1_rate =
        f1_inverse_bottom_thickness * select(height_km > f1_peak_km, 1.0f / 0.6f, 1.0f);
    const Lane e_rate =
        select(height_km > kEPeakKm, e_inverse_top_thickness, 1.0f / kEBottomThicknessKm);
    const Lane always = layer(f2_amplitude, steepen * from_peak * f2_inverse_thickness) +
                        layer(e_amplitude, fade * (height_km - kEPeakKm) * e_rate);
    if (!any(f1_amplitude > 0.0f)) return always;  // night
    return always + layer(f1_amplitude, fade * (height_km - f1_peak_km) * f1_rate);
  }

  GRIDPROP_INLINE Lane topside(Lane height_km) const {
    const Lane above = max(height_km - f2_peak_km, 0.0f);
    const Lane base = 100.0f * topside_scale_km + 0.125f * above;
    return f2_amplitude * epstein(above * base / (topside_scale_km * (base + 12.5f * above)));
  }
};

// The E and F1 amplitudes are what the other layers leave of each peak, in exactly five passes.
GRIDPROP_STAGE void find_lower_layers(Lane foe, Profile& p) {
  p.f1_peak_km = 0.5f * (p.f2_peak_km + kEPeakKm);
  const Lane apart_km = p.f1_peak_km - kEPeakKm;
  p.f1_inverse_bottom_thickness = 2.0f / apart_km;
  p.e_inverse_top_thickness = min(p.f1_inverse_bottom_thickness, 1.0f / 7.0f);
  const auto left_by_f2 = [&](Lane peak, Lane height_km) {
    return peak - p.f2_amplitude * epstein((height_km - p.f2_peak_km) * p.f2_inverse_thickness);
  };
  const Lane e_peak = kDensityPerMhz2 * square(foe), e_room = left_by_f2(e_peak, kEPeakKm);
  Lane e = 4.0f * e_room;
  p.f1_amplitude = 0.0f;
  // Below foE = 1.9 MHz the switches leave no trace of an F1 layer.
  if (any(foe > 1.9f)) {
    const Lane by_day = steep_mix(1.4f * foe, 0.0f, 1000.0f * (foe - 2.0f));
    const Lane above_e = steep_mix(by_day, 0.0f, 1000.0f * (by_day - foe));
    const Lane fof1 = steep_mix(above_e, 0.85f * above_e, 60.0f * (0.85f * p.fof2_mhz - above_e));
    const Lane f1_peak = kDensityPerMhz2 * square(max(fof1, 1e-6f));
    const Lane f1_room = left_by_f2(f1_peak, p.f1_peak_km);
    const Lane e_at_f1 = epstein(apart_km * p.e_inverse_top_thickness);
    constexpr float kF1AtE = 0.104993585f;  // the E peak is always two thicknesses below
    Lane f1 = 0.0f, shared_e = 4.0f * e_peak;
    GRIDPROP_ROLLED
    for (int pass = 0; pass < 5; ++pass) {
      f1 = 4.0f * (f1_room - shared_e * e_at_f1);
      f1 = mix(f1, 0.8f * f1_peak, f1 - 0.8f * f1_peak);
      shared_e = 4.0f * (e_room - f1 * kF1AtE);
    }
    const Mask has_f1 = fof1 > 0.5f && f1 >= 0.0f;
    p.f1_amplitude = only_if(has_f1, f1);
    e = select(has_f1, shared_e, e);
  }
  p.e_amplitude = steep_mix(e, 0.005f, 60.0f * (e - 0.005f));
}

// The F2 layer. Returns foE, from which `find_lower_layers` finishes the profile.
GRIDPROP_STAGE Lane find_f2_layer(const Epoch& epoch, const Vector& up, Lane lat_deg, Lane fof2,
                                  Lane m3000, Profile& p) {
  // The sun's height is formed, not its zenith angle, which at night would round to 90 degrees.
  const Lane zenith = acos_deg(dot(up, epoch.sun));
  const Lane height_deg = mix(0.24f * exponential(20.0f - 0.2f * zenith), 90.0f - zenith,
                              12.0f * (zenith - 86.23292796f));
  const Lane season = 1.112f + 0.019f * epoch.season * mix(1.0f, -1.0f, 0.3f * lat_deg);
  const Lane foe =
      sqrt(square(season) * epoch.root_flux * power(sin_acute(height_deg), 0.6f) + 0.49f);

  const Lane ratio = fof2 / foe, m2 = square(m3000);
  const Lane correction = 0.253f / (mix(ratio, 1.75f, 20.0f * (ratio - 1.75f)) - 1.215f) - 0.012f;
  p.fof2_mhz = fof2;
  p.m3000 = m3000;
  p.f2_peak_km =
      1490.0f * m3000 * sqrt((0.0196f * m2 + 1.0f) / (1.2967f * m2 - 1.0f)) / (m3000 + correction) -
      176.0f;
  p.f2_amplitude = 4.0f * kDensityPerMhz2 * square(fof2);
  const Lane gradient = exp2(-3.467f * kLog2E + 1.714f * log2(fof2) + 2.02f * log2(m3000));
  p.f2_inverse_thickness = gradient / (38.5f / 4.0f * p.f2_amplitude);
  const Lane k = 3.22f - 0.0538f * fof2 + 0.00257f * epoch.r12 +
                 p.f2_peak_km * (0.113f * p.f2_inverse_thickness - 0.00664f);
  p.topside_scale_km = mix(k, 1.0f, 2.0f * (k - 1.0f)) / p.f2_inverse_thickness;
  return foe;
}

GRIDPROP_STAGE Lane density(Lane foe, Lane height_km, Profile& profile) {
  const Mask below = height_km <= profile.f2_peak_km;
  const Lane above = any(!below) ? profile.topside(height_km) : Lane(0.0f);
  if (!any(below)) return above;
  find_lower_layers(foe, profile);
  return select(below, profile.bottomside(height_km), above);
}
