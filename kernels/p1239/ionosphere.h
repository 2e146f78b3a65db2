// The `ionosphere` kernel: every characteristic of P.1239, by direct summation.
#pragma once

#include "lanes/launch.h"
#include "p1239/deciles.h"
#include "p1239/layers.h"
#include "p1239/numerical_map.h"

namespace ionosphere {

// A characteristic that is a map and no more.
GRIDPROP_STAGE void put_map(const Launch& io, Output output, NumericalMap map, const Place& place,
                            Lane sin_modip, Lane level) {
  if (!io.wants(output)) return;
  const Harmonics harmonics = sum_geography(map, place.up(), sin_modip);
  GRIDPROP_ROLLED
  for (int h = 0; h < io.count(Input::hour); ++h) {
    io.put(output, h, sum_series(map, harmonics, time_functions(io.get(Input::hour, h)), level));
  }
}

GRIDPROP_STAGE void put_f2_layer(const Launch& io, const Place& place, Lane sin_modip, Lane level) {
  const NumericalMap fof2_map = {io.table(Table::fof2)}, m3000_map = {io.table(Table::m3000)};
  const Harmonics fof2_terms = sum_geography(fof2_map, place.up(), sin_modip);
  const Harmonics m3000_terms = sum_geography(m3000_map, place.up(), sin_modip);
  GRIDPROP_ROLLED
  for (int h = 0; h < io.count(Input::hour); ++h) {
    const Lane hour = io.get(Input::hour, h);
    const TimeFunctions time = time_functions(hour);
    const Lane fof2_mhz = sum_series(fof2_map, fof2_terms, time, level);
    const Lane m3000 = sum_series(m3000_map, m3000_terms, time, level);
    io.put(Output::fof2, h, fof2_mhz);
    io.put(Output::m3000, h, m3000);
    io.put(Output::muf4000, h, muf4000_mhz(fof2_mhz, m3000));
    if (!io.wants(Output::fof2_lower, Output::fof2_upper)) continue;
    const Lane now = season(int(*io.shared(Input::month)), place);
    const Deciles factors =
        fof2_decile_factors(io.table(Table::fof2_deciles), place, now, hour, io.get(Input::r12));
    io.put(Output::fof2_lower, h, fof2_mhz * factors.lower);
    io.put(Output::fof2_upper, h, fof2_mhz * factors.upper);
  }
}

// The three maps were fitted apart, and in places cross or fall below zero.
GRIDPROP_STAGE void put_sporadic_e(const Launch& io, const Place& place, Lane sin_modip,
                                   Lane level) {
  const NumericalMap maps[3] = {
      {io.table(Table::foes)}, {io.table(Table::foes_upper)}, {io.table(Table::foes_lower)}};
  const int count = io.wants(Output::foes_upper, Output::foes_lower) ? 3 : 1;
  Harmonics terms[3];
  GRIDPROP_ROLLED
  for (int i = 0; i < count; ++i) terms[i] = sum_geography(maps[i], place.up(), sin_modip);
  GRIDPROP_ROLLED
  for (int h = 0; h < io.count(Input::hour); ++h) {
    const TimeFunctions time = time_functions(io.get(Input::hour, h));
    const Lane median_mhz = max(sum_series(maps[0], terms[0], time, level), 0.0f);
    io.put(Output::foes, h, median_mhz);
    if (count == 1) continue;
    io.put(Output::foes_upper, h, max(sum_series(maps[1], terms[1], time, level), median_mhz));
    io.put(Output::foes_lower, h,
           clamp(sum_series(maps[2], terms[2], time, level), 0.0f, median_mhz));
  }
}

GRIDPROP_STAGE void put_solar(const Launch& io, const Place& place) {
  const Sun sun = mid_month_sun(int(*io.shared(Input::month)));
  const ELayer e = e_layer(place, sun, io.get(Input::r12));
  const Lane log2_least = log2_least_foe(io.get(Input::r12));
  const F1Layer f1 = f1_layer(place, io.get(Input::r12));
  GRIDPROP_ROLLED
  for (int h = 0; h < io.count(Input::hour); ++h) {
    const Lane hour = io.get(Input::hour, h), cos_zenith = dot(place.up(), sun.direction(hour));
    io.put(Output::zenith, h, acos_deg(cos_zenith));
    io.put(Output::foe, h, exp2(e.log2_foe(cos_zenith, hour, log2_least)));
    io.put(Output::fof1, h, f1.fof1_mhz(cos_zenith));
  }
}

GRIDPROP_INLINE void run(const Launch& io, int) {
  const Place place = place_at(io.get(Input::lat), io.get(Input::lon));
  const Field field = field_1960(place, kMapFieldHeightKm);
  const Lane modip_deg = modified_dip_deg(place, field.dip_deg());
  io.put(Output::dip, 0, field.dip_deg());
  io.put(Output::modip, 0, modip_deg);
  io.put(Output::gyrofrequency, 0, field.gyrofrequency_mhz());
  const Lane sin_modip = sin_deg(modip_deg),
             level = 0.01f * min(io.get(Input::r12), kR12Saturation);
  if (io.wants(Output::fof2, Output::m3000, Output::muf4000, Output::fof2_lower,
               Output::fof2_upper)) {
    put_f2_layer(io, place, sin_modip, level);
  }
  const auto put = [&](Output output, Table map) {
    put_map(io, output, {io.table(map)}, place, sin_modip, level);
  };
  if (io.wants(Output::foes, Output::foes_upper, Output::foes_lower))
    put_sporadic_e(io, place, sin_modip, level);
  put(Output::virtual_height_f, Table::virtual_height_f);
  put(Output::virtual_height_f2, Table::virtual_height_f2);
  if (io.wants(Output::foe, Output::fof1, Output::zenith)) put_solar(io, place);
}

}  // namespace ionosphere
