// The `hf` kernel: one month of a path, over all its hours and frequencies.
#pragma once

#include "p533/outputs.h"

namespace hf {

// The waves kept at once. A job with more frequencies goes through its hours again.
constexpr int kWaves = 16;

// Which of the rarer groups of outputs are wanted.
struct Extras {
  bool muf_deciles, noise_details, signal_details, support;
};

// Each step is a long chain of dependent operations. In short loops of their own, the processor
// can work on several frequencies at once.
GRIDPROP_STAGE void put_reliability(const Launch& io, const Propagation& p, const Wave* waves,
                                    const Lane* power_dbw, int first_cell, int count) {
  const Circuit& circuit = p.circuit;
  PowerSum noise[kWaves];
  Lane noise_db[kWaves], snr_db[kWaves], spread_db2[kWaves], bcr[kWaves];
  GRIDPROP_ROLLED
  for (int i = 0; i < count; ++i) noise[i] = noise_sum(p, waves[i]);
  GRIDPROP_ROLLED
  for (int i = 0; i < count; ++i) {
    noise_db[i] = to_db(noise[i].median);
    snr_db[i] = signal_to_noise_db(circuit, power_dbw[i], noise_db[i]);
  }
  io.put_run(Output::snr, first_cell, snr_db, count);
  if (!io.wants(Output::bcr)) return;
  GRIDPROP_ROLLED
  for (int i = 0; i < count; ++i) {
    spread_db2[i] = signal_variance_db2(p, waves[i], snr_db[i] >= circuit.required_snr_db);
  }
  GRIDPROP_ROLLED
  for (int i = 0; i < count; ++i) {
    spread_db2[i] +=
        noise_variance_db2(noise[i], noise_db[i], snr_db[i] >= circuit.required_snr_db);
  }
  GRIDPROP_ROLLED
  for (int i = 0; i < count; ++i) {
    bcr[i] = reliability_percent(snr_db[i] - circuit.required_snr_db, sqrt(spread_db2[i]));
  }
  io.put_run(Output::bcr, first_cell, bcr, count);
}

GRIDPROP_STAGE void put_details(const Launch& io, const Propagation& p, const Extras& extras,
                                const Wave& wave, const Prediction& result, int h, int f) {
  const int cell = h * io.count(Input::frequency_mhz) + f;
  if (extras.noise_details) put_noise_details(io, p, wave, result, h, f);
  if (extras.signal_details) put_signal_details(io, p, wave, result, cell);
  if (p.circuit.needs.mode_details) put_modes(io, p, result.signals, cell);
}

GRIDPROP_STAGE void put_frequencies(const Launch& io, const Propagation& p, const Extras& extras,
                                    const Wave* waves, int h, int first, int count,
                                    Prediction& result) {
  const int first_cell = h * io.count(Input::frequency_mhz) + first;
  GRIDPROP_ROLLED
  for (int i = 0; extras.support && i < count; ++i)
    put_support(io, p, waves[i].frequency_mhz, first_cell + i);
  if (!p.circuit.needs.signal) return;
  const bool details =
      extras.noise_details || extras.signal_details || p.circuit.needs.mode_details;
  Lane field_db[kWaves], received_dbw[kWaves], usable_dbw[kWaves];
  GRIDPROP_ROLLED
  for (int i = 0; i < count; ++i) {
    predict(p, waves[i], result);
    field_db[i] = result.field_db;
    received_dbw[i] = result.received_power_dbw;
    usable_dbw[i] = result.usable_power_dbw;
    if (details) put_details(io, p, extras, waves[i], result, h, first + i);
  }
  io.put_run(Output::field_strength, first_cell, field_db, count);
  io.put_run(Output::received_power, first_cell, received_dbw, count);
  if (p.circuit.needs.noise) put_reliability(io, p, waves, usable_dbw, first_cell, count);
}

GRIDPROP_INLINE void run(const Launch& io) {
  const Extras extras = {
      io.wants_any(Output::muf90, Output::operational_muf10),
      io.wants_any(Output::snr90, Output::noise_total),
      io.wants_any(Output::field_strength_exceeded, Output::e_long),
      io.wants_any(Output::support_probability, Output::mode_support_probability)};
  const int frequencies = io.wants_any(Output::field_strength, Output::mode_support_probability)
                              ? io.count(Input::frequency_mhz)
                              : 0;
  Propagation p;
  Prediction result;
  Wave waves[kWaves];
  GRIDPROP_ROLLED
  for (int m = 0; m < kModes; ++m) result.signals.delay_ms[m] = 0.0f;
  prepare_month(io, p);
  put_path(io, p);
  GRIDPROP_ROLLED
  for (int first = 0; first == 0 || first < frequencies; first += kWaves) {
    const int count = frequencies - first < kWaves ? frequencies - first : kWaves;
    GRIDPROP_ROLLED
    for (int i = 0; i < count; ++i) {
      prepare_wave(p, io.get(Input::frequency_mhz, first + i), kAllBlocks, waves[i]);
    }
    GRIDPROP_ROLLED
    for (int h = 0; h < io.count(Input::hour); ++h) {
      prepare_hour(io.get(Input::hour, h), p);
      if (first == 0) {
        put_hour(io, p, h);
        if (extras.muf_deciles) put_muf_deciles(io, p, h);
        if (io.wants(Output::luf)) io.put(Output::luf, h, lowest_usable_frequency_mhz(p, result));
      }
      put_frequencies(io, p, extras, waves, h, first, count, result);
    }
  }
}

}  // namespace hf
