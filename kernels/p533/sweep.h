// The `hf` kernel, in three stages:
//   paths      for each path, what holds all month;
//   modes      for each path up to 9000 km and each hour, all its frequencies;
//   composite  the same for the longer paths, which need far less.
// A GPU launches each. A CPU takes a vector of paths through them while its state is in the cache.
#pragma once

#include "p533/luf.h"
#include "p533/outputs.h"
#include "p533/reach.h"

namespace hf {

// The frequencies from `first`, at hour `h`.
GRIDPROP_INLINE void put_band(const Launch& io, const Propagation& p, int h, int first) {
  const Setting setting = p.setting;
  const Month month = p.month;
  const Tuning* tunings = month->tunings() + first;
  const int frequencies = io.count(Input::frequency_mhz);
  const bool signal = io.wants_any(kSignals);
  const int count = frequencies - first < kBandSize ? frequencies - first : kBandSize;
  ModeBands bands;
  if (signal && p.short_range && !setting.edition_9()) {
    Band band;
    band.count = count;
    GRIDPROP_UNROLL
    for (int i = 0; i < kBandSize; ++i) {
      if (i < count) band.frequency_mhz[i] = month.read(tunings[i].wave.frequency_mhz);
    }
    sweep_modes(p, band, bands);
  }

  Reception receptions[kReceptionsTogether];
  GRIDPROP_ROLLED
  for (int i = 0; i < count; ++i) {
    const int cell = h * frequencies + first + i;
    const Wave& wave = month.read(tunings[i].wave);
    const Lane f = wave.frequency_mhz;
    const auto atmospheric = [&] {
      return atmospheric_noise(p.noise_weights, [&](int b) -> decltype(auto) {
        return month.read(tunings[i].atmospheric[b]);
      });
    };
    const Lane support = io.wants_any(kSupport) ? put_support(io, p, f, cell) : Lane(0.0f);
    if (io.wants_any(kNoiseLevels)) put_noise_levels(io, f, atmospheric(), first + i, cell);
    if (!signal) continue;

    ModeSignals signals;
    const Prediction result = predict(p, bands, i, wave, signals);
    io.put(Output::field_strength, cell, result.field_db);
    io.put(Output::received_power, cell, result.received_power_dbw);
    if (io.wants_any(kModeDetails)) {
      put_modes(io, p, wave, signals, cell);
      put_dominant_mode(io, p, wave, signals, result.field_db, cell);
    }
    if (io.wants_any(kSignalDetails)) put_signal_details(io, p, f, result, cell);
    if (io.wants_any(kDailyDeciles)) put_daily_deciles(io, p, f, cell);
    if (!io.wants_any(kSnr)) continue;

    const PowerSum noise = month.read(tunings[i].steady_noise).plus(atmospheric());
    const int waiting = i % kReceptionsTogether;
    receptions[waiting] = {f, result.usable_power_dbw, noise};
    if (waiting + 1 == kReceptionsTogether || i + 1 == count)
      put_reliabilities(io, p, receptions, waiting + 1, cell - waiting);
    if (io.wants_any(kSnrDetails)) put_snr_details(io, p, f, result, noise, support, cell);
  }
}

GRIDPROP_INLINE void put_hour_and_bands(const Launch& io, const Propagation& p, const Moment& now,
                                        int h) {
  if (p.setting.decides()) return put_reach(io, p, h);
  put_hour(io, p, now, h);
  if (io.wants(Output::luf)) io.put(Output::luf, h, lowest_usable_frequency_mhz(p));
  if (!io.wants_any(kByFrequency)) return;
  GRIDPROP_ROLLED
  for (int first = 0; first < io.count(Input::frequency_mhz); first += kBandSize)
    put_band(io, p, h, first);
}

GRIDPROP_INLINE Moment moment_of(const Launch& io, const Circuit& circuit, int h) {
  const Lane hour = io.get(Input::hour, h);
  return {hour, circuit.sun.direction(hour), circuit.log2_least_foe};
}

GRIDPROP_STAGE void paths(const Launch& io, int = 0) {
  prepare_month({io}, io.state<Monthly>());
  put_path(io, io.state<Monthly>());
}

GRIDPROP_STAGE void composite(const Launch& io, int h) {
  const Month month = io.state<Monthly>();
  const Circuit& circuit = month.read(month->circuit);
  const Path& path = month.read(month->path);
  const Moment now = moment_of(io, circuit, h);
  put_hour_and_bands(io, propagation_at({io}, month, circuit, path, now, nullptr), now, h);
}

GRIDPROP_STAGE void modes(const Launch& io, int h) {
  const Setting setting = {io};
  const Month month = io.state<Monthly>();
  const Circuit& circuit = month.read(month->circuit);
  const Path& path = month.read(month->path);
  // The host groups paths by a distance of its own, and fills the last warp with longer ones.
  if (!any(path.has_modes())) return composite(io, h);

  const Moment now = moment_of(io, circuit, h);
  const Layers layers =
      layers_at(setting, circuit, path, month, month->points, month->geometry, now);
  const Modes modes = modes_in(setting, circuit, path, month, month->geometry, layers);
  const Screening screening =
      setting.needs_signal()
          ? screening_in(setting, circuit, month.read(month->geometry.distance_km), layers)
          : Screening{};
  ModeDirections directions;
  if (setting.needs_signal()) find_directions(setting, circuit, modes, directions);
  Absorbers absorbers;
  // A GPU works them out sooner than it stores them, unless the LUF wants them again and again.
  const bool keeps_absorbers = kWidth > 1 || io.wants(Output::luf);
  if (keeps_absorbers && setting.needs_signal() && !setting.edition_9() && !setting.decides())
    observe_crossings(month, month->geometry, modes.fewest_hops, now, absorbers);
  const Deciles f2_deciles =
      setting.needs_deciles()
          ? decile_factors(setting, circuit, path, month.read(month->points.middle.control.place),
                           now.hour)
          : e_decile_factors();
  const ModesHour short_range = {
      layers, modes, screening, directions, keeps_absorbers ? &absorbers : nullptr,
      month,  now,   f2_deciles};
  put_hour_and_bands(io, propagation_at(setting, month, circuit, path, now, &short_range), now, h);
}

GRIDPROP_INLINE void run(const Launch& io, int) {
  paths(io);
  for (int h = 0; h < io.count(Input::hour); ++h) modes(io, h);
}

}  // namespace hf
