// Each result of a prediction, stored under its name.
#pragma once

#include "p533/prediction.h"

namespace hf {

GRIDPROP_STAGE void put_path(const Launch& io, const Propagation& p) {
  io.put(Output::distance_km, 0, p.path.distance_km);
  io.put(Output::azimuth, 0, p.circuit.circle.azimuth_deg);
  io.put(Output::mid_lat, 0, p.path.middle.place.lat_deg);
  io.put(Output::mid_lon, 0, p.path.middle.place.lon_deg);
  if (p.observes_middle) io.put(Output::mid_fh300, 0, p.path.middle.gyrofrequency_mhz);
}

// Sections 3.6 and 3.7: each is the highest over the modes.
GRIDPROP_STAGE void put_muf_deciles(const Launch& io, const Propagation& p, int h) {
  Lane f2 = 0.0f, e = 0.0f, factor = 1.0f;
  GRIDPROP_ROLLED
  for (int m = 0; m < kModes; ++m) {
    const Mode& mode = p.modes.all[m];
    if (!mode.active) continue;
    Lane& highest = is_e_mode(m) ? e : f2;
    highest = max(highest, only_if(mode.exists, mode.muf_mhz));
  }
  if (p.any_modes) {
    const Antenna& antenna = p.circuit.tx_antenna;
    // The margin keeps exactly 30 dBW from passing by the rounding of a logarithm.
    const Lane peak_dbi = antenna.gain_offset_db + antenna.pattern->peak_gain_dbi;
    const Mask high_power = p.circuit.power_db_kw + peak_dbi > kHighPowerDbw - 30.0f + 1e-5f;
    factor = operational_factor(p.path.season,
                                p.modes.points[kMiddle].zenith_deg >= kSunsetZenithDeg, high_power);
  }
  const auto put = [&](Output output, Lane f2_factor, Lane e_factor, Lane composite_mhz) {
    io.put(output, h, select(p.path.has_modes, max(f2 * f2_factor, e * e_factor), composite_mhz));
  };
  const CompositeState& far = p.composite;
  const Deciles of_e = e_decile_factors(), of_f2 = p.f2_deciles;
  put(Output::muf90, of_f2.lower, of_e.lower, far.basic_muf_mhz * far.deciles.lower);
  put(Output::muf10, of_f2.upper, of_e.upper, far.basic_muf_mhz * far.deciles.upper);
  put(Output::operational_muf, factor, 1.0f, far.upper_mhz);
  put(Output::operational_muf90, factor * of_f2.lower, of_e.lower,
      far.upper_mhz * far.deciles.lower);
  put(Output::operational_muf10, factor * of_f2.upper, of_e.upper,
      far.upper_mhz * far.deciles.upper);
}

GRIDPROP_STAGE void put_hour(const Launch& io, const Propagation& p, int h) {
  io.put(Output::basic_muf, h, p.basic_muf_mhz);
  io.put(Output::dmax, h, or_missing(p.path.has_modes, p.modes.dmax_km));
  io.put(Output::f_m, h, or_missing(p.path.has_composite, p.composite.upper_mhz));
  io.put(Output::f_l, h, or_missing(p.path.has_composite, p.composite.lower_mhz));
  if (p.observes_middle) {
    const PointState& middle = p.modes.points[kMiddle];
    io.put(Output::mid_fof2, h, middle.layer.fof2_mhz);
    io.put(Output::mid_m3000, h, middle.layer.m3000);
    io.put(Output::mid_foe, h, middle.foe_mhz);
    io.put(Output::mid_zenith, h, middle.zenith_deg);
  }
  GRIDPROP_ROLLED
  for (int m = 0; io.wants(Output::mode_muf) && m < kModes; ++m) {
    const Mode& mode = p.modes.all[m];
    io.put(Output::mode_muf, h * kModes + m,
           mode.active ? or_missing(mode.exists, mode.muf_mhz) : missing());
  }
  if (io.wants(Output::scatter_probability)) {
    io.put(Output::scatter_probability, h, 100.0f * path_scatter_probability(p));
  }
}

// Section 3.6, for each mode and for the best supported.
GRIDPROP_STAGE void put_support(const Launch& io, const Propagation& p, Lane frequency_mhz,
                                int cell) {
  const auto percent = [&](Lane muf_mhz, Deciles deciles) {
    return 100.0f * support_fraction(frequency_mhz, muf_mhz, deciles);
  };
  Lane best = only_if(!p.path.has_modes, percent(p.composite.basic_muf_mhz, p.composite.deciles));
  GRIDPROP_ROLLED
  for (int m = 0; m < kModes; ++m) {
    const Mode& mode = p.modes.all[m];
    Lane support = missing();
    if (mode.active) {
      support = or_missing(mode.exists,
                           percent(mode.muf_mhz, is_e_mode(m) ? e_decile_factors() : p.f2_deciles));
      best = select(support > best, support, best);
    }
    io.put(Output::mode_support_probability, cell * kModes + m, support);
  }
  io.put(Output::support_probability, cell, best);
}

GRIDPROP_STAGE void put_modes(const Launch& io, const Propagation& p, const ModeSignals& signals,
                              int cell) {
  Lane strongest_db = 0.5f * kAbsentDb, dominant = missing(), elevation_deg = missing();
  GRIDPROP_ROLLED
  for (int m = 0; m < kModes; ++m) {
    const Mode& mode = p.modes.all[m];
    const bool counts = mode.active && any(signals.counts[m]);
    const auto put = [&](Output output, const Lane* values) {
      io.put(output, cell * kModes + m,
             counts ? or_missing(signals.counts[m], values[m]) : missing());
    };
    put(Output::mode_field_strength, signals.field_db);
    put(Output::mode_elevation, signals.elevation_deg);
    put(Output::mode_delay, signals.delay_ms);
    Lane screening_mhz = missing();
    if (mode.active && !is_e_mode(m) && any(p.modes.screening_foe_mhz > 0.0f)) {
      screening_mhz =
          or_missing(mode.exists && p.modes.screening_foe_mhz > 0.0f, signals.screening_mhz[m]);
    }
    io.put(Output::mode_screening, cell * kModes + m, screening_mhz);
    if (!counts) continue;
    const Lane received_db = signals.field_db[m] + signals.rx_gain_dbi[m];
    // There is no dominant mode from 7000 km, where the composite mode joins in.
    const Mask stronger = received_db > strongest_db && !p.path.has_composite;
    strongest_db = max(strongest_db, received_db);
    dominant = select(stronger, float(m), dominant);
    elevation_deg = select(stronger, signals.elevation_deg[m], elevation_deg);
  }
  io.put(Output::dominant_mode, cell, dominant);
  io.put(Output::elevation, cell, elevation_deg);
}

GRIDPROP_INLINE Lane multimode_percent(const Propagation& p, const Prediction& result) {
  if (!p.circuit.is_digital) return 100.0f;
  const Mask fits = p.circuit.digital.time_window_ms >= composite_spread_ms(p.path.distance_km);
  const Lane composite = only_if(fits, 100.0f);
  return p.any_modes ? select(p.path.has_modes, result.channel.multimode_percent, composite)
                     : composite;
}

GRIDPROP_STAGE void put_signal_details(const Launch& io, const Propagation& p, const Wave& wave,
                                       const Prediction& result, int cell) {
  // Section 8.
  const Lane deciles = io.get(Input::deciles_below_median);
  const Lane drop_db = deciles * sqrt(signal_variance_db2(p, wave, deciles >= 0.0f));
  io.put(Output::field_strength_exceeded, cell, result.field_db - drop_db);
  io.put(Output::received_power_exceeded, cell, result.received_power_dbw - drop_db);
  io.put(Output::e_short, cell, result.modes_field_db);
  io.put(Output::e_long, cell, or_missing(p.path.has_composite, result.composite_field_db));
  io.put(Output::multimode_reliability, cell, multimode_percent(p, result));
  io.put(Output::sir, cell,
         p.circuit.is_digital && p.any_modes ? result.channel.interference_ratio_db : missing());
}

GRIDPROP_STAGE void put_noise_details(const Launch& io, const Propagation& p, const Wave& wave,
                                      const Prediction& result, int h, int f) {
  const Circuit& circuit = p.circuit;
  const int cell = h * io.count(Input::frequency_mhz) + f;
  const PowerSum noise = noise_sum(p, wave);
  const Lane noise_db = to_db(noise.median);
  const Lane snr_db = signal_to_noise_db(circuit, result.usable_power_dbw, noise_db);
  const auto decile_db = [&](Mask lower) {
    return sqrt(signal_variance_db2(p, wave, lower) + noise_variance_db2(noise, noise_db, lower));
  };
  const Lane upper_db = decile_db(Mask(false)), lower_db = decile_db(Mask(true));
  const Lane deciles = io.get(Input::deciles_below_median);
  io.put(Output::snr_upper_decile, cell, upper_db);
  io.put(Output::snr_lower_decile, cell, lower_db);
  io.put(Output::snr90, cell, snr_db - lower_db);
  io.put(Output::snr_exceeded, cell,
         snr_db - deciles * select(deciles >= 0.0f, lower_db, upper_db));
  if (io.wants(Output::ocr)) {
    Lane scatter = 1.0f;
    if (circuit.is_digital && p.any_modes) {
      scatter = lerp(1.0f, result.channel.scatter_percent / 100.0f, path_scatter_probability(p));
    }
    const Lane margin_db = snr_db - circuit.required_snr_db;
    const Lane bcr = reliability_percent(margin_db, select(margin_db >= 0.0f, lower_db, upper_db));
    io.put(Output::ocr, cell, bcr * (multimode_percent(p, result) / 100.0f) * scatter);  // (42)
  }
  if (h == 0) {
    io.put(Output::noise_man_made, f, to_db(wave.noise.man_made.median));
    io.put(Output::noise_galactic, f, to_db(wave.noise.galactic.median));
  }
  const Noise atmospheric = atmospheric_noise(wave.noise.blocks, p.noise_weights);
  io.put(Output::noise_atmospheric, cell, to_db(atmospheric.median));
  if (io.wants(Output::noise_total)) {
    io.put(Output::noise_total, cell, to_db(total_noise(atmospheric, wave.noise).median));
  }
}

}  // namespace hf
