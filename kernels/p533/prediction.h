// The whole of P.533 for one hour and one frequency: modes, the composite mode, or a blend.
#pragma once

#include "p533/mode_signal.h"
#include "p533/propagation.h"

constexpr float kNoSignalDb = -307.0f;  // what eq. (36) takes for a missing Es

// What a frequency brings, whatever the hour.
struct Wave {
  Lane frequency_mhz, field_to_power_db, tx_low_gain_dbi, rx_low_gain_dbi;
  NoiseSpectrum noise;
};

GRIDPROP_STAGE void prepare_wave(const Propagation& p, Lane frequency_mhz, int noise_blocks,
                                 Wave& wave) {
  const Circuit& circuit = p.circuit;
  wave.frequency_mhz = frequency_mhz;
  wave.field_to_power_db = -2.0f * to_db(frequency_mhz) - 107.2f;  // (37)
  wave.tx_low_gain_dbi = 0.0f;
  wave.rx_low_gain_dbi = circuit.rx_antenna.gain_offset_db;
  if (p.any_composite) {
    wave.tx_low_gain_dbi = circuit.tx_antenna.low_gain_dbi(frequency_mhz);
    wave.rx_low_gain_dbi = circuit.rx_antenna.low_gain_dbi(frequency_mhz);
  }
  if (circuit.needs.noise) {
    noise_spectrum(p.noise_site, circuit.environment, frequency_mhz, noise_blocks, wave.noise);
  }
}

struct Prediction {
  ModeSignals signals;
  Channel channel;
  Lane modes_field_db, composite_field_db, field_db, received_power_dbw;
  Lane usable_power_dbw;  // a digital system has the use of only the modes in its time window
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
  return select(p.path.has_modes, select(p.path.has_composite, blended, modes_db), composite_db);
}

// Powers are taken relative to the strongest field, which itself can be too weak for float32.
GRIDPROP_INLINE Lane relative_power(const ModeSignals& signals, int m, Lane strongest_db) {
  return only_if(signals.counts[m], from_db(signals.field_db[m] - strongest_db));
}

GRIDPROP_INLINE Lane level_db(Lane relative_power, Lane strongest_db) {
  return or_missing(strongest_db > kAbsentDb, strongest_db + to_db(relative_power));
}

// Eq. (38), and the part of it that a digital system can use.
GRIDPROP_STAGE void add_received_powers(const Propagation& p, const Wave& wave, Lane strongest_db,
                                        Prediction& result) {
  const ModeSignals& signals = result.signals;
  Lane sum = 0.0f, received[kModes];
  GRIDPROP_ROLLED
  for (int m = 0; m < kModes; ++m) {
    received[m] = 0.0f;
    if (!p.modes.all[m].active) continue;
    sum += received[m] = relative_power(signals, m, strongest_db) * from_db(signals.rx_gain_dbi[m]);
  }
  if (p.circuit.is_digital)
    find_channel(p.circuit.digital, received, signals.delay_ms, result.channel);
  const auto power_dbw = [&](Lane power) {
    const Lane composite_db = result.composite_field_db + wave.rx_low_gain_dbi;
    return blend(p, level_db(power, strongest_db), composite_db) + wave.field_to_power_db;
  };
  result.usable_power_dbw = result.received_power_dbw = power_dbw(sum);
  if (p.circuit.is_digital) result.usable_power_dbw = power_dbw(result.channel.signal_power);
}

// Eq. (27).
GRIDPROP_INLINE void add_modes(const Propagation& p, const Wave& wave, Prediction& result) {
  const Lane strongest_db =
      p.circuit.needs.plain
          ? find_signals<true>(p.circuit, p.geometry, p.modes, wave.frequency_mhz, result.signals)
          : find_signals<false>(p.circuit, p.geometry, p.modes, wave.frequency_mhz, result.signals);
  Lane sum = 0.0f;
  GRIDPROP_ROLLED
  for (int m = p.modes.first_active; m < kModes; ++m) {
    if (p.modes.all[m].active) sum += relative_power(result.signals, m, strongest_db);
  }
  result.modes_field_db = level_db(sum, strongest_db);
  result.field_db = blend(p, result.modes_field_db, result.composite_field_db);
  if (p.circuit.needs.mode_powers) add_received_powers(p, wave, strongest_db, result);
}

GRIDPROP_INLINE void predict(const Propagation& p, const Wave& wave, Prediction& result) {
  result.composite_field_db = p.composite.field_db(wave.frequency_mhz) + wave.tx_low_gain_dbi;
  result.modes_field_db = missing();
  result.field_db = result.composite_field_db;
  if (p.any_modes) add_modes(p, wave, result);
  if (p.any_modes && p.circuit.needs.mode_powers) return;
  result.usable_power_dbw = result.received_power_dbw =
      (result.field_db + wave.rx_low_gain_dbi) + wave.field_to_power_db;
}

GRIDPROP_INLINE PowerSum noise_sum(const Propagation& p, const Wave& wave) {
  return wave.noise.steady.plus(atmospheric_noise(wave.noise.blocks, p.noise_weights));
}

// Eq. (39).
GRIDPROP_INLINE Lane signal_to_noise_db(const Circuit& circuit, Lane power_dbw, Lane noise_db) {
  return power_dbw - noise_db + (204.0f - circuit.bandwidth_db_hz);
}

// The two squared terms of eq. (40), for the SNR's lower decile or else its upper.
GRIDPROP_INLINE Lane signal_variance_db2(const Propagation& p, const Wave& wave, Mask lower) {
  const Lane cell =
      signal_decile_cell(wave.frequency_mhz * p.inverse_basic_muf, p.path.high_latitude);
  return signal_variance_db2(p.circuit.table(hf::Table::signal_deciles), cell, lower);
}

GRIDPROP_INLINE Lane noise_variance_db2(const PowerSum& noise, Lane noise_db, Mask lower) {
  return square(to_db(select(lower, noise.high, noise.low)) - noise_db);
}

// Section 9. Every step of the sweep shares the hour's paths and modes.
GRIDPROP_STAGE Lane lowest_usable_frequency_mhz(const Propagation& p, Prediction& scratch) {
  Lane luf = missing();
  GRIDPROP_ROLLED
  for (int tenths = 20; tenths <= 300 && any(is_missing(luf)); ++tenths) {
    Wave wave;
    prepare_wave(p, float(tenths) / 10.0f, p.noise_weights.wanted, wave);
    predict(p, wave, scratch);
    const Lane noise_db = to_db(noise_sum(p, wave).median);
    const Mask met = signal_to_noise_db(p.circuit, scratch.usable_power_dbw, noise_db) >=
                     p.circuit.required_snr_db;
    luf = select(met && is_missing(luf), wave.frequency_mhz, luf);
  }
  return luf;
}

// The highest over the points of table 1d, which has none beyond 9000 km.
GRIDPROP_INLINE Lane path_scatter_probability(const Propagation& p) {
  Lane highest = 0.0f;
  GRIDPROP_ROLLED
  for (int i = 0; p.any_modes && i < (p.modes.any_far ? kControlPoints : kTxHopMiddle); ++i) {
    const Mask used = i < kTxHopMiddle ? p.path.has_modes : p.modes.far;
    highest = max(highest, only_if(used, p.modes.points[i].scatter_probability));
  }
  return highest;
}
