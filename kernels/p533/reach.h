// Whether the supported reliability reaches a threshold, at each frequency or at any of them.
//
// The threshold is turned into the highest frequency that the ionosphere supports so often, and
// the field strength that the receiver needs. A mode is then worked out only while the answer of
// some lane is in doubt. This serves analogue systems by edition 14.
#pragma once

#include "p533/prediction.h"

namespace hf {

// A mode with less than this share of the needed power is left out. That is 0.0004 dB.
constexpr float kNegligibleShare = 1e-4f;

// How many deciles below its median a quantity is on the threshold's share of the days.
GRIDPROP_INLINE float threshold_deciles(Setting setting) {
  return *setting.io.shared(Input::threshold_deciles);
}

// Eq. (9) and (10), solved for the frequency over the MUF.
GRIDPROP_INLINE Lane supported_over_muf(Setting setting, Deciles deciles) {
  if (setting.decides_at_the_median()) return 1.0f;
  const float below = threshold_deciles(setting);
  return 1.0f - below * (below > 0.0f ? 1.0f - deciles.lower : deciles.upper - 1.0f);
}

GRIDPROP_INLINE Lane highest_supported_mhz(const Propagation& p) {
  const Lane of_composite =
      p.composite.basic_muf_mhz * supported_over_muf(p.setting, p.composite.deciles);
  if (!p.short_range) return of_composite;
  const Modes& modes = p.short_range->modes;
  const Lane of_e = supported_over_muf(p.setting, e_decile_factors()),
             of_f2 = supported_over_muf(p.setting, p.short_range->f2_deciles);
  Lane of_modes = 0.0f;
  modes.for_each([&](int m) {
    const Mode& mode = modes.all[m];
    of_modes = max(of_modes, only_if(mode.exists, mode.muf_mhz * (is_e_mode(m) ? of_e : of_f2)));
  });
  return select(p.path.has_modes(), of_modes, of_composite);
}

// Eq. (37), (39) and (40), solved for the field strength with the receiving antenna's gain.
GRIDPROP_INLINE Lane needed_field_db(const Propagation& p, const Tuning& tuning,
                                     Lane frequency_mhz) {
  const Month month = p.month;
  Lane median_noise = month.read(tuning.steady_noise.median);
  p.noise_weights.for_each([&](int b, Lane weight) {
    median_noise = fma(weight, month.read(tuning.atmospheric[b].median), median_noise);
  });
  const Lane noise_db = to_db(median_noise);
  const Lane median_db = p.circuit.required_snr_db + p.circuit.thermal_noise_dbw + noise_db -
                         month.read(tuning.wave.field_to_power_db);
  if (p.setting.decides_at_the_median()) return median_db;
  const float below = threshold_deciles(p.setting);
  const Mask lower(below > 0.0f);
  const PowerSum noise = month.read(tuning.steady_noise)
                             .plus(atmospheric_noise(p.noise_weights, [&](int b) -> decltype(auto) {
                               return month.read(tuning.atmospheric[b]);
                             }));
  const Lane spread_db2 =
      signal_variance_db2(p, frequency_mhz, lower) + noise_variance_db2(noise, noise_db, lower);
  return fma(root_of_positive(spread_db2), below, median_db);
}

// The points of eq. (20) at one hour. A CPU works out those of a hop count when they are first
// needed, and keeps them. A GPU works them out sooner than it stores them.
struct AbsorbersOnDemand {
  Absorbers kept;
  int hop_counts = 0;  // a bit for each whose points are kept

  // Eq. (20).
  GRIDPROP_INLINE Lane absorption_db(const Propagation& p, int m, Lane frequency_mhz) {
    const ModesHour& hour = *p.short_range;
    const int n = hops_of(m), first = first_crossing(n), end = first_crossing(n + 1);
    const auto observed = [&](int k) {
      return p.month.read(p.month->geometry.crossings[k]).at(hour.now);
    };
    if (kWidth > 1 && !(hop_counts >> n & 1)) {
      hop_counts |= 1 << n;
      for (int k = first; k < end; ++k) kept.all[k] = observed(k);
    }
    const Lane cos_incidence = hour.modes.all[m].ray.cos_incidence;
    const Lane vertical_mhz = frequency_mhz * cos_incidence;  // (22)
    Lane sum = 0.0f;
    GRIDPROP_ROLLED
    for (int k = first; k < end; ++k) {
      const Absorber point = kWidth > 1 ? kept.all[k] : observed(k);
      const Lane v = vertical_mhz * point.inverse_foe;
      const Lane phi = any(v <= 2.2f) ? penetration_factor(v) : penetration_far_above_foe(v);
      sum += quotient(point.factor * phi,
                      square(frequency_mhz + point.longitudinal_gyrofrequency_mhz));
    }
    return 0.5f * absorption_scale(p.circuit, cos_incidence) * sum;
  }
};

// Each mode's power over the needed one, with the antennas' greatest gains and no absorption.
struct ModeBounds {
  Lane own[kModes];
  Lane of_later[kModes];  // the sum over the modes that follow
  Lane total;
};

GRIDPROP_INLINE void bound_modes(const Propagation& p, Lane frequency_mhz, Lane budget_db,
                                 ModeBounds& bounds) {
  const ModesHour& hour = *p.short_range;
  const bool screens = may_be_screened(hour, frequency_mhz);
  Mirrors mirrors;
  if (screens) find_mirrors(hour, frequency_mhz, mirrors);
  Lane total = 0.0f;
  hour.modes.for_each([&](int m) {
    const Mode& mode = hour.modes.all[m];
    Mask counts = mode.within_dmax;
    if (screens && !is_e_mode(m)) {
      const Hop hop = p.month.read(p.month->geometry.hops[hops_of(m) - 1]);
      const Ray ray = ray_of(hop, mirrors.height_km(hour, hop.length_km));
      counts = counts && ray.passes(kELayerKm, hour.screening.foe_mhz, frequency_mhz);  // (11)
    }
    const Lane above_muf_db =
        above_muf_loss_db(frequency_mhz * mode.inverse_muf, p.path.distance_km, is_e_mode(m),
                          p.setting.fitted_losses());
    bounds.of_later[m] = total;
    total += bounds.own[m] = only_if(counts, from_db(mode.steady_db - mode.ray.spreading_db -
                                                     above_muf_db + budget_db));  // (17)
  });
  bounds.total = total;
}

// Whether the modes' powers add up to the needed field, eq. (38), on the lanes that are `asked`.
GRIDPROP_INLINE Mask modes_reach(const Propagation& p, Lane frequency_mhz, Lane needed_db,
                                 Mask asked, AbsorbersOnDemand& absorbers) {
  const Modes& modes = p.short_range->modes;
  const Antenna tx = p.setting.tx_antenna(p.circuit.tx_aim),
                rx = p.setting.rx_antenna(p.circuit.rx_aim);
  const float greatest_dbi = tx.pattern->greatest_gain_dbi + rx.pattern->greatest_gain_dbi;
  const Lane greatest_db = tx.gain_offset_db + rx.gain_offset_db + greatest_dbi;
  ModeBounds bounds;
  bound_modes(p, frequency_mhz, greatest_db - needed_db, bounds);

  Lane sum = 0.0f, untried = bounds.total;
  const auto in_doubt = [&](Lane at_most) { return asked && sum < 1.0f && sum + at_most >= 1.0f; };
  GRIDPROP_ROLLED
  for (int m = 0; m < kModes; ++m) {
    if (!modes.has(m)) continue;
    const Mask open_question = in_doubt(untried);
    if (!any(open_question)) break;
    untried = bounds.of_later[m];
    Lane share = bounds.own[m];
    if (!any(open_question && share > kNegligibleShare)) continue;
    if (!(tx.isotropic() && rx.isotropic())) {
      const ModeDirections& directions = p.short_range->directions;
      share *= tx.pattern_gain(frequency_mhz, directions.tx[m]) *
               rx.pattern_gain(frequency_mhz, directions.rx[m]) * from_db(-greatest_dbi);
      if (!any(in_doubt(share + untried) && share > kNegligibleShare)) continue;
    }
    sum = fma(share, from_db(-absorbers.absorption_db(p, m, frequency_mhz)), sum);
  }
  return asked && sum >= 1.0f;
}

// Whether the i-th frequency reaches the threshold, on the lanes that are `asked`.
GRIDPROP_INLINE Mask frequency_reaches(const Propagation& p, int i, Lane frequency_mhz, Mask asked,
                                       AbsorbersOnDemand& absorbers) {
  const Tuning& tuning = p.month->tunings()[i];
  Lane needed_db = needed_field_db(p, tuning, frequency_mhz);
  Mask reaches(false);
  if (p.any_composite) {
    const Lane surplus_db = p.composite.field_db(p.setting, frequency_mhz, frequency_mhz) +
                            p.month.read(tuning.wave.tx_low_gain_dbi) +
                            p.month.read(tuning.wave.rx_low_gain_dbi) - needed_db;
    reaches = asked && !p.path.has_modes() && surplus_db >= 0.0f;
    if (!p.short_range) return reaches;
    // Eq. (36), solved for Es. The composite mode may be enough even with no other.
    const Lane weight = only_if(p.path.has_composite(), p.path.distance_km - kCompositeFromKm) *
                        (1.0f / (kModesToKm - kCompositeFromKm));
    const Lane left = (1.0f - weight * from_db(0.1f * surplus_db)) / max(1.0f - weight, 1e-9f);
    needed_db += 10.0f * to_db(max(left, 1e-9f));
    asked = asked && p.path.has_modes();
    reaches = reaches || (asked && needed_db <= kNoSignalDb);
    asked = asked && !reaches;
    if (!any(asked)) return reaches;
  }
  return reaches || modes_reach(p, frequency_mhz, needed_db, asked, absorbers);
}

// The highest frequencies come first, since they are absorbed least and most often settle it.
GRIDPROP_STAGE void put_reach(const Launch& io, const Propagation& p, int h) {
  const bool of_each = io.wants(Output::reaches_threshold);
  const int frequencies = io.count(Input::frequency_mhz);
  const Lane highest_mhz = highest_supported_mhz(p);
  AbsorbersOnDemand absorbers;
  Mask at_any(false);
  GRIDPROP_ROLLED
  for (int i = frequencies - 1; i >= 0 && (of_each || !all(at_any)); --i) {
    const Lane frequency_mhz = io.get(Input::frequency_mhz, i);
    Mask reaches = frequency_mhz <= highest_mhz;
    if (!of_each) reaches = reaches && !at_any;
    if (any(reaches)) reaches = frequency_reaches(p, i, frequency_mhz, reaches, absorbers);
    io.put(Output::reaches_threshold, h * frequencies + i, only_if(reaches, 1.0f));
    at_any = at_any || reaches;
  }
  io.put(Output::any_reaches_threshold, h, only_if(at_any, 1.0f));
}

}  // namespace hf
