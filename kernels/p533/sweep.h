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

GRIDPROP_STAGE void put_frequencies(const Launch& io, const Propagation& p, Extras extras,
                                    const Wave* waves, int h, int first, int count,
                                    Prediction& result) {
  const Circuit& circuit = p.circuit;
  const int first_cell = h * io.count(Input::frequency_mhz) + first;
  Lane usable_power_dbw[kWaves];
  GRIDPROP_ROLLED
  for (int i = 0; i < count; ++i) {
    const int cell = first_cell + i;
    if (extras.support) put_support(io, p, waves[i].frequency_mhz, cell);
    if (!circuit.needs.signal) continue;
    predict(p, waves[i], result);
    usable_power_dbw[i] = result.usable_power_dbw;
    io.put(Output::field_strength, cell, result.field_db);
    io.put(Output::received_power, cell, result.received_power_dbw);
    if (extras.noise_details) put_noise_details(io, p, waves[i], result, h, first + i);
    if (extras.signal_details) put_signal_details(io, p, waves[i], result, cell);
    if (circuit.needs.mode_details) put_modes(io, p, result.signals, cell);
  }
  // A loop of its own is short enough for the processor to overlap several frequencies.
  GRIDPROP_ROLLED
  for (int i = 0; circuit.needs.noise && i < count; ++i) {
    const Reception reception = receive(p, waves[i], usable_power_dbw[i]);
    io.put(Output::snr, first_cell + i, reception.snr_db);
    if (io.wants(Output::bcr)) io.put(Output::bcr, first_cell + i, reception.bcr_percent(circuit));
  }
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
