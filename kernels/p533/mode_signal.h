// What each mode delivers at a frequency: screening (P.533 section 4) and field strength (5.2).
#pragma once

#include "p533/propagation.h"

constexpr float kAbsentDb = -1e9f;
constexpr float kGrazingCosIncidence = 0.183f;  // no ray meets 110 km more obliquely

GRIDPROP_INLINE Lane absorption_scale(const Circuit& circuit, Lane cos_incidence) {
  return quotient(1.0f + 0.0067f * circuit.saturated_r12, cos_incidence);
}

// Of every mode, over a band: Li or, for a plain circuit, the whole field before screening.
struct ModeBands {
  BandLevels of_mode[kModes];
};

// Eq. (20): n times the mean over 2n crossings. Edition 9 has a way of its own, below.
GRIDPROP_STAGE void sweep_modes(const Propagation& p, const Band& band, ModeBands& bands) {
  const ModesHour& hour = *p.short_range;
  const bool plain = p.setting.is_plain(), fitted = p.setting.fitted_losses();
  const Antenna tx = p.setting.tx_antenna(p.circuit.tx_aim);
  hour.modes.for_each([&](int m) {
    const int n = hops_of(m);
    const Mode& mode = hour.modes.all[m];
    const Lane cos_incidence = mode.ray.cos_incidence;
    const Lane scale = 0.5f * absorption_scale(p.circuit, cos_incidence);
    Lane* levels_db = bands.of_mode[m].db;
    const auto keep = [&](int i, Lane sum) { levels_db[i] = scale * sum; };
    if constexpr (kWidth > 1) {
      sum_kept_absorbers(hour.absorbers->all + first_crossing(n), 2 * n, cos_incidence, band, keep);
    } else {
      sum_absorbers([&](int k) { return hour.absorber(first_crossing(n) + k); }, n, cos_incidence,
                    band, keep);
    }
    if (!plain) return;
    // Eq. (17) and (18).
    const Lane steady_db =
        select(mode.within_dmax, mode.steady_db - mode.ray.spreading_db + tx.gain_offset_db,
               2.0f * kAbsentDb);
    const Lane inverse_muf = mode.inverse_muf;
    GRIDPROP_UNROLL
    for (int i = 0; i < kBandSize; ++i) {
      if (i >= band.count) break;
      levels_db[i] = steady_db -
                     above_muf_loss_db(band.frequency_mhz[i] * inverse_muf, p.path.distance_km,
                                       is_e_mode(m), fitted) -
                     levels_db[i];
    }
    if (tx.isotropic()) return;
    const Direction direction = hour.directions.tx[m];
    GRIDPROP_ROLLED
    for (int i = 0; i < band.count; ++i)
      levels_db[i] += to_db(tx.pattern_gain(band.frequency_mhz[i], direction));
  });
}

// Eq. (20) in edition 9: at the points of table 1d, with their mean gyrofrequency.
GRIDPROP_STAGE Lane edition_9_absorption_db(const Circuit& circuit, const Layers& layers, int m,
                                            Lane cos_incidence, Lane frequency_mhz) {
  Lane terms[2] = {0.0f, 0.0f}, gyrofrequencies[2] = {0.0f, 0.0f};
  GRIDPROP_ROLLED
  for (int i = 0; i < (layers.any_far ? PointSums::kAll : PointSums::kAlways); ++i) {
    const Absorber& point = layers.sums.absorbers[i];
    terms[i >= PointSums::kAlways] +=
        point.factor * penetration_factor(frequency_mhz * cos_incidence * point.inverse_foe);
    gyrofrequencies[i >= PointSums::kAlways] += point.longitudinal_gyrofrequency_mhz;
  }
  const Lane gyrofrequency =
      layers.mean_over_table_1d(is_e_mode(m), gyrofrequencies[0], gyrofrequencies[1]);
  return float(hops_of(m)) * absorption_scale(circuit, cos_incidence) *
         layers.mean_over_table_1d(is_e_mode(m), terms[0], terms[1]) /
         square(frequency_mhz + gyrofrequency);
}

// Eq. (14) to (16) at the points of table 1c, for one frequency.
struct Mirrors {
  MirrorHeight at[3];

  GRIDPROP_INLINE Lane height_km(const ModesHour& hour, Lane hop_km) const {
    const Lane middle = at[0].height_km(hour.screening.layers[0], hop_km);
    if (!hour.layers.any_far) return middle;
    Lane sum = middle;
    GRIDPROP_ROLLED
    for (int i = 1; i < 3; ++i) sum += at[i].height_km(hour.screening.layers[i], hop_km);
    return select(hour.layers.far, sum * (1.0f / 3.0f), middle);
  }
};

GRIDPROP_STAGE void find_mirrors(const ModesHour& hour, Lane frequency_mhz, Mirrors& mirrors) {
  GRIDPROP_ROLLED
  for (int i = 0; i < (hour.layers.any_far ? 3 : 1); ++i)
    mirrors.at[i] = mirror_height(hour.screening.layers[i], frequency_mhz);
}

GRIDPROP_INLINE bool may_be_screened(const ModesHour& hour, Lane frequency_mhz) {
  return any(hour.screening.foe_mhz > kGrazingCosIncidence * frequency_mhz);
}

// Es of a plain circuit, eq. (27), at the band's i-th frequency; NaN with no mode. The powers are
// relative to the strongest field, which itself can be too weak for float32. A CPU keeps the fields
// until it knows the strongest. A GPU has no registers for them, and rescales its sum as it goes.
GRIDPROP_INLINE Lane plain_field_db(const Propagation& p, const ModeBands& bands, int i,
                                    Lane frequency_mhz) {
  const ModesHour& hour = *p.short_range;
  const bool screens = may_be_screened(hour, frequency_mhz);
  Mirrors mirrors;
  if (screens) find_mirrors(hour, frequency_mhz, mirrors);
  Lane strongest_db = kAbsentDb, sum = 0.0f, fields_db[kModes];
  int kept = 0;
  hour.modes.for_each([&](int m) {
    Lane field_db = bands.of_mode[m].db[i];
    if (screens && !is_e_mode(m)) {
      const Hop hop = p.month.read(p.month->geometry.hops[hops_of(m) - 1]);
      const Ray ray = ray_of(hop, mirrors.height_km(hour, hop.length_km));
      field_db = select(ray.passes(kELayerKm, hour.screening.foe_mhz, frequency_mhz), field_db,
                        kAbsentDb);  // (11)
    }
    if constexpr (kWidth > 1) {
      fields_db[kept++] = field_db;
    } else {
      const Lane weaker = from_db(-abs(field_db - strongest_db));
      sum = select(field_db > strongest_db, fma(sum, weaker, 1.0f), sum + weaker);
    }
    strongest_db = max(strongest_db, field_db);
  });
  for (int k = 0; k < kept; ++k) sum += from_db(fields_db[k] - strongest_db);
  return or_missing(strongest_db > kAbsentDb, strongest_db + to_db(sum));
}

struct ModeSignals {
  Lane strongest_db;
  Lane field_db[kModes];  // kAbsentDb where the mode does not count
  Lane rx_gain_dbi[kModes], elevation_deg[kModes], delay_ms[kModes], screening_mhz[kModes];
  Lane height_km[kModes], spreading_db[kModes], absorbed_db[kModes], above_muf_db[kModes];

  GRIDPROP_INLINE Mask counts(int m) const { return field_db[m] > kAbsentDb; }
};

// Eq. (17) and (18) for every mode of a circuit that is not plain, at the band's i-th frequency.
GRIDPROP_STAGE void find_signals(const Propagation& p, const ModeBands& bands, int i,
                                 Lane frequency_mhz, ModeSignals& signals) {
  const Setting setting = p.setting;
  const ModesHour& hour = *p.short_range;
  const bool edition_9 = setting.edition_9(), fitted = setting.fitted_losses();
  const bool mirrored = edition_9 || setting.needs_delays() ||
                        setting.io.wants_any(hf::kModeDetails) ||
                        may_be_screened(hour, frequency_mhz);
  Mirrors mirrors;
  if (mirrored) find_mirrors(hour, frequency_mhz, mirrors);
  Lane strongest_db = kAbsentDb;
  hour.modes.for_each([&](int m) {
    const Mode& mode = hour.modes.all[m];
    const int n = hops_of(m);
    const bool e_layer = is_e_mode(m);
    Mask counts = mode.within_dmax;
    RayTerms ray = mode.ray;
    if (mirrored) {
      const Hop hop = p.month.read(p.month->geometry.hops[n - 1]);
      const Lane height_km = e_layer ? Lane(kELayerKm) : mirrors.height_km(hour, hop.length_km);
      const Ray mirrored_ray = ray_of(hop, height_km);
      const Mask passes =
          mirrored_ray.passes(kELayerKm, hour.screening.foe_mhz, frequency_mhz);  // (11)
      if (!e_layer) counts = counts && passes;
      if (edition_9 && !e_layer) {
        counts = counts && mirrored_ray.rise_km > 0.0f;
        ray = ray_terms(setting, mirrored_ray, n);
      }
      if (setting.io.wants(hf::Output::mode_mirror_height)) signals.height_km[m] = height_km;
      if (setting.needs_delays())
        signals.delay_ms[m] = float(n) / kLightKmPerMs * mirrored_ray.slant_km();  // (41)
      if (setting.io.wants(hf::Output::mode_screening))
        signals.screening_mhz[m] = hour.screening.foe_mhz / mirrored_ray.cos_incidence(kELayerKm);
    }
    const Lane absorbed_db = edition_9 ? edition_9_absorption_db(p.circuit, hour.layers, m,
                                                                 ray.cos_incidence, frequency_mhz)
                                       : bands.of_mode[m].db[i];
    const Lane above_muf_db =
        above_muf_loss_db(frequency_mhz * mode.inverse_muf, p.path.distance_km, e_layer, fitted);
    const auto gain_dbi = [&](const Antenna& antenna, const Direction& of_hour) {
      // In edition 9 the ray of an F2 mode changes with the frequency.
      if (edition_9 && !e_layer) return antenna.gain_dbi(frequency_mhz, ray.elevation_deg);
      return antenna.gain_dbi(frequency_mhz, of_hour);
    };
    const Lane tx_gain_dbi = gain_dbi(setting.tx_antenna(p.circuit.tx_aim), hour.directions.tx[m]);
    const Lane field_db =
        mode.steady_db - ray.spreading_db - above_muf_db + tx_gain_dbi - absorbed_db;
    signals.field_db[m] = select(counts, field_db, kAbsentDb);
    strongest_db = max(strongest_db, signals.field_db[m]);
    signals.rx_gain_dbi[m] = gain_dbi(setting.rx_antenna(p.circuit.rx_aim), hour.directions.rx[m]);
    signals.elevation_deg[m] = ray.elevation_deg;
    if (!setting.io.wants_any(hf::kLosses)) return;
    signals.spreading_db[m] = 32.45f + 2.0f * to_db(frequency_mhz) + ray.spreading_db;
    signals.absorbed_db[m] = absorbed_db;
    signals.above_muf_db[m] = above_muf_db;
  });
  signals.strongest_db = strongest_db;
}
