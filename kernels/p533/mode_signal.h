// What each mode delivers at a frequency: screening (P.533 section 4) and field strength (5.2).
#pragma once

#include "p533/modes.h"

constexpr float kAbsentDb = -1e9f;
constexpr float kGrazingCosIncidence = 0.183f;  // no ray meets 110 km more obliquely

struct ModeSignals {
  Lane field_db[kModes];  // kAbsentDb where the mode does not count
  Lane rx_gain_dbi[kModes], elevation_deg[kModes], delay_ms[kModes], screening_mhz[kModes];
  Mask counts[kModes];
  Ray mirrored[kMostF2Hops];
  RayTerms edition_9_ray;
};

// The rays of eq. (14) to (16), which set screening and delay.
GRIDPROP_STAGE void mirror_rays(const ModeGeometry& geometry, const Modes& modes,
                                Lane frequency_mhz, ModeSignals& signals) {
  MirrorHeight heights[3];
  GRIDPROP_ROLLED
  for (int i = 0; i < (modes.any_far ? 3 : 1); ++i) {
    heights[i] = mirror_height(modes.mirrors[i], frequency_mhz);
  }
  GRIDPROP_ROLLED
  for (int n = 1; n <= kMostF2Hops; ++n) {
    const int m = kMostEHops + n - 1;
    if (!modes.all[m].active) continue;
    const Hop& hop = geometry.hops[n - 1];
    const auto at = [&](int i) { return heights[i].height_km(modes.mirrors[i], hop.length_km); };
    Lane height_km = at(0);
    if (modes.any_far) {
      height_km = select(modes.far, (height_km + at(1) + at(2)) * (1.0f / 3.0f), height_km);
    }
    signals.mirrored[n - 1] = ray_of(hop, height_km);
    signals.screening_mhz[m] =
        modes.screening_foe_mhz / signals.mirrored[n - 1].cos_incidence(kELayerKm);  // (11)
  }
}

// Li, eq. (20), in edition 9: at the points of table 1d, with their mean gyrofrequency.
GRIDPROP_STAGE Lane edition_9_absorption_db(const Modes& modes, int m, const RayTerms& ray,
                                            Lane frequency_mhz) {
  const Lane vertical_mhz = frequency_mhz * ray.cos_incidence;
  const Lane mean = modes.mean_over_table_1d(is_e_mode(m), [&](const PointState& point) {
    return point.absorber.factor *
           penetration_factor<Reach::everywhere>(vertical_mhz * point.absorber.inverse_foe);
  });
  const Lane gyrofrequency = modes.mean_over_table_1d(is_e_mode(m), [](const PointState& point) {
    return point.absorber.longitudinal_gyrofrequency_mhz;
  });
  return float(hops_of(m)) * ray.absorption_scale * mean / square(frequency_mhz + gyrofrequency);
}

// Li, eq. (20): n times the mean over 2n crossings.
GRIDPROP_INLINE Lane absorption_db(const Modes& modes, int hops, const RayTerms& ray,
                                   Lane frequency_mhz) {
  const Lane vertical_mhz = frequency_mhz * ray.cos_incidence;  // (22)
  return 0.5f * ray.absorption_scale *
         absorption_sum(modes.absorbers + first_crossing(hops), 2 * hops, frequency_mhz,
                        vertical_mhz, modes.inverse_foe[hops - 1]);
}

// Eq. (17) and (18) for every mode. Returns the strongest field.
// Most jobs are `needs.plain`, and get a copy that is compiled without the rest.
template <bool kPlain>
GRIDPROP_STAGE Lane find_signals(const Circuit& circuit, const ModeGeometry& geometry,
                                 const Modes& modes, Lane frequency_mhz, ModeSignals& signals) {
  const bool edition_9 = !kPlain && circuit.method.edition_9, fitted = circuit.method.fitted_losses;
  const bool mirrored =
      edition_9 || (!kPlain && circuit.needs.delays) ||
      any(modes.screening_foe_mhz > kGrazingCosIncidence * (kPlain ? frequency_mhz : Lane(0.0f)));
  if (mirrored) mirror_rays(geometry, modes, frequency_mhz, signals);

  Lane strongest_db = kAbsentDb;
  GRIDPROP_ROLLED
  for (int m = modes.first_active; m < kModes; ++m) {
    const Mode& mode = modes.all[m];
    if (!mode.active) continue;
    const int n = hops_of(m);
    const bool e_layer = is_e_mode(m);
    Mask counts = mode.within_dmax;
    if (mirrored && !e_layer) {
      counts = counts && signals.screening_mhz[m] < frequency_mhz;
      if (edition_9) {
        counts = counts && signals.mirrored[n - 1].rise_km > 0.0f;
        signals.edition_9_ray = ray_terms(circuit, signals.mirrored[n - 1], n);
      }
    }
    signals.counts[m] = counts;
    if (!any(counts)) {
      signals.field_db[m] = kAbsentDb;
      signals.rx_gain_dbi[m] = signals.delay_ms[m] = 0.0f;
      continue;
    }

    const RayTerms& ray = edition_9 && !e_layer ? signals.edition_9_ray : mode.ray;
    const Lane absorbed_db = edition_9 ? edition_9_absorption_db(modes, m, ray, frequency_mhz)
                                       : absorption_db(modes, n, ray, frequency_mhz);
    const Lane above_muf_db =
        above_muf_loss_db(frequency_mhz * mode.inverse_muf, geometry.distance_km, e_layer, fitted);
    const Lane tx_gain_dbi = kPlain ? circuit.tx_antenna.gain_offset_db
                                    : circuit.tx_antenna.gain_dbi(frequency_mhz, ray.elevation_deg);
    const Lane field_db =
        mode.steady_db - ray.spreading_db - above_muf_db + tx_gain_dbi - absorbed_db;
    signals.field_db[m] = select(counts, field_db, kAbsentDb);
    strongest_db = max(strongest_db, signals.field_db[m]);
    if (kPlain) continue;
    signals.rx_gain_dbi[m] = circuit.rx_antenna.gain_dbi(frequency_mhz, ray.elevation_deg);
    signals.elevation_deg[m] = ray.elevation_deg;
    if (circuit.needs.delays) {
      const Ray timed = e_layer ? ray_of(geometry.hops[n - 1], kELayerKm) : signals.mirrored[n - 1];
      signals.delay_ms[m] = float(n) / kLightKmPerMs * timed.slant_km();  // (41)
    }
  }
  return strongest_db;
}
