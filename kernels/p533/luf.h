// The lowest usable frequency, P.533 section 9: the first of 2.0, 2.1, ... 30 MHz whose SNR is
// enough. A band of ten is tried only if a bound on its SNR allows that it could be.
#pragma once

#include "p533/prediction.h"

constexpr int kFirstTenth = 20, kLastTenth = 300;
// Within a band, atmospheric noise is never this far below both its ends. It covers rounding too.
constexpr float kBoundMarginDb = 0.5f;

// What bounds the sum of eq. (20) from below, for each number of hops.
struct LeastAbsorbers {
  Absorber by_hops[kMostF2Hops];  // the sum of the factors, the least 1 / foE, the greatest fL
};

GRIDPROP_STAGE void bound_absorbers(const ModesHour& hour, LeastAbsorbers& least) {
  GRIDPROP_ROLLED
  for (int n = hour.modes.fewest_hops; n <= kMostF2Hops; ++n) {
    Absorber bound = {0.0f, 1000.0f, 0.0f};
    GRIDPROP_ROLLED
    for (int k = first_crossing(n); k < first_crossing(n + 1); ++k) {
      const Absorber& point = hour.absorber(k);
      bound = {bound.factor + point.factor, min(bound.inverse_foe, point.inverse_foe),
               max(bound.longitudinal_gyrofrequency_mhz, point.longitudinal_gyrofrequency_mhz)};
    }
    least.by_hops[n - 1] = bound;
  }
}

// With no antennas. Each loss is taken at the end of the band where it is least, and no mode is
// screened. In edition 9 the ray changes with frequency, so only its run over the ground counts.
GRIDPROP_STAGE Lane greatest_modes_field_db(const Propagation& p, const LeastAbsorbers& least,
                                            Lane lowest_mhz, Lane highest_mhz) {
  const Modes& modes = p.short_range->modes;
  Lane sum = 0.0f;
  modes.for_each([&](int m) {
    const Mode& mode = modes.all[m];
    const int n = hops_of(m);
    Lane loss_db = above_muf_loss_db(lowest_mhz * mode.inverse_muf, p.path.distance_km,
                                     is_e_mode(m), p.setting.fitted_losses());
    if (p.setting.edition_9()) {
      const Lane run_km = kEarthRadiusKm * p.month.read(p.month->geometry.hops[n - 1].run);
      loss_db += 2.0f * to_db(float(2 * n) * max(run_km, 1.0f));
    } else {
      const Absorber& points = least.by_hops[n - 1];
      const Lane cos = mode.ray.cos_incidence,
                 phi = least_penetration_factor(lowest_mhz * cos * points.inverse_foe);
      loss_db += mode.ray.spreading_db +
                 0.5f * absorption_scale(p.circuit, cos) *
                     quotient(phi * points.factor,
                              square(highest_mhz + points.longitudinal_gyrofrequency_mhz));
    }
    sum += only_if(mode.within_dmax, from_db(mode.steady_db - loss_db));
  });
  return to_db(max(sum, 1e-30f));
}

GRIDPROP_STAGE Lane greatest_snr_db(const Propagation& p, const LeastAbsorbers& least,
                                    Lane lowest_mhz, Lane highest_mhz) {
  const Setting setting = p.setting;
  // A blend is no stronger than the stronger of its parts.
  Lane field_db =
      p.short_range ? select(p.path.has_modes(),
                             greatest_modes_field_db(p, least, lowest_mhz, highest_mhz), kAbsentDb)
                    : Lane(kAbsentDb);
  field_db =
      max(field_db, select(p.path.has_composite(),
                           p.composite.field_db(setting, lowest_mhz, highest_mhz), kAbsentDb));
  const Antenna tx = setting.tx_antenna(p.circuit.tx_aim),
                rx = setting.rx_antenna(p.circuit.rx_aim);
  const Lane gain_db = tx.gain_offset_db + rx.gain_offset_db +
                       (tx.pattern->greatest_gain_dbi + rx.pattern->greatest_gain_dbi);

  const Lane low = log10_of(lowest_mhz), high = log10_of(highest_mhz);
  const AtmosphericCurves curves = setting.noise_curves();
  Lane noise = steady_noise(high, read_environment(setting.io, hf::Input::environment)).median;
  p.noise_weights.for_each([&](int b, Lane weight) {
    const Lane grade_db = p.month.read(p.month->noise_grades.db[b]);
    const BlockCurves own = curves.of(b);
    noise = fma(weight, from_db(min(own.median_db(grade_db, low), own.median_db(grade_db, high))),
                noise);
  });
  return signal_to_noise_db(p.circuit, field_db + gain_db - 20.0f * low - 107.2f, to_db(noise)) +
         kBoundMarginDb;
}

GRIDPROP_STAGE Lane lowest_usable_frequency_mhz(const Propagation& p) {
  const Setting setting = p.setting;
  const bool absorbs = p.short_range && !setting.edition_9();
  LeastAbsorbers least;
  if (absorbs) bound_absorbers(*p.short_range, least);
  Lane luf = missing();
  GRIDPROP_ROLLED
  for (int first = kFirstTenth; first <= kLastTenth && any(is_missing(luf)); first += kBandSize) {
    Band band;
    band.count = kLastTenth + 1 - first < kBandSize ? kLastTenth + 1 - first : kBandSize;
    const Lane bound_db =
        greatest_snr_db(p, least, 0.1f * float(first), 0.1f * float(first + band.count - 1));
    const Mask possible = bound_db >= p.circuit.required_snr_db;
    if (!any(possible && is_missing(luf))) continue;

    GRIDPROP_UNROLL
    for (int i = 0; i < kBandSize; ++i) band.frequency_mhz[i] = float(first + i) / 10.0f;
    ModeBands bands;
    if (absorbs) sweep_modes(p, band, bands);
    GRIDPROP_ROLLED
    for (int i = 0; i < band.count && any(possible && is_missing(luf)); ++i) {
      const Lane frequency_mhz = float(first + i) / 10.0f,
                 log10_frequency = log10_of(frequency_mhz);
      ModeSignals signals;
      const Prediction result = predict(
          p, bands, i, wave_of(setting, p.circuit, p.any_composite, frequency_mhz), signals);
      const AtmosphericCurves curves = setting.noise_curves();
      const Noise atmospheric = atmospheric_noise(p.noise_weights, [&](int b) {
        return Noise{from_db(curves.of(b).median_db(p.month.read(p.month->noise_grades.db[b]),
                                                    log10_frequency)),
                     1.0f, 1.0f};
      });
      const Lane noise =
          steady_noise(log10_frequency, read_environment(setting.io, hf::Input::environment))
              .median +
          atmospheric.median;
      const Mask met = signal_to_noise_db(p.circuit, result.usable_power_dbw, to_db(noise)) >=
                       p.circuit.required_snr_db;
      luf = select(met && is_missing(luf), frequency_mhz, luf);
    }
  }
  return luf;
}
