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

// No ionosphere has a dmax below this, so shorter paths need no points but the midpoint.
constexpr float kLeastDmaxKm = 2000.0f;

// What holds all month. Each array is by hops - 1, and is filled where some hour may need it.
struct ModeGeometry {
  Lane distance_km;  // held to 9000 km, so that every lane stays finite
  Lane lowest_e_hops;
  Hop hops[kMostF2Hops];
  Crossing crossings[kCrossings];
  F2Point hop_middles[kMostF2Hops][2];  // T + d0/2 and R - d0/2, for each n0
};

// n0, section 3.5.1.1.
GRIDPROP_INLINE Lane lowest_f2_hops(Lane distance_km, Lane m3000) {
  const Lane longest_km = min(reach_km(f2_height_km(m3000)), kLongestHopKm);
  return min(floor(distance_km / longest_km) + 1.0f, float(kMostF2Hops));
}

GRIDPROP_STAGE void prepare_modes(Setting setting, const Circuit& circuit, const Path& path,
                                  Month month, const AtlasDay& middle, ModeGeometry& geometry) {
  const Lane distance = min(path.distance_km, kModesToKm);
  const Lane lowest_e_hops =
      select(distance < kLongestHopKm, floor(distance / reach_km(kELayerKm)) + 1.0f, 99.0f);
  month.write(geometry.distance_km, distance);
  month.write(geometry.lowest_e_hops, lowest_e_hops);

  Lane least_m3000 = 100.0f, greatest_m3000 = 0.0f;
  GRIDPROP_ROLLED
  for (int h = 0; h < setting.io.count(hf::Input::hour); ++h) {
    const Lane m3000 = month.pick(middle.m3000, setting.io.get(hf::Input::hour, h));
    least_m3000 = min(least_m3000, m3000);
    greatest_m3000 = max(greatest_m3000, m3000);
  }
  // The margins cover any difference in rounding between this stage and the next.
  const Lane fewest = lowest_f2_hops(distance, 0.9999f * least_m3000),
             most = lowest_f2_hops(distance, 1.0001f * greatest_m3000);
  const Lane fewest_of_all = select(path.has_modes(), min(fewest, lowest_e_hops), 99.0f);
  const Mask may_be_far = path.has_modes() && distance > kLeastDmaxKm;

  GRIDPROP_ROLLED
  for (int n = 1; n <= kMostF2Hops; ++n) {
    const Hop hop = hop_of(distance / float(n));
    month.write(geometry.hops[n - 1], hop);
    GRIDPROP_ROLLED
    for (int end = 0; end < 2 && any(may_be_far && fewest <= float(n) && most >= float(n)); ++end) {
      const Lane inset_km = 0.5f * hop.length_km;
      prepare_f2_point(setting, circuit, end ? distance - inset_km : inset_km, month,
                       geometry.hop_middles[n - 1][end]);
    }
    if (!setting.needs_signal() || setting.edition_9() || !any(fewest_of_all <= float(n))) continue;
    const Lane inset_km = ray_of(hop, kNominalF2Km).crossing_inset_km();
    GRIDPROP_ROLLED
    for (int k = 0; k < 2 * n; ++k) {
      month.write(
          geometry.crossings[first_crossing(n) + k],
          point_at(setting, circuit, crossing_km(k, hop.length_km, inset_km), true).crossing);
    }
  }
}

// The mean over the points of table 1d, or their greatest, at one hour. An E mode has the first
// three points. An F2 mode has all five on a far path.
struct PointSums {
  static constexpr int kAlways = 3, kAll = 5;
  Lane auroral_db[2];  // for an F2 mode, and for an E mode
  Lane scatter_probability;
  Absorber absorbers[kAll];  // edition 9 alone
};

// The ionosphere along a path at one hour.
struct Layers {
  Mask far;
  bool any_far;
  Lane dmax_km, lowest_f2_hops;
  Lane least_foe_mhz, greatest_foe_mhz;  // near the ends
  F2Layer
      f2[3];  // the points of table 1c: the midpoint and, if any path is far, T + d0/2 and R - d0/2
  PointSums sums;

  GRIDPROP_INLINE Lane mean_over_table_1d(bool e_layer, Lane three, Lane two) const {
    if (e_layer || !any_far) return three * (1.0f / 3.0f);
    return select(far, three + two, three) * select(far, 0.2f, 1.0f / 3.0f);
  }
};

// The second where `which`, member by member.
template <class Lanes>
GRIDPROP_INLINE Lanes merged(Lanes first, Mask which, const Lanes& second) {
  Lane* to = reinterpret_cast<Lane*>(&first);
  GRIDPROP_UNROLL
  for (unsigned i = 0; i < sizeof(Lanes) / sizeof(Lane); ++i)
    to[i] = select(which, reinterpret_cast<const Lane*>(&second)[i], to[i]);
  return first;
}

GRIDPROP_STAGE Layers layers_at(Setting setting, const Circuit& circuit, const Path& path,
                                Month month, const FixedPoints& points,
                                const ModeGeometry& geometry, const Moment& now) {
  Layers layers;
  const Lane distance = month.read(geometry.distance_km);
  const F2Layer middle = layers.f2[0] = f2_layer_at(month, points.middle, now);
  layers.dmax_km = middle.dmax_km();
  layers.far = path.has_modes() && distance > max(layers.dmax_km, kLeastDmaxKm);
  layers.any_far = any(layers.far);
  layers.lowest_f2_hops = lowest_f2_hops(distance, middle.m3000);
  const Lane tx_foe = foe_mhz(month.read(points.near_ends[0]), now),
             rx_foe = foe_mhz(month.read(points.near_ends[1]), now);
  layers.least_foe_mhz = min(tx_foe, rx_foe);
  layers.greatest_foe_mhz = max(tx_foe, rx_foe);

  const Lane time_block = auroral_time_block(
      local_time_hours(month.read(points.middle.control.place.lon_deg), now.hour));
  Lane scatter = 0.0f, three_db = 0.0f, two_db = 0.0f;
  const auto add = [&](const ControlPoint& point, int place, Mask these, bool first,
                       Lane& auroral_db) {
    auroral_db += only_if(these, auroral_loss_db(setting.table(hf::Table::auroral_loss),
                                                 point.auroral_row, time_block));
    if (setting.needs_scatter()) {
      const Lane local_time = local_time_hours(point.place.lon_deg, now.hour);
      scatter = max(scatter, only_if(these, scatter_probability(point.dip_deg, local_time,
                                                                circuit.r12, setting.month())));
    }
    if (!setting.edition_9()) return;
    Absorber& absorber = layers.sums.absorbers[place];
    absorber = first ? point.crossing.at(now) : merged(absorber, these, point.crossing.at(now));
  };
  GRIDPROP_ROLLED
  for (int i = 0; i < PointSums::kAlways; ++i) {
    add(month.read(i ? points.near_ends[i - 1] : points.middle.control), i, path.has_modes(), true,
        three_db);
  }
  // Lanes differ in n0, so each takes its own pair of points.
  bool first = true;
  GRIDPROP_ROLLED
  for (int n = kWidth == 1 ? int(part(layers.lowest_f2_hops, 0)) : 1;
       layers.any_far && n <= kMostF2Hops; ++n) {
    const Mask these = layers.far && layers.lowest_f2_hops == float(n);
    if (!any(these)) continue;
    GRIDPROP_ROLLED
    for (int end = 0; end < 2; ++end) {
      const F2Point& point = geometry.hop_middles[n - 1][end];
      const F2Layer layer = f2_layer_at(month, point, now);
      layers.f2[1 + end] = first ? layer : merged(layers.f2[1 + end], these, layer);
      add(month.read(point.control), PointSums::kAlways + end, these, first, two_db);
    }
    first = false;
    if (kWidth == 1) break;
  }
  layers.sums.scatter_probability = scatter;
  layers.sums.auroral_db[0] = layers.mean_over_table_1d(false, three_db, two_db);
  layers.sums.auroral_db[1] = layers.mean_over_table_1d(true, three_db, two_db);
  return layers;
}

// The parts of a mode's loss that follow from its ray.
struct RayTerms {
  Lane cos_incidence, spreading_db, elevation_deg;
};

GRIDPROP_INLINE RayTerms ray_terms(Setting setting, const Ray& ray, int hops) {
  return {ray.cos_incidence(kELayerKm), to_db(float(4 * hops * hops) * ray.half_slant_km2()),
          setting.needs_elevations() ? ray.elevation_deg() : Lane(0.0f)};
}

struct Mode {
  Mask exists, within_dmax;
  Lane muf_mhz, inverse_muf;
  // Eq. (17) without the antenna, and without the losses that follow the ray or the frequency.
  Lane steady_db;
  RayTerms ray;
};

// The modes at one hour.
struct Modes {
  int active;  // a bit for each mode that exists on some lane; the others are not filled in
  int fewest_hops;
  Lane basic_muf_mhz;
  Mode all[kModes];

  GRIDPROP_INLINE bool has(int m) const { return active >> m & 1; }

  // Calls visit(m). From the highest, which every path has, so that a warp's threads keep in step.
  template <class Visit>
  GRIDPROP_INLINE void for_each(Visit visit) const {
    const int bits = active;
    GRIDPROP_ROLLED
    for (int m = kModes - 1; bits & ((1 << (m + 1)) - 1); --m) {
      if (bits >> m & 1) visit(m);
    }
  }
};

// Eq. (2) at the midpoint or, on a far path, where foF2 is lowest (section 5.2.1).
GRIDPROP_INLINE Lane mirror_of_losses_km(const Layers& layers) {
  Lane fof2_mhz = layers.f2[0].fof2_mhz, m3000 = layers.f2[0].m3000;
  for (int i = 1; layers.any_far && i < 3; ++i) {
    const Mask lower = layers.far && layers.f2[i].fof2_mhz < fof2_mhz;
    fof2_mhz = select(lower, layers.f2[i].fof2_mhz, fof2_mhz);
    m3000 = select(lower, layers.f2[i].m3000, m3000);
  }
  return f2_height_km(m3000);
}

// The MUF of an F2 mode as a function of its hop: eq. (3), or eq. (7) and (8) where a path is far.
struct F2Mufs {
  MufCurve near, tx, rx;
  Lane tx_scale, rx_scale, basic_mhz;

  GRIDPROP_INLINE Lane muf_mhz(const Layers& layers, Lane hop_km) const {
    if (!layers.any_far) return near.muf_mhz(hop_km);
    const Lane far_mhz = min(tx_scale * tx.muf_mhz(hop_km), rx_scale * rx.muf_mhz(hop_km));
    return all(layers.far) ? far_mhz : select(layers.far, far_mhz, near.muf_mhz(hop_km));
  }
};

GRIDPROP_INLINE F2Mufs f2_mufs(const Layers& layers, Lane distance_km, bool edition_9) {
  F2Mufs mufs = {layers.f2[0].curve(layers.dmax_km)};
  const Lane lowest_hop_km = distance_km / layers.lowest_f2_hops;
  mufs.basic_mhz = mufs.near.muf_mhz(lowest_hop_km);
  if (!layers.any_far) return mufs;

  const F2Layer &tx = layers.f2[1], &rx = layers.f2[2];
  const Lane hop_km = edition_9 ? layers.dmax_km : lowest_hop_km;
  const Lane lowest =
      min(tx.curve(layers.dmax_km).muf_mhz(hop_km), rx.curve(layers.dmax_km).muf_mhz(hop_km));
  mufs.basic_mhz = select(layers.far, lowest, mufs.basic_mhz);
  const Mask blended = layers.far && distance_km > kCompositeFromKm;
  if (!edition_9 && any(blended)) {
    const Lane own = min(tx.curve(tx.dmax_km()).muf_mhz(lowest_hop_km),
                         rx.curve(rx.dmax_km()).muf_mhz(lowest_hop_km));
    mufs.basic_mhz = select(blended, own, mufs.basic_mhz);
  }
  mufs.tx = tx.curve(tx.uncapped_dmax_km);
  mufs.rx = rx.curve(rx.uncapped_dmax_km);
  mufs.tx_scale = quotient(lowest, mufs.tx.muf_mhz(lowest_hop_km));
  mufs.rx_scale = quotient(lowest, mufs.rx.muf_mhz(lowest_hop_km));
  return mufs;
}

// Sections 3.3 and 3.5, and all of section 5.2 that needs no frequency.
GRIDPROP_STAGE Modes modes_in(Setting setting, const Circuit& circuit, const Path& path,
                              Month month, const ModeGeometry& geometry, const Layers& layers) {
  const F2Mufs mufs = f2_mufs(layers, month.read(geometry.distance_km), setting.edition_9());
  const Lane height_km = mirror_of_losses_km(layers),
             lowest_e_hops = month.read(geometry.lowest_e_hops);
  const Lane budget_db = (136.6f - 32.45f - setting.method().other_loss_db) + circuit.power_db_kw;
  Modes modes;
  int active = 0, fewest_hops = kMostF2Hops;
  Lane basic_muf_mhz = mufs.basic_mhz;
  GRIDPROP_ROLLED
  for (int m = kModes - 1; m >= 0; --m) {
    const int n = hops_of(m);
    const bool e_layer = is_e_mode(m);
    const Mask exists =
        path.has_modes() && (e_layer ? lowest_e_hops : layers.lowest_f2_hops) <= float(n);
    if (!any(exists)) continue;
    active |= 1 << m;
    fewest_hops = n < fewest_hops ? n : fewest_hops;
    const Hop hop = month.read(geometry.hops[n - 1]);
    Mode& mode = modes.all[m];
    mode.exists = mode.within_dmax = exists;
    mode.ray = ray_terms(setting, ray_of(hop, e_layer ? Lane(kELayerKm) : height_km), n);
    if (e_layer) {
      mode.muf_mhz = layers.least_foe_mhz / mode.ray.cos_incidence;  // (1)
      basic_muf_mhz = max(basic_muf_mhz, only_if(lowest_e_hops == float(n), mode.muf_mhz));
    } else {
      mode.muf_mhz = mufs.muf_mhz(layers, hop.length_km);
      mode.within_dmax =
          exists && (layers.lowest_f2_hops < float(n) || hop.length_km <= layers.dmax_km);
    }
    mode.inverse_muf = quotient(1.0f, mode.muf_mhz);
    mode.steady_db = budget_db - layers.sums.auroral_db[e_layer] - 2.0f * float(n - 1);  // (26)
  }
  modes.active = active;
  modes.fewest_hops = fewest_hops;
  modes.basic_muf_mhz = basic_muf_mhz;
  return modes;
}

// The points of eq. (20) at one hour. E and F2 modes of as many hops share theirs.
struct Absorbers {
  Absorber all[kCrossings];
};

GRIDPROP_STAGE void observe_crossings(Month month, const ModeGeometry& geometry, int fewest_hops,
                                      const Moment& moment, Absorbers& absorbers) {
  const Moment now = moment;
  GRIDPROP_ROLLED
  for (int k = kCrossings - 1; k >= first_crossing(fewest_hops); --k) {
    absorbers.all[k] = month.read(geometry.crossings[k]).at(now);
  }
}

// Each mode leaves and arrives in these directions at one hour. An isotropic antenna has none.
struct ModeDirections {
  Direction tx[kModes], rx[kModes];
};

GRIDPROP_STAGE void find_directions(Setting setting, const Circuit& circuit, const Modes& modes,
                                    ModeDirections& directions) {
  const Antenna tx = setting.tx_antenna(circuit.tx_aim), rx = setting.rx_antenna(circuit.rx_aim);
  if (tx.isotropic() && rx.isotropic()) return;
  modes.for_each([&](int m) {
    const Lane elevation_deg = modes.all[m].ray.elevation_deg;
    if (!tx.isotropic()) directions.tx[m] = tx.toward(elevation_deg);
    if (!rx.isotropic()) directions.rx[m] = rx.toward(elevation_deg);
  });
}
