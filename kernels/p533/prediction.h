// The whole of P.533 for one hour and one frequency: modes, the composite mode, or a blend.
#pragma once

#include "p533/mode_signal.h"

constexpr float kNoSignalDb = -307.0f;  // what eq. (36) takes for a missing Es

struct Prediction {
  Lane modes_field_db, composite_field_db, field_db, received_power_dbw;
  Lane usable_power_dbw;  // a digital system has the use of only the modes in its time window
  Channel channel;        // for a digital system with modes
};

// Eq. (36), about the stronger of the two, because either can be too weak for float32.
GRIDPROP_INLINE Lane blend(const Propagation& p, Lane modes_db, Lane composite_db) {
  if (!p.any_composite) return modes_db;
  const Lane weight =
      (p.path.distance_km - kCompositeFromKm) * (1.0f / (kModesToKm - kCompositeFromKm));
  const Lane short_db = select(is_missing(modes_db), kNoSignalDb, modes_db);
  const Lane weaker = from_db(-0.1f * abs(short_db - composite_db));
  const Lane share = select(short_db > composite_db, weight, 1.0f - weight);
  const Lane blended =
      max(short_db, composite_db) + 10.0f * to_db(fma(weaker, share, 1.0f - share));
  return select(p.path.has_modes(), select(p.path.has_composite(), blended, modes_db),
                composite_db);
}

// Powers are taken relative to the strongest field, which itself can be too weak for float32.
GRIDPROP_INLINE Lane relative_power(const ModeSignals& signals, int m) {
  return only_if(signals.counts(m), from_db(signals.field_db[m] - signals.strongest_db));
}

GRIDPROP_INLINE Lane level_db(const ModeSignals& signals, Lane relative_power) {
  return or_missing(signals.strongest_db > kAbsentDb, signals.strongest_db + to_db(relative_power));
}

// Eq. (38), and the part of it that a digital system can use.
GRIDPROP_STAGE Prediction with_mode_powers(const Propagation& p, const Wave& wave,
                                           const ModeSignals& signals, Prediction result) {
  const Modes& modes = p.short_range->modes;
  const bool is_digital = p.setting.is_digital();
  Lane sum = 0.0f, received[kModes], delay_ms[kModes];
  GRIDPROP_ROLLED
  for (int m = 0; is_digital && m < kModes; ++m) received[m] = delay_ms[m] = 0.0f;
  modes.for_each([&](int m) {
    sum += received[m] = relative_power(signals, m) * from_db(signals.rx_gain_dbi[m]);
    if (is_digital) delay_ms[m] = signals.delay_ms[m];
  });
  const auto power_dbw = [&](Lane power) {
    return blend(p, level_db(signals, power), result.composite_field_db + wave.rx_low_gain_dbi) +
           wave.field_to_power_db;
  };
  result.usable_power_dbw = result.received_power_dbw = power_dbw(sum);
  if (!is_digital) return result;
  result.channel = channel_of(p.setting.digital(), received, delay_ms);
  result.usable_power_dbw = power_dbw(result.channel.signal_power);
  return result;
}

// At the band's i-th frequency. `signals` is filled if there are modes, unless the circuit is
// plain.
GRIDPROP_INLINE Prediction predict(const Propagation& p, const ModeBands& bands, int i,
                                   const Wave& wave, ModeSignals& signals) {
  // Braces would clear the channel too, for every cell.
  Prediction result;
  result.modes_field_db = missing();
  result.composite_field_db = 0.0f;
  if (p.any_composite)
    result.composite_field_db =
        p.composite.field_db(p.setting, wave.frequency_mhz, wave.frequency_mhz) +
        wave.tx_low_gain_dbi;
  result.field_db = result.composite_field_db;
  if (p.short_range) {
    if (p.setting.is_plain()) {
      result.modes_field_db = plain_field_db(p, bands, i, wave.frequency_mhz);
    } else {
      find_signals(p, bands, i, wave.frequency_mhz, signals);
      Lane sum = 0.0f;
      p.short_range->modes.for_each([&](int m) { sum += relative_power(signals, m); });
      result.modes_field_db = level_db(signals, sum);  // (27)
    }
    result.field_db = blend(p, result.modes_field_db, result.composite_field_db);
    if (p.setting.needs_mode_powers()) return with_mode_powers(p, wave, signals, result);
  }
  result.usable_power_dbw = result.received_power_dbw =
      (result.field_db + wave.rx_low_gain_dbi) + wave.field_to_power_db;
  return result;
}

// Eq. (39).
GRIDPROP_INLINE Lane signal_to_noise_db(const Circuit& circuit, Lane power_dbw, Lane noise_db) {
  return power_dbw - noise_db - circuit.thermal_noise_dbw;
}

// The two squared terms of eq. (40), for the SNR's lower decile or else its upper.
GRIDPROP_INLINE Lane signal_variance_db2(const Propagation& p, Lane frequency_mhz, Mask lower) {
  const Lane cell = signal_decile_cell(frequency_mhz * p.inverse_basic_muf, p.path.decile_row);
  return signal_variance_db2(p.setting.table(hf::Table::signal_deciles), cell, lower);
}

GRIDPROP_INLINE Lane noise_variance_db2(const PowerSum& noise, Lane noise_db, Mask lower) {
  return square(to_db(select(lower, noise.high, noise.low)) - noise_db);
}

// The highest over the points of table 1d, which has none beyond 9000 km.
GRIDPROP_INLINE Lane path_scatter_probability(const Propagation& p) {
  return p.short_range ? p.short_range->layers.sums.scatter_probability : Lane(0.0f);
}
