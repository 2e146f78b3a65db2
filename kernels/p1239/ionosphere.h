// The `ionosphere` kernel: every characteristic of P.1239, by direct summation.
#pragma once

#include "lanes/launch.h"
#include "p1239/deciles.h"
#include "p1239/layers.h"
#include "p1239/numerical_map.h"

namespace ionosphere {

constexpr int kMaps = int(Output::virtual_height_f2) + 1;

GRIDPROP_STAGE void put_mapped(const Launch& io, const Place& place, Lane sin_modip) {
  const bool deciles = io.wants_any(Output::fof2_lower, Output::fof2_upper);
  const bool derived = deciles || io.wants(Output::muf4000);
  const auto needed = [&](int map) { return io.wants(map) || (derived && map < 2); };
  Harmonics harmonics[kMaps];
  GRIDPROP_ROLLED
  for (int map = 0; map < kMaps; ++map) {
    if (needed(map)) sum_geography({io.table(map)}, place.up(), sin_modip, harmonics[map]);
  }
  const Lane r12 = io.get(Input::r12), level = 0.01f * min(r12, kR12Saturation);
  GRIDPROP_ROLLED
  for (int h = 0; h < io.count(Input::hour); ++h) {
    TimeFunctions time;
    time_functions(io.get(Input::hour, h), time);
    Lane values[kMaps];
    GRIDPROP_ROLLED
    for (int map = 0; map < kMaps; ++map) {
      values[map] = needed(map) ? sum_series(harmonics[map], time, level) : Lane(0.0f);
      io.put(map, h, values[map]);
    }
    io.put(Output::muf4000, h, muf4000_mhz(values[0], values[1]));
    if (!deciles) continue;
    const Lane now = season(int(*io.shared(Input::month)), place);
    const Deciles factors =
        fof2_decile_factors(io.table(Table::fof2_deciles), place, now, io.get(Input::hour, h), r12);
    io.put(Output::fof2_lower, h, values[0] * factors.lower);
    io.put(Output::fof2_upper, h, values[0] * factors.upper);
  }
}

GRIDPROP_STAGE void put_solar(const Launch& io, const Place& place) {
  const Sun sun = mid_month_sun(int(*io.shared(Input::month)));
  const ELayer e = e_layer(place, sun, io.get(Input::r12));
  const F1Layer f1 = f1_layer(place, io.get(Input::r12));
  GRIDPROP_ROLLED
  for (int h = 0; h < io.count(Input::hour); ++h) {
    const Lane hour = io.get(Input::hour, h), cos_zenith = dot(place.up(), sun.direction(hour));
    const Lane zenith_deg = acos_deg(cos_zenith);
    io.put(Output::zenith, h, zenith_deg);
    io.put(Output::foe, h, exp2(e.log2_foe(zenith_deg, hour)));
    io.put(Output::fof1, h, f1.fof1_mhz(cos_zenith));
  }
}

GRIDPROP_INLINE void run(const Launch& io) {
  const Place place = place_at(io.get(Input::lat), io.get(Input::lon));
  const Field field = field_1960(io.table(Table::field), place, kMapFieldHeightKm);
  const Lane modip_deg = modified_dip_deg(place, field.dip_deg());
  io.put(Output::dip, 0, field.dip_deg());
  io.put(Output::modip, 0, modip_deg);
  io.put(Output::gyrofrequency, 0, field.gyrofrequency_mhz());
  if (io.wants_any(Output::fof2, Output::muf4000)) put_mapped(io, place, sin_deg(modip_deg));
  if (io.wants_any(Output::foe, Output::zenith)) put_solar(io, place);
}

}  // namespace ionosphere
