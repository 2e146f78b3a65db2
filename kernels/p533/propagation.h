// All that is known of the paths before a frequency is chosen, a month and an hour at a time.
#pragma once

#include "p533/composite.h"
#include "p533/modes.h"

// What a frequency brings, whatever the hour.
struct Wave {
  Lane frequency_mhz, field_to_power_db, tx_low_gain_dbi, rx_low_gain_dbi;
};

GRIDPROP_STAGE Wave wave_of(Setting setting, const Circuit& circuit, bool any_composite,
                            Lane frequency_mhz) {
  Wave wave = {frequency_mhz, -2.0f * to_db(frequency_mhz) - 107.2f, 0.0f,
               circuit.rx_aim.gain_offset_db};  // (37)
  if (any_composite) {
    wave.tx_low_gain_dbi = setting.tx_antenna(circuit.tx_aim).low_gain_dbi(frequency_mhz);
    wave.rx_low_gain_dbi = setting.rx_antenna(circuit.rx_aim).low_gain_dbi(frequency_mhz);
  }
  return wave;
}

// One of the job's frequencies at the receiver, all day long.
struct Tuning {
  Wave wave;
  PowerSum steady_noise;
  Noise atmospheric[kBlocks];
};

struct Monthly {
  Circuit circuit;
  Path path;
  NoiseGrades noise_grades;
  FixedPoints points;
  ModeGeometry geometry;
  CompositeMode composite;

  // One for each frequency follows.
  GRIDPROP_INLINE Tuning* tunings() { return reinterpret_cast<Tuning*>(this + 1); }
};
static_assert(sizeof(Monthly) <= hf::kStateFields * sizeof(Lane));
static_assert(sizeof(Tuning) <= hf::kStateFieldsPerFrequency * sizeof(Lane));

GRIDPROP_STAGE void prepare_tunings(Setting setting, const Circuit& circuit, bool any_composite,
                                    Month month) {
  const Launch& io = setting.io;
  const AtmosphericCurves curves = setting.noise_curves();
  if (setting.needs_noise() || io.wants(hf::Output::luf)) {
    month.write(month->noise_grades,
                noise_grades(curves, io.get(hf::Input::rx_lat), io.get(hf::Input::rx_lon)));
  }
  GRIDPROP_ROLLED
  for (int f = 0;
       io.wants_any(hf::kByFrequency | hf::kReach) && f < io.count(hf::Input::frequency_mhz); ++f) {
    Tuning& tuning = month->tunings()[f];
    const Lane frequency_mhz = io.get(hf::Input::frequency_mhz, f),
               log10_frequency = log10_of(frequency_mhz);
    month.write(tuning.wave, wave_of(setting, circuit, any_composite, frequency_mhz));
    if (!setting.needs_noise()) continue;
    month.write(tuning.steady_noise,
                steady_noise(log10_frequency, read_environment(io, hf::Input::environment)));
  }
  GRIDPROP_ROLLED
  for (int b = 0; setting.needs_noise() && b < kBlocks; ++b) {
    const BlockCurves own = curves.of(b);
    const Lane grade_db = month.read(month->noise_grades.db[b]);
    GRIDPROP_ROLLED
    for (int f = 0; f < io.count(hf::Input::frequency_mhz); ++f) {
      Noise& noise = month->tunings()[f].atmospheric[b];
      const Lane log10_frequency = log10_of(io.get(hf::Input::frequency_mhz, f));
      if (setting.decides_at_the_median()) {
        month.write(noise.median, from_db(own.median_db(grade_db, log10_frequency)));
      } else {
        month.write(noise, own.noise(grade_db, log10_frequency));
      }
    }
  }
}

GRIDPROP_INLINE void prepare_month(Setting setting, Month month) {
  month.write(month->circuit, read_circuit(setting));
  const Circuit& circuit = month.read(month->circuit);
  const Path path = prepare_path(setting, circuit, month, month->points);
  month.write(month->path, path);
  F2Point& middle = month->points.middle;
  const bool any_modes = any(path.has_modes()), any_composite = any(path.has_composite());
  if (any_modes || setting.io.wants_any(hf::kMidpoint))
    prepare_f2_layer(setting, circuit.r12, month, middle);
  if (any_modes) prepare_modes(setting, circuit, path, month, middle.day, month->geometry);
  if (any_composite)
    prepare_composite(setting, circuit, month, middle.control.place, month->composite);
  prepare_tunings(setting, circuit, any_composite, month);
}

// What the modes need to screen and to time a ray, eq. (11) and (14) to (16).
struct Screening {
  Lane foe_mhz;  // 0 where there is no screening
  MirrorLayer layers[3];
};

GRIDPROP_STAGE Screening screening_in(Setting setting, const Circuit& circuit, Lane distance_km,
                                      const Layers& layers) {
  Screening screening;
  const Mask screened = distance_km <= (setting.edition_9() ? kModesToKm : kLongestHopKm);
  screening.foe_mhz = only_if(screened, 1.05f * layers.greatest_foe_mhz);
  if (!any(screened) && setting.is_plain()) return screening;
  GRIDPROP_ROLLED
  for (int i = 0; i < (layers.any_far ? 3 : 1); ++i)
    screening.layers[i] = mirror_layer(layers.f2[i], circuit.saturated_r12);
  return screening;
}

// The modes of one hour, as a frequency meets them.
struct ModesHour {
  const Layers& layers;
  const Modes& modes;
  const Screening& screening;
  const ModeDirections& directions;
  const Absorbers* absorbers;  // if they are kept
  Month month;
  const Moment& now;
  Deciles f2_deciles;

  GRIDPROP_INLINE Absorber absorber(int k) const {
    return kWidth > 1 || absorbers ? absorbers->all[k]
                                   : month.read(month->geometry.crossings[k]).at(now);
  }
};

// One hour of the paths. `short_range` is null if no lane has modes.
struct Propagation {
  Setting setting;
  Month month;
  const Circuit& circuit;
  const Path& path;
  const ModesHour* short_range;
  bool any_composite;
  CompositeHour composite;
  BlockWeights noise_weights;
  Lane basic_muf_mhz, inverse_basic_muf;
};

GRIDPROP_INLINE Propagation propagation_at(Setting setting, Month month, const Circuit& circuit,
                                           const Path& path, const Moment& now,
                                           const ModesHour* short_range) {
  const bool any_composite = !short_range || any(path.has_composite());
  const CompositeHour composite =
      any_composite ? composite_at(setting, circuit, path, month, month->composite, now)
                    : no_composite();
  const Lane basic_muf_mhz =
      short_range
          ? select(path.has_modes(), short_range->modes.basic_muf_mhz, composite.basic_muf_mhz)
          : composite.basic_muf_mhz;
  return {setting,       month,
          circuit,       path,
          short_range,   any_composite,
          composite,     weigh_blocks(setting.io.get(hf::Input::rx_lon), now.hour),
          basic_muf_mhz, 1.0f / basic_muf_mhz};
}
