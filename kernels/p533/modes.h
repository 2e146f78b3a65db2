// The E and F2 modes of paths up to 9000 km, and their MUFs: all that needs no frequency.
#pragma once

#include "p533/mirror_height.h"
#include "p533/path.h"

constexpr int kMostEHops = 3, kMostF2Hops = 6;
constexpr int kCrossings = kMostF2Hops * (kMostF2Hops + 1);
static_assert(kModes == kMostEHops + kMostF2Hops, "");

GRIDPROP_INLINE bool is_e_mode(int mode) { return mode < kMostEHops; }
GRIDPROP_INLINE int hops_of(int mode) { return mode + 1 - (is_e_mode(mode) ? 0 : kMostEHops); }
GRIDPROP_INLINE int first_crossing(int hops) { return hops * (hops - 1); }

// What holds all month. Each array is by hops - 1, and is filled when an hour first needs it.
struct ModeGeometry {
  int has_hop_middles, has_crossings;  // a bit for each point, and for each number of hops
  Lane distance_km;                    // held to 9000 km, so that every lane stays finite
  Lane lowest_e_hops;
  Hop hops[kMostF2Hops];
  F2Point hop_middles[kMostF2Hops][2];  // T + d0/2 and R - d0/2, for each n0
  Crossing crossings[kCrossings];
};

GRIDPROP_INLINE void prepare_modes(const Path& path, ModeGeometry& geometry) {
  geometry.has_hop_middles = geometry.has_crossings = 0;
  const Lane distance = geometry.distance_km = min(path.distance_km, kModesToKm);
  geometry.lowest_e_hops =
      select(distance < kLongestHopKm, floor(distance / reach_km(kELayerKm)) + 1.0f, 99.0f);
  GRIDPROP_ROLLED
  for (int n = 1; n <= kMostF2Hops; ++n) geometry.hops[n - 1] = hop_of(distance / float(n));
}

// The parts of a mode's loss that follow from its ray.
struct RayTerms {
  Lane cos_incidence, absorption_scale, spreading_db, elevation_deg;
};

struct Mode {
  bool active;  // it exists on some lane
  Mask exists, within_dmax;
  Lane muf_mhz, inverse_muf;
  Lane steady_db;  // eq. (17) without the antenna, and without the losses that follow ray or
                   // frequency
  RayTerms ray;
};

// The points of table 1d: the first three always, and all five for an F2 mode on a far path.
enum { kMiddle, kNearTx, kNearRx, kTxHopMiddle, kRxHopMiddle, kControlPoints };

// The modes at one hour.
struct Modes {
  Mask far;
  bool any_far;
  int first_active, fewest_hops;
  Lane dmax_km, lowest_f2_hops, basic_muf_mhz, screening_foe_mhz;
  PointState points[kControlPoints], candidate;
  Mode all[kModes];
  MirrorLayer mirrors[3];  // the points of table 1c
  Span inverse_foe[kMostF2Hops];
  Absorber absorbers[kCrossings];

  template <class Value>
  GRIDPROP_INLINE Lane mean_over_table_1d(bool e_layer, Value value) const {
    const Lane three = value(points[kMiddle]) + value(points[kNearTx]) + value(points[kNearRx]);
    if (e_layer || !any_far) return three * (1.0f / 3.0f);
    const Lane five = three + (value(points[kTxHopMiddle]) + value(points[kRxHopMiddle]));
    return select(far, five, three) * select(far, 0.2f, 1.0f / 3.0f);
  }
};

GRIDPROP_INLINE RayTerms ray_terms(const Circuit& circuit, const Ray& ray, int hops) {
  const Lane cos_incidence = ray.cos_incidence(kELayerKm);
  return {cos_incidence, (1.0f + 0.0067f * circuit.saturated_r12) / cos_incidence,
          to_db(float(4 * hops * hops) * ray.half_slant_km2()),
          circuit.needs.elevations ? ray.elevation_deg() : Lane(0.0f)};
}

GRIDPROP_INLINE Mask far_with_lowest(const Modes& modes, int hops) {
  return modes.far && modes.lowest_f2_hops == float(hops);
}

// Lanes differ in n0, so each takes its state from its own pair of points.
GRIDPROP_STAGE void merge_hop_middle(int hops, int end, bool first, Modes& modes) {
  const Mask these = far_with_lowest(modes, hops);
  const Lane* from = reinterpret_cast<const Lane*>(&modes.candidate);
  Lane* to = reinterpret_cast<Lane*>(&modes.points[kTxHopMiddle + end]);
  GRIDPROP_ROLLED
  for (unsigned i = 0; i < sizeof(PointState) / sizeof(Lane); ++i)
    to[i] = first ? from[i] : select(these, from[i], to[i]);
}

// Eq. (7) and (8), for the lanes that are far.
GRIDPROP_STAGE void find_far_mufs(const Circuit& circuit, const ModeGeometry& geometry,
                                  Modes& modes) {
  const F2Layer &tx = modes.points[kTxHopMiddle].layer, &rx = modes.points[kRxHopMiddle].layer;
  const Lane lowest_hop_km = geometry.distance_km / modes.lowest_f2_hops;
  const Lane hop_km = circuit.method.edition_9 ? modes.dmax_km : lowest_hop_km;
  const Lane lowest =
      min(tx.curve(modes.dmax_km).muf_mhz(hop_km), rx.curve(modes.dmax_km).muf_mhz(hop_km));
  modes.basic_muf_mhz = select(modes.far, lowest, modes.basic_muf_mhz);
  const Mask blended = modes.far && geometry.distance_km > kCompositeFromKm;
  if (!circuit.method.edition_9 && any(blended)) {
    const Lane own = min(tx.curve(tx.dmax_km()).muf_mhz(lowest_hop_km),
                         rx.curve(rx.dmax_km()).muf_mhz(lowest_hop_km));
    modes.basic_muf_mhz = select(blended, own, modes.basic_muf_mhz);
  }
  const MufCurve tx_curve = tx.curve(tx.uncapped_dmax_km), rx_curve = rx.curve(rx.uncapped_dmax_km);
  const Lane tx_scale = lowest / tx_curve.muf_mhz(lowest_hop_km);
  const Lane rx_scale = lowest / rx_curve.muf_mhz(lowest_hop_km);
  GRIDPROP_ROLLED
  for (int n = 1; n <= kMostF2Hops; ++n) {
    Mode& mode = modes.all[kMostEHops + n - 1];
    if (!mode.active) continue;
    const Lane hop = geometry.hops[n - 1].length_km;
    const Lane muf = min(tx_scale * tx_curve.muf_mhz(hop), rx_scale * rx_curve.muf_mhz(hop));
    mode.muf_mhz = select(modes.far, muf, mode.muf_mhz);
  }
}

// Section 3.5, as if no path were far. The state of the midpoint is already in `modes`.
GRIDPROP_STAGE void find_f2_mufs(const Path& path, const ModeGeometry& geometry, Modes& modes) {
  const F2Layer& middle = modes.points[kMiddle].layer;
  const Lane distance = geometry.distance_km;
  modes.dmax_km = middle.dmax_km();
  modes.far = path.has_modes && distance > modes.dmax_km;
  modes.any_far = any(modes.far);
  const Lane longest_km = min(reach_km(middle.height_km()), kLongestHopKm);
  modes.lowest_f2_hops = min(floor(distance / longest_km) + 1.0f, float(kMostF2Hops));

  const MufCurve curve = middle.curve(modes.dmax_km);
  modes.basic_muf_mhz = curve.muf_mhz(distance / modes.lowest_f2_hops);
  GRIDPROP_ROLLED
  for (int n = 1; n <= kMostF2Hops; ++n) {
    Mode& mode = modes.all[kMostEHops + n - 1];
    const Lane hop_km = geometry.hops[n - 1].length_km;
    mode.exists = path.has_modes && modes.lowest_f2_hops <= float(n);
    mode.active = any(mode.exists);
    mode.within_dmax = mode.exists && (modes.lowest_f2_hops < float(n) || hop_km <= modes.dmax_km);
    mode.muf_mhz = curve.muf_mhz(hop_km);
  }
}

// Section 3.3, and the basic MUF of the path.
GRIDPROP_STAGE void find_e_mufs(const Circuit& circuit, const ModeGeometry& geometry,
                                Modes& modes) {
  const Lane foe_mhz = min(modes.points[kNearTx].foe_mhz, modes.points[kNearRx].foe_mhz);
  GRIDPROP_ROLLED
  for (int n = 1; n <= kMostEHops; ++n) {
    Mode& mode = modes.all[n - 1];
    mode.exists = mode.within_dmax = geometry.lowest_e_hops <= float(n);
    mode.active = any(mode.exists);
    if (!mode.active) continue;
    mode.ray = ray_terms(circuit, ray_of(geometry.hops[n - 1], kELayerKm), n);
    mode.muf_mhz = foe_mhz / mode.ray.cos_incidence;  // (1)
    modes.basic_muf_mhz =
        max(modes.basic_muf_mhz, only_if(geometry.lowest_e_hops == float(n), mode.muf_mhz));
  }
}

GRIDPROP_STAGE void prepare_crossings(const Circuit& circuit, int hops, ModeGeometry& geometry,
                                      Modes& modes) {
  const Hop& hop = geometry.hops[hops - 1];
  const Lane inset_km = ray_of(hop, kNominalF2Km).crossing_inset_km();
  GRIDPROP_ROLLED
  for (int k = 0; k < 2 * hops; ++k) {
    Place place;
    Crossing& crossing = geometry.crossings[first_crossing(hops) + k];
    prepare_sunlight(circuit, crossing_km(k, hop.length_km, inset_km), place, crossing);
    prepare_absorption(circuit, place, crossing);
    modes.absorbers[first_crossing(hops) + k].longitudinal_gyrofrequency_mhz =
        crossing.longitudinal_gyrofrequency_mhz;
  }
  geometry.has_crossings |= 1 << hops;
}

// Short passes over all the crossings let the processor work on several at once.
GRIDPROP_STAGE void observe_crossings(const ModeGeometry& geometry, const Moment& now,
                                      Modes& modes) {
  const int first = first_crossing(modes.fewest_hops);
  const Crossing* crossings = geometry.crossings;
  Absorber* absorbers = modes.absorbers;
  Lane zenith_deg[kCrossings];
  GRIDPROP_ROLLED
  for (int k = first; k < kCrossings; ++k) zenith_deg[k] = crossings[k].zenith_deg(now);
  GRIDPROP_ROLLED
  for (int k = first; k < kCrossings; ++k) {
    absorbers[k].factor = crossings[k].absorption_factor(zenith_deg[k]);
  }
  GRIDPROP_ROLLED
  for (int k = first; k < kCrossings; ++k) {
    absorbers[k].inverse_foe = crossings[k].e_layer.log2_foe(zenith_deg[k], now.hour);
  }
  GRIDPROP_ROLLED
  for (int n = modes.fewest_hops; n <= kMostF2Hops; ++n) {
    Span span = {1000.0f, 0.0f};
    GRIDPROP_ROLLED
    for (int k = first_crossing(n); k < first_crossing(n + 1); ++k) {
      absorbers[k].inverse_foe = exp2(-absorbers[k].inverse_foe);
      span = {min(span.least, absorbers[k].inverse_foe),
              max(span.greatest, absorbers[k].inverse_foe)};
    }
    modes.inverse_foe[n - 1] = span;
  }
}

// Eq. (2) at the midpoint or, on a far path, where foF2 is lowest (section 5.2.1).
GRIDPROP_INLINE Lane f2_height_km(const Modes& modes) {
  F2Layer lowest = modes.points[kMiddle].layer;
  for (int point = kTxHopMiddle; modes.any_far && point <= kRxHopMiddle; ++point) {
    const F2Layer& layer = modes.points[point].layer;
    const Mask lower = modes.far && layer.fof2_mhz < lowest.fof2_mhz;
    lowest.fof2_mhz = select(lower, layer.fof2_mhz, lowest.fof2_mhz);
    lowest.m3000 = select(lower, layer.m3000, lowest.m3000);
  }
  return lowest.height_km();
}

// All of sections 4 and 5.2 that needs no frequency.
GRIDPROP_STAGE void find_losses(const Circuit& circuit, const ModeGeometry& geometry,
                                Modes& modes) {
  const Lane height_km = f2_height_km(modes);
  const Lane budget_db = (136.6f - 32.45f - circuit.method.other_loss_db) + circuit.power_db_kw;
  modes.fewest_hops = kMostF2Hops;
  modes.first_active = kModes;
  GRIDPROP_ROLLED
  for (int m = 0; m < kModes; ++m) {
    Mode& mode = modes.all[m];
    if (!mode.active) continue;
    const int n = hops_of(m);
    if (m < modes.first_active) modes.first_active = m;
    if (n < modes.fewest_hops) modes.fewest_hops = n;
    if (!is_e_mode(m)) mode.ray = ray_terms(circuit, ray_of(geometry.hops[n - 1], height_km), n);
    const Lane auroral_db = modes.mean_over_table_1d(
        is_e_mode(m), [](const PointState& point) { return point.auroral_loss_db; });
    mode.steady_db = budget_db - auroral_db - 2.0f * float(n - 1);  // (26)
    mode.inverse_muf = 1.0f / mode.muf_mhz;
  }

  const Mask screened =
      geometry.distance_km <= (circuit.method.edition_9 ? kModesToKm : kLongestHopKm);
  modes.screening_foe_mhz =
      only_if(screened, 1.05f * max(modes.points[kNearTx].foe_mhz, modes.points[kNearRx].foe_mhz));
  if (any(screened) || circuit.needs.delays) {
    GRIDPROP_ROLLED
    for (int i = 0; i < (modes.any_far ? 3 : 1); ++i) {
      const F2Layer& layer = modes.points[i ? kTxHopMiddle + i - 1 : kMiddle].layer;
      modes.mirrors[i] = mirror_layer(layer, circuit.saturated_r12);
    }
  }
}
