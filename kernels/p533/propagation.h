// All that is known of the paths before a frequency is chosen, a month and an hour at a time.
#pragma once

#include "p533/composite.h"
#include "p533/modes.h"

struct Propagation {
  Circuit circuit;
  Path path;
  bool any_modes, any_composite, observes_middle;
  ModeGeometry geometry;
  CompositeMode composite_day;
  AtmosphericSite noise_site;

  Moment now;
  Modes modes;
  CompositeState composite;
  BlockWeights noise_weights;
  Deciles f2_deciles;
  Lane basic_muf_mhz, inverse_basic_muf;
};

GRIDPROP_STAGE void prepare_month(const Launch& io, Propagation& p) {
  hf::read_circuit(io, p.circuit);
  prepare_path(p.circuit, p.path);
  p.any_modes = any(p.path.has_modes);
  p.any_composite = any(p.path.has_composite);
  p.observes_middle = p.any_modes || io.wants(hf::Output::mid_fh300) ||
                      io.wants_any(hf::Output::mid_fof2, hf::Output::mid_zenith);
  if (p.observes_middle) prepare_f2_layer(p.circuit, p.path.middle);
  if (p.any_modes) prepare_modes(p.path, p.geometry);
  if (p.any_composite) prepare_composite(p.circuit, p.path, p.composite_day);
  if (p.circuit.needs.noise) {
    atmospheric_site(io.table(hf::Table::atmospheric_noise), p.circuit.rx, p.noise_site);
  }
  GRIDPROP_ROLLED
  for (int m = 0; m < kModes; ++m) p.modes.all[m].active = false;
  p.modes.dmax_km = p.modes.basic_muf_mhz = 1.0f;
  p.composite = {1.0f, 1.0f, 1.0f, e_decile_factors(), 1.0f, 1.0f, 1.0f, 1.0f};
  p.f2_deciles = e_decile_factors();
}

// The functions of modes.h in their order. Each takes the one address; see `hf::Sweep`.
GRIDPROP_GPU_STAGE void prepare_hop_middle(Propagation& p, int hops, int end) {
  const Lane inset_km = 0.5f * p.geometry.hops[hops - 1].length_km;
  prepare_f2_point(p.circuit, end ? p.geometry.distance_km - inset_km : inset_km,
                   p.geometry.hop_middles[hops - 1][end]);
}

GRIDPROP_GPU_STAGE void observe_hop_middle(Propagation& p, int hops, int end, bool first) {
  observe_f2(p.circuit, p.geometry.hop_middles[hops - 1][end], p.now, p.modes.candidate);
  merge_hop_middle(hops, end, first, p.modes);
}

GRIDPROP_GPU_STAGE void find_near_mufs(Propagation& p) {
  observe(p.circuit, p.path.near_ends[0], p.now, p.modes.points[kNearTx]);
  observe(p.circuit, p.path.near_ends[1], p.now, p.modes.points[kNearRx]);
  find_f2_mufs(p.path, p.geometry, p.modes);
}

GRIDPROP_STAGE void observe_hop_middles(Propagation& p) {
  int seen = 0;
  GRIDPROP_ROLLED
  for (int point = 2; point < 2 * (kMostF2Hops + 1); ++point) {
    if (!any(far_with_lowest(p.modes, point / 2))) continue;
    if (!(p.geometry.has_hop_middles >> point & 1)) prepare_hop_middle(p, point / 2, point % 2);
    p.geometry.has_hop_middles |= 1 << point;
    observe_hop_middle(p, point / 2, point % 2, seen++ < 2);
  }
}

GRIDPROP_GPU_STAGE void finish_modes(Propagation& p) {
  if (p.modes.any_far) find_far_mufs(p.circuit, p.geometry, p.modes);
  find_e_mufs(p.circuit, p.geometry, p.modes);
  if (p.circuit.needs.signal) find_losses(p.circuit, p.geometry, p.modes);
  if (p.circuit.needs.deciles)
    p.f2_deciles = decile_factors(p.circuit, p.path, p.path.middle, p.now.hour);
}

GRIDPROP_GPU_STAGE void find_absorbers(Propagation& p) {
  GRIDPROP_ROLLED
  for (int n = p.modes.fewest_hops; n <= kMostF2Hops; ++n) {
    if (!(p.geometry.has_crossings >> n & 1)) prepare_crossings(p.circuit, n, p.geometry, p.modes);
  }
  observe_crossings(p.geometry, p.now, p.modes);
}

GRIDPROP_GPU_STAGE void begin_hour(Lane hour, Propagation& p) {
  p.now = moment(p.circuit, p.path, hour);
  if (p.observes_middle) observe_f2(p.circuit, p.path.middle, p.now, p.modes.points[kMiddle]);
}

GRIDPROP_GPU_STAGE void finish_hour(Propagation& p) {
  const Circuit& circuit = p.circuit;
  if (p.any_composite) observe_composite(circuit, p.path, p.composite_day, p.now, p.composite);
  if (circuit.needs.noise) weigh_blocks(circuit.rx.lon_deg, p.now.hour, p.noise_weights);
  p.basic_muf_mhz = select(p.path.has_modes, p.modes.basic_muf_mhz, p.composite.basic_muf_mhz);
  p.inverse_basic_muf = 1.0f / p.basic_muf_mhz;
}

GRIDPROP_INLINE void prepare_hour(Lane hour, Propagation& p) {
  begin_hour(hour, p);
  if (p.any_modes) {
    find_near_mufs(p);
    if (p.modes.any_far) observe_hop_middles(p);
    finish_modes(p);
    if (p.circuit.needs.signal && !p.circuit.method.edition_9) find_absorbers(p);
  }
  finish_hour(p);
}
