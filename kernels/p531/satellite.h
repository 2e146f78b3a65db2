// The `satellite` kernel.
#pragma once

#include "lanes/launch.h"
#include "p531/tec.h"

namespace satellite {

GRIDPROP_INLINE Content no_content(const Launch& io) {
  return {io.wants(Output::field_content) ? io.table(Table::field) : nullptr, 0.0f, 0.0f};
}

// All the state of a lane, so that the loop over hours holds one address; see `hf::Sweep`.
struct Sweep {
  const Launch* io;
  bool slant, overhead;
  Place place;
  Harmonics fof2, m3000;
  TimeFunctions time;
  Sky sky;
  Profile profile;
  SlantPath path;
  Content content;
};

GRIDPROP_STAGE void start_month(const Launch& io, Sweep& s) {
  s.io = &io;
  s.place = place_at(io.get(Input::lat), io.get(Input::lon));
  s.slant = io.count(Input::sat_lat) > 0;
  s.overhead = !s.slant || io.wants(Output::electron_density);
  s.sky.modip_table = io.table(Table::modip);
  if (!s.overhead) return;
  const Lane sin_modip =
      sin_deg(nequick_modified_dip_deg(s.sky.modip_table, s.place.lat_deg, s.place.lon_deg));
  sum_geography({io.table(Table::fof2)}, s.place.up(), sin_modip, s.fof2);
  sum_geography({io.table(Table::m3000)}, s.place.up(), sin_modip, s.m3000);
}

GRIDPROP_STAGE void start_hour(Sweep& s, int h) {
  const Lane hour = s.io->get(Input::hour, h);
  time_functions(hour, s.time);
  s.sky.epoch = nequick_epoch(int(*s.io->shared(Input::month)), hour, s.io->get(Input::f107));
  const Lane level = 0.01f * s.sky.epoch.r12;
  if (s.slant) {
    sum_time({s.io->table(Table::fof2)}, s.time, level, s.sky.fof2);
    sum_time({s.io->table(Table::m3000)}, s.time, level, s.sky.m3000);
  }
  if (!s.overhead) return;
  const Lane foe_mhz =
      find_f2_layer(s.sky.epoch, s.place.up(), s.place.lat_deg, sum_series(s.fof2, s.time, level),
                    sum_series(s.m3000, s.time, level), s.profile);
  find_lower_layers(foe_mhz, s.profile);
}

// `i` counts the heights, and `cell` the hours and heights.
GRIDPROP_STAGE void put_density(const Sweep& s, int i, int cell) {
  const Lane height_km = s.io->get(Input::height_km, i);
  const Profile& profile = s.profile;
  s.io->put(Output::electron_density, cell,
            1e11f * select(height_km <= profile.f2_peak_km, profile.bottomside(height_km),
                           profile.topside(height_km)));
}

GRIDPROP_STAGE void put_vertical(Sweep& s, int i, int cell) {
  s.content = no_content(*s.io);
  if (s.io->wants_any(Output::tec, Output::field_content)) {
    vertical_content(s.profile, s.place, s.io->get(Input::height_km, i), s.io->get(Input::top_km),
                     s.content);
  }
  const Launch& io = *s.io;
  const auto crosses = [&](Lane height_km) {
    return io.get(Input::height_km, i) < height_km && height_km <= io.get(Input::top_km);
  };
  io.put(Output::tec, cell, s.content.tec);
  io.put(Output::field_content, cell, s.content.along_field);
  io.put(Output::penetration_frequency, cell,
         or_missing(crosses(s.profile.f2_peak_km), s.profile.fof2_mhz));
  io.put(Output::elevation, i, 90.0f);
  io.put(Output::shell_secant, i, only_if(crosses(kAbsorbingShellKm), 1.0f));
}

GRIDPROP_STAGE void put_slant(Sweep& s, int i, int cell) {
  slant_path(s.place, s.io->get(Input::height_km, i),
             place_at(s.io->get(Input::sat_lat), s.io->get(Input::sat_lon)),
             s.io->get(Input::sat_height_km), s.path);
  s.content = no_content(*s.io);
  if (s.io->wants_any(Output::tec, Output::field_content)) slant_content(s.sky, s.path, s.content);
  const bool penetration = s.io->wants(Output::penetration_frequency);
  const Lane frequency_mhz =
      penetration ? slant_penetration_frequency_mhz(s.sky, s.path) : missing();
  const Launch& io = *s.io;
  io.put(Output::tec, cell, or_missing(s.path.clear, s.content.tec));
  io.put(Output::field_content, cell, or_missing(s.path.clear, s.content.along_field));
  io.put(Output::penetration_frequency, cell, or_missing(s.path.clear, frequency_mhz));
  io.put(Output::elevation, i, s.path.elevation_deg);
  io.put(Output::shell_secant, i, or_missing(s.path.clear, s.path.shell_secant()));
}

GRIDPROP_INLINE void run(const Launch& io) {
  Sweep s;
  start_month(io, s);
  GRIDPROP_ROLLED
  for (int cell = 0; cell < s.io->count(Input::hour) * s.io->count(Input::height_km); ++cell) {
    const int i = cell % s.io->count(Input::height_km);
    if (i == 0) start_hour(s, cell / s.io->count(Input::height_km));
    if (s.io->wants(Output::electron_density)) put_density(s, i, cell);
    s.slant ? put_slant(s, i, cell) : put_vertical(s, i, cell);
  }
}

}  // namespace satellite
