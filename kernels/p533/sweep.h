// The `hf` kernel: one month of a path, over all its hours and frequencies.
#pragma once

#include "p533/outputs.h"

namespace hf {

// The waves kept at once. A job with more frequencies goes through its hours again.
constexpr int kWaves = 16;

// All the state of a lane. The loops below pass it alone: on a GPU, each other address that they
// held across a call would cost two registers.
struct Sweep {
  Propagation p;
  Prediction result;
  Wave waves[kWaves];
  Lane field_db[kWaves], received_dbw[kWaves], usable_dbw[kWaves];
  int hours, frequencies;
  int h, first, count;  // the hour, and the frequencies that have a wave
  bool muf_deciles, noise_details, signal_details, support, any_details;

  GRIDPROP_INLINE const Launch& io() const { return *p.circuit.io; }
  GRIDPROP_INLINE int cell(int i) const { return h * frequencies + first + i; }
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

GRIDPROP_STAGE void start_month(const Launch& io, Sweep& s) {
  s.muf_deciles = io.wants_any(Output::muf90, Output::operational_muf10);
  s.noise_details = io.wants_any(Output::snr90, Output::noise_total);
  s.signal_details = io.wants_any(Output::field_strength_exceeded, Output::e_long);
  s.support = io.wants_any(Output::support_probability, Output::mode_support_probability);
  s.any_details = io.wants_any(Output::snr90, Output::mode_support_probability);
  s.hours = io.count(Input::hour);
  const bool by_frequency = io.wants_any(Output::field_strength, Output::mode_support_probability);
  s.frequencies = by_frequency ? io.count(Input::frequency_mhz) : 0;
  GRIDPROP_ROLLED
  for (int m = 0; m < kModes; ++m) s.result.signals.delay_ms[m] = 0.0f;
  prepare_month(io, s.p);
  put_path(io, s.p);
}

GRIDPROP_STAGE void start_waves(Sweep& s) {
  s.count = s.frequencies - s.first < kWaves ? s.frequencies - s.first : kWaves;
  GRIDPROP_ROLLED
  for (int i = 0; i < s.count; ++i) {
    prepare_wave(s.p, s.io().get(Input::frequency_mhz, s.first + i), kAllBlocks, s.waves[i]);
  }
}

GRIDPROP_STAGE void put_hourly(Sweep& s) {
  put_hour(s.io(), s.p, s.h);
  if (s.muf_deciles) put_muf_deciles(s.io(), s.p, s.h);
  if (s.io().wants(Output::luf)) {
    const Lane luf = lowest_usable_frequency_mhz(s.p, s.result);
    s.io().put(Output::luf, s.h, luf);
  }
}

GRIDPROP_STAGE void put_details(Sweep& s, int i) {
  if (s.support) put_support(s.io(), s.p, s.waves[i].frequency_mhz, s.cell(i));
  if (s.noise_details) put_noise_details(s.io(), s.p, s.waves[i], s.result, s.h, s.first + i);
  if (s.signal_details) put_signal_details(s.io(), s.p, s.waves[i], s.result, s.cell(i));
  if (s.p.circuit.needs.mode_details) put_modes(s.io(), s.p, s.result.signals, s.cell(i));
}

GRIDPROP_GPU_STAGE void predict_wave(Sweep& s, int i) {
  predict(s.p, s.waves[i], s.result);
  s.field_db[i] = s.result.field_db;
  s.received_dbw[i] = s.result.received_power_dbw;
  s.usable_dbw[i] = s.result.usable_power_dbw;
}

GRIDPROP_STAGE void put_signals(Sweep& s) {
  s.io().put_run(Output::field_strength, s.cell(0), s.field_db, s.count);
  s.io().put_run(Output::received_power, s.cell(0), s.received_dbw, s.count);
  if (s.p.circuit.needs.noise)
    put_reliability(s.io(), s.p, s.waves, s.usable_dbw, s.cell(0), s.count);
}

GRIDPROP_INLINE void run(const Launch& io) {
  Sweep s;
  start_month(io, s);
  GRIDPROP_ROLLED
  for (s.first = 0; s.first == 0 || s.first < s.frequencies; s.first += kWaves) {
    start_waves(s);
    GRIDPROP_ROLLED
    for (s.h = 0; s.h < s.hours; ++s.h) {
      prepare_hour(s.io().get(Input::hour, s.h), s.p);
      if (s.first == 0) put_hourly(s);
      GRIDPROP_ROLLED
      for (int i = 0; i < s.count; ++i) {
        if (s.p.circuit.needs.signal) predict_wave(s, i);
        if (s.any_details) put_details(s, i);
      }
      if (s.p.circuit.needs.signal) put_signals(s);
    }
  }
}

}  // namespace hf
