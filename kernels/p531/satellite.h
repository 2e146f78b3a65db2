// The `satellite` kernel.
#pragma once

#include "lanes/launch.h"
#include "p531/tec.h"

namespace satellite {

GRIDPROP_INLINE Content no_content(const Launch& io) {
  return {io.wants(Output::field_content) ? io.table(Table::field) : nullptr, 0.0f, 0.0f};
}

GRIDPROP_STAGE void put_vertical(const Launch& io, const Place& place, Lane foe_mhz,
                                 Profile& profile, int h) {
  const int heights = io.count(Input::height_km);
  const Lane top_km = io.get(Input::top_km);
  find_lower_layers(foe_mhz, profile);
  GRIDPROP_ROLLED
  for (int i = 0; i < heights; ++i) {
    const Lane start_km = io.get(Input::height_km, i);
    const auto crosses = [&](Lane height_km) {
      return start_km < height_km && height_km <= top_km;
    };
    Content content = no_content(io);
    if (io.wants_any(Output::tec, Output::field_content)) {
      vertical_content(profile, place, start_km, top_km, content);
    }
    io.put(Output::tec, h * heights + i, content.tec);
    io.put(Output::field_content, h * heights + i, content.along_field);
    io.put(Output::penetration_frequency, h * heights + i,
           or_missing(crosses(profile.f2_peak_km), profile.fof2_mhz));
    io.put(Output::elevation, i, 90.0f);
    io.put(Output::shell_secant, i, only_if(crosses(kAbsorbingShellKm), 1.0f));
  }
}

GRIDPROP_STAGE void put_slant(const Launch& io, const Place& place, const TimeFunctions& time,
                              Sky& sky, int h) {
  sum_time({io.table(Table::fof2)}, time, 0.01f * sky.epoch.r12, sky.fof2);
  sum_time({io.table(Table::m3000)}, time, 0.01f * sky.epoch.r12, sky.m3000);
  const Place end = place_at(io.get(Input::sat_lat), io.get(Input::sat_lon));
  const int heights = io.count(Input::height_km);
  GRIDPROP_ROLLED
  for (int i = 0; i < heights; ++i) {
    SlantPath path;
    slant_path(place, io.get(Input::height_km, i), end, io.get(Input::sat_height_km), path);
    Content content = no_content(io);
    if (io.wants_any(Output::tec, Output::field_content)) slant_content(sky, path, content);
    io.put(Output::tec, h * heights + i, or_missing(path.clear, content.tec));
    io.put(Output::field_content, h * heights + i, or_missing(path.clear, content.along_field));
    if (io.wants(Output::penetration_frequency)) {
      io.put(Output::penetration_frequency, h * heights + i,
             or_missing(path.clear, slant_penetration_frequency_mhz(sky, path)));
    }
    io.put(Output::elevation, i, path.elevation_deg);
    io.put(Output::shell_secant, i, or_missing(path.clear, path.shell_secant()));
  }
}

GRIDPROP_STAGE void put_densities(const Launch& io, Lane foe_mhz, Profile& profile, int h) {
  const int heights = io.count(Input::height_km);
  GRIDPROP_ROLLED
  for (int i = 0; i < heights; ++i) {
    io.put(Output::electron_density, h * heights + i,
           1e11f * density(foe_mhz, io.get(Input::height_km, i), profile));
  }
}

GRIDPROP_INLINE void run(const Launch& io) {
  const Place place = place_at(io.get(Input::lat), io.get(Input::lon));
  const bool slant = io.count(Input::sat_lat) > 0,
             overhead = !slant || io.wants(Output::electron_density);
  Sky sky;
  sky.modip_table = io.table(Table::modip);
  Harmonics fof2, m3000;
  if (overhead) {
    const Lane sin_modip =
        sin_deg(nequick_modified_dip_deg(sky.modip_table, place.lat_deg, place.lon_deg));
    sum_geography({io.table(Table::fof2)}, place.up(), sin_modip, fof2);
    sum_geography({io.table(Table::m3000)}, place.up(), sin_modip, m3000);
  }
  GRIDPROP_ROLLED
  for (int h = 0; h < io.count(Input::hour); ++h) {
    TimeFunctions time;
    time_functions(io.get(Input::hour, h), time);
    sky.epoch =
        nequick_epoch(int(*io.shared(Input::month)), io.get(Input::hour, h), io.get(Input::f107));
    if (slant) put_slant(io, place, time, sky, h);
    if (!overhead) continue;
    Profile profile;
    const Lane level = 0.01f * sky.epoch.r12;
    const Lane foe_mhz =
        find_f2_layer(sky.epoch, place.up(), place.lat_deg, sum_series(fof2, time, level),
                      sum_series(m3000, time, level), profile);
    if (io.wants(Output::electron_density)) put_densities(io, foe_mhz, profile, h);
    if (!slant) put_vertical(io, place, foe_mhz, profile, h);
  }
}

}  // namespace satellite
