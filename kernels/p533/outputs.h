// Each result of a prediction, stored under its name.
#pragma once

#include "p533/prediction.h"

namespace hf {

GRIDPROP_STAGE void put_path(const Launch& io, Month month) {
  const F2Point& middle = month->points.middle;
  io.put(Output::distance_km, 0, month.read(month->path.distance_km));
  io.put(Output::azimuth, 0, month.read(month->circuit.circle.azimuth_deg));
  io.put(Output::mid_lat, 0, month.read(middle.control.place.lat_deg));
  io.put(Output::mid_lon, 0, month.read(middle.control.place.lon_deg));
  if (io.wants(Output::mid_fh300))
    io.put(Output::mid_fh300, 0, month.read(middle.gyrofrequency_mhz));
}

GRIDPROP_INLINE Lane mid_zenith_deg(Month month, const Moment& now) {
  return acos_deg(dot(month.read(month->points.middle.control.crossing.up), now.sun));
}

GRIDPROP_STAGE void put_midpoint(const Launch& io, Month month, const Moment& now, int h) {
  const F2Layer layer = f2_layer_at(month, month->points.middle, now);
  io.put(Output::mid_fof2, h, layer.fof2_mhz);
  io.put(Output::mid_m3000, h, layer.m3000);
  io.put(Output::mid_foe, h, layer.foe_mhz);
  io.put(Output::mid_zenith, h, mid_zenith_deg(month, now));
}

// Sections 3.6 and 3.7: each is the highest over the modes.
GRIDPROP_STAGE void put_muf_deciles(const Launch& io, const Propagation& p, const Moment& now,
                                    int h) {
  Lane f2 = 0.0f, e = 0.0f, factor = 1.0f;
  const Deciles of_e = e_decile_factors(), of_f2 = p.short_range ? p.short_range->f2_deciles : of_e;
  if (p.short_range) {
    p.short_range->modes.for_each([&](int m) {
      const Mode& mode = p.short_range->modes.all[m];
      const Lane muf_mhz = only_if(mode.exists, mode.muf_mhz);
      is_e_mode(m) ? e = max(e, muf_mhz) : f2 = max(f2, muf_mhz);
    });
    // The margin keeps exactly 30 dBW from passing by the rounding of a logarithm.
    const Lane peak_dbi = io.get(Input::tx_peak_dbi);
    const Mask high_power = p.circuit.power_db_kw + peak_dbi > kHighPowerDbw - 30.0f + 1e-5f;
    factor = operational_factor(p.path.season, mid_zenith_deg(p.month, now) >= kSunsetZenithDeg,
                                high_power);
  }
  const auto put = [&](Output output, Lane f2_factor, Lane e_factor, Lane composite_mhz) {
    io.put(output, h, select(p.path.has_modes(), max(f2 * f2_factor, e * e_factor), composite_mhz));
  };
  const CompositeHour& far = p.composite;
  put(Output::muf90, of_f2.lower, of_e.lower, far.basic_muf_mhz * far.deciles.lower);
  put(Output::muf10, of_f2.upper, of_e.upper, far.basic_muf_mhz * far.deciles.upper);
  put(Output::operational_muf, factor, 1.0f, far.upper_mhz);
  put(Output::operational_muf90, factor * of_f2.lower, of_e.lower,
      far.upper_mhz * far.deciles.lower);
  put(Output::operational_muf10, factor * of_f2.upper, of_e.upper,
      far.upper_mhz * far.deciles.upper);
}

GRIDPROP_INLINE bool has_mode(const Propagation& p, int m) {
  return p.short_range && p.short_range->modes.has(m);
}

GRIDPROP_STAGE void put_hour(const Launch& io, const Propagation& p, const Moment& now, int h) {
  io.put(Output::basic_muf, h, p.basic_muf_mhz);
  io.put(Output::dmax, h,
         p.short_range ? or_missing(p.path.has_modes(), p.short_range->layers.dmax_km) : missing());
  io.put(Output::f_m, h, or_missing(p.path.has_composite(), p.composite.upper_mhz));
  io.put(Output::f_l, h, or_missing(p.path.has_composite(), p.composite.lower_mhz));
  io.put(Output::scatter_probability, h, 100.0f * path_scatter_probability(p));
  GRIDPROP_ROLLED
  for (int m = 0; io.wants(Output::mode_muf) && m < kModes; ++m) {
    Lane muf_mhz = missing();
    if (has_mode(p, m))
      muf_mhz = or_missing(p.short_range->modes.all[m].exists, p.short_range->modes.all[m].muf_mhz);
    io.put(Output::mode_muf, h * kModes + m, muf_mhz);
  }
  if (io.wants_any(kMidpoint)) put_midpoint(io, p.month, now, h);
  if (io.wants_any(kMufDeciles)) put_muf_deciles(io, p, now, h);
}

// Section 3.6, for each mode and for the best supported, which it returns.
GRIDPROP_STAGE Lane put_support(const Launch& io, const Propagation& p, Lane frequency_mhz,
                                int cell) {
  const auto percent = [&](Lane muf_mhz, Deciles deciles) {
    return 100.0f * support_fraction(frequency_mhz, muf_mhz, deciles);
  };
  Lane best = only_if(!p.path.has_modes(), percent(p.composite.basic_muf_mhz, p.composite.deciles));
  GRIDPROP_ROLLED
  for (int m = 0; m < kModes; ++m) {
    Lane support = missing();
    if (has_mode(p, m)) {
      const Mode& mode = p.short_range->modes.all[m];
      support = or_missing(
          mode.exists,
          percent(mode.muf_mhz, is_e_mode(m) ? e_decile_factors() : p.short_range->f2_deciles));
      best = select(support > best, support, best);
    }
    io.put(Output::mode_support_probability, cell * kModes + m, support);
  }
  io.put(Output::support_probability, cell, best);
  return best;
}

// The six terms of eq. (18).
struct LossTerms {
  Lane spreading, absorption, above_muf, ground, auroral, other;

  GRIDPROP_INLINE Lane sum() const {
    return spreading + absorption + above_muf + ground + auroral + other;
  }
};

GRIDPROP_INLINE LossTerms loss_terms(const Propagation& p, const ModeSignals& signals, int m) {
  return {signals.spreading_db[m],
          signals.absorbed_db[m],
          signals.above_muf_db[m],
          2.0f * float(hops_of(m) - 1),
          p.short_range->layers.sums.auroral_db[is_e_mode(m)],
          p.setting.method().other_loss_db};
}

GRIDPROP_STAGE void put_modes(const Launch& io, const Propagation& p, const Wave& wave,
                              const ModeSignals& signals, int cell) {
  GRIDPROP_ROLLED
  for (int m = 0; m < kModes; ++m) {
    const bool present = has_mode(p, m);
    const auto put = [&](Output output, auto value) {
      if (io.wants(output))
        io.put(output, cell * kModes + m,
               present ? or_missing(signals.counts(m), value()) : missing());
    };
    put(Output::mode_field_strength, [&] { return signals.field_db[m]; });
    put(Output::mode_elevation, [&] { return signals.elevation_deg[m]; });
    put(Output::mode_delay, [&] { return signals.delay_ms[m]; });
    put(Output::mode_mirror_height, [&] { return signals.height_km[m]; });
    put(Output::mode_transmission_loss, [&] { return loss_terms(p, signals, m).sum(); });
    put(Output::mode_received_power,
        [&] { return signals.field_db[m] + signals.rx_gain_dbi[m] + wave.field_to_power_db; });
    Lane screening_mhz = missing();
    if (io.wants(Output::mode_screening) && present && !is_e_mode(m)) {
      screening_mhz =
          or_missing(p.short_range->modes.all[m].exists && p.short_range->screening.foe_mhz > 0.0f,
                     signals.screening_mhz[m]);
    }
    io.put(Output::mode_screening, cell * kModes + m, screening_mhz);
  }
}

// There is no dominant mode from 7000 km, where the composite mode joins in.
GRIDPROP_STAGE void put_dominant_mode(const Launch& io, const Propagation& p, const Wave& wave,
                                      const ModeSignals& signals, Lane field_db, int cell) {
  Lane strongest_db = 0.5f * kAbsentDb, dominant = missing(), elevation_deg = missing();
  LossTerms terms = {missing(), missing(), missing(), missing(), missing(), missing()};
  const Mask composite = p.path.has_composite();
  GRIDPROP_ROLLED
  for (int m = 0; m < kModes; ++m) {
    if (!has_mode(p, m)) continue;
    const Lane received_db = signals.field_db[m] + signals.rx_gain_dbi[m];
    const Mask stronger = received_db > strongest_db && !composite;
    strongest_db = max(strongest_db, received_db);
    dominant = select(stronger, float(m), dominant);
    elevation_deg = select(stronger, signals.elevation_deg[m], elevation_deg);
    if (io.wants_any(kLosses)) terms = merged(terms, stronger, loss_terms(p, signals, m));
  }
  io.put(Output::dominant_mode, cell, dominant);
  io.put(Output::elevation, cell, elevation_deg);
  if (io.wants(Output::takeoff_angle) && p.any_composite)
    elevation_deg =
        select(composite, p.month.read(p.month->composite.elevation_deg), elevation_deg);
  io.put(Output::takeoff_angle, cell, elevation_deg);
  if (!io.wants_any(kLosses)) return;
  const Lane implied_db = 136.6f + p.circuit.power_db_kw + wave.tx_low_gain_dbi +
                          2.0f * to_db(wave.frequency_mhz) - field_db;  // (17)
  io.put(Output::transmission_loss, cell, select(composite, implied_db, terms.sum()));
  io.put(Output::spreading_loss, cell, terms.spreading);
  io.put(Output::absorption_loss, cell, terms.absorption);
  io.put(Output::above_muf_loss, cell, terms.above_muf);
  io.put(Output::ground_loss, cell, terms.ground);
  io.put(Output::auroral_loss, cell, terms.auroral);
  io.put(Output::other_loss, cell, terms.other);
}

GRIDPROP_INLINE Lane multimode_percent(const Propagation& p, const Prediction& result) {
  if (!p.setting.is_digital()) return 100.0f;
  const Mask fits = p.setting.digital().time_window_ms >= composite_spread_ms(p.path.distance_km);
  const Lane composite = only_if(fits, 100.0f);
  return p.short_range ? select(p.path.has_modes(), result.channel.multimode_percent, composite)
                       : composite;
}

GRIDPROP_STAGE void put_signal_details(const Launch& io, const Propagation& p, Lane frequency_mhz,
                                       const Prediction& result, int cell) {
  // Section 8.
  const Lane deciles = io.get(Input::deciles_below_median);
  const Lane drop_db = deciles * sqrt(signal_variance_db2(p, frequency_mhz, deciles >= 0.0f));
  io.put(Output::field_strength_exceeded, cell, result.field_db - drop_db);
  io.put(Output::received_power_exceeded, cell, result.received_power_dbw - drop_db);
  io.put(Output::e_short, cell, result.modes_field_db);
  io.put(Output::e_long, cell, or_missing(p.path.has_composite(), result.composite_field_db));
  io.put(Output::multimode_reliability, cell, multimode_percent(p, result));
  io.put(
      Output::sir, cell,
      p.setting.is_digital() && p.short_range ? result.channel.interference_ratio_db : missing());
}

GRIDPROP_STAGE void put_daily_deciles(const Launch& io, const Propagation& p, Lane frequency_mhz,
                                      int cell) {
  const float* table = io.table(Table::signal_deciles);
  const Lane column = signal_decile_cell(frequency_mhz * p.inverse_basic_muf, p.path.decile_row);
  io.put(Output::daily_upper_decile, cell, daily_decile_db(table, column, Mask(false)));
  io.put(Output::daily_lower_decile, cell, daily_decile_db(table, column, Mask(true)));
}

GRIDPROP_STAGE void put_noise_levels(const Launch& io, Lane frequency_mhz, const Noise& atmospheric,
                                     int f, int cell) {
  const Lane log10_frequency = log10_of(frequency_mhz);
  const Noise man_made = man_made_noise(log10_frequency, read_environment(io, Input::environment));
  const Noise galactic = galactic_noise(log10_frequency);
  if (cell == f) {
    io.put(Output::noise_man_made, f, to_db(man_made.median));
    io.put(Output::noise_galactic, f, to_db(galactic.median));
  }
  io.put(Output::noise_atmospheric, cell, to_db(atmospheric.median));
  if (io.wants(Output::noise_total))
    io.put(Output::noise_total, cell, to_db(total_noise(atmospheric, man_made, galactic).median));
}

GRIDPROP_STAGE void put_snr_details(const Launch& io, const Propagation& p, Lane frequency_mhz,
                                    const Prediction& result, const PowerSum& noise,
                                    Lane support_percent, int cell) {
  const Lane noise_db = to_db(noise.median);
  const Lane snr_db = signal_to_noise_db(p.circuit, result.usable_power_dbw, noise_db);
  const auto decile_db = [&](Mask lower) {
    return sqrt(signal_variance_db2(p, frequency_mhz, lower) +
                noise_variance_db2(noise, noise_db, lower));
  };
  const Lane upper_db = decile_db(Mask(false)), lower_db = decile_db(Mask(true));
  const Lane deciles = io.get(Input::deciles_below_median);
  io.put(Output::snr_upper_decile, cell, upper_db);
  io.put(Output::snr_lower_decile, cell, lower_db);
  io.put(Output::snr90, cell, snr_db - lower_db);
  io.put(Output::snr_exceeded, cell,
         snr_db - deciles * select(deciles >= 0.0f, lower_db, upper_db));
  if (!io.wants_any(kOverall)) return;

  Lane scatter = 1.0f;
  if (p.setting.is_digital() && p.short_range)
    scatter = lerp(1.0f, result.channel.scatter_percent / 100.0f, path_scatter_probability(p));
  const Lane margin_db = snr_db - p.circuit.required_snr_db;
  const Lane bcr = reliability_percent(margin_db, select(margin_db >= 0.0f, lower_db, upper_db));
  const Lane ocr = bcr * (multimode_percent(p, result) / 100.0f) * scatter;  // (42)
  io.put(Output::ocr, cell, ocr);
  io.put(Output::supported_reliability, cell, select(support_percent < ocr, support_percent, ocr));
}

// This is what the receiver has at one frequency.
struct Reception {
  Lane frequency_mhz, power_dbw;
  PowerSum noise;
};

// One frequency's reliability is a long chain of results that wait for each other. A CPU overlaps
// the chains of a band if it takes them a part at a time. A GPU fills the wait with other warps.
constexpr int kReceptionsTogether = kWidth > 1 ? kBandSize : 1;

GRIDPROP_INLINE void put_reliabilities(const Launch& io, const Propagation& p,
                                       const Reception* receptions, int count, int first_cell) {
  Lane noise_db[kReceptionsTogether], margin_db[kReceptionsTogether],
      spread_db2[kReceptionsTogether];
  for (int i = 0; i < count; ++i) {
    noise_db[i] = to_db(receptions[i].noise.median);
    const Lane snr_db = signal_to_noise_db(p.circuit, receptions[i].power_dbw, noise_db[i]);
    io.put(Output::snr, first_cell + i, snr_db);
    margin_db[i] = snr_db - p.circuit.required_snr_db;
  }
  if (!io.wants(Output::bcr)) return;
  for (int i = 0; i < count; ++i) {
    const Mask lower = margin_db[i] >= 0.0f;
    spread_db2[i] = signal_variance_db2(p, receptions[i].frequency_mhz, lower) +
                    noise_variance_db2(receptions[i].noise, noise_db[i], lower);
  }
  for (int i = 0; i < count; ++i)
    io.put(Output::bcr, first_cell + i,
           reliability_percent(margin_db[i], root_of_positive(spread_db2[i])));
}

}  // namespace hf
