// The `satellite` kernel: a stage for each place, and one for each place, hour and height.
#pragma once

#include "lanes/launch.h"
#include "p531/tec.h"

namespace satellite {

// The maps over the path's start, for a whole month.
struct Overhead {
  Harmonics fof2, m3000;
};
static_assert(sizeof(Overhead) <= kStateFields * sizeof(Lane));

GRIDPROP_INLINE bool needs_overhead(const Launch& io) {
  return !io.option(Option::slant) || io.wants(Output::electron_density);
}

GRIDPROP_INLINE Place start_of(const Launch& io) {
  return place_at(io.get(Input::lat), io.get(Input::lon));
}

GRIDPROP_INLINE const float* field_model(const Launch& io) {
  return io.wants(Output::field_content) ? io.table(Table::field) : nullptr;
}

GRIDPROP_STAGE void places(const Launch& io, int = 0) {
  if (!needs_overhead(io)) return;
  const State<Overhead> state = io.state<Overhead>();
  const Place place = start_of(io);
  const Lane sin_modip =
      sin_deg(nequick_modified_dip_deg(io.table(Table::modip), place.lat_deg, place.lon_deg));
  state.write(state->fof2, sum_geography({io.table(Table::fof2)}, place.up(), sin_modip));
  state.write(state->m3000, sum_geography({io.table(Table::m3000)}, place.up(), sin_modip));
}

GRIDPROP_STAGE Profile profile_overhead(const Launch& io, const Place& place, const Epoch& epoch,
                                        const TimeFunctions& time) {
  const State<Overhead> state = io.state<Overhead>();
  const auto mapped = [&](Table map, const Harmonics& terms) {
    return sum_series(
        {io.table(map)}, [&](int j) { return state.read(terms.amplitudes[j]); }, time,
        0.01f * epoch.r12);
  };
  Profile profile;
  const Lane foe_mhz =
      find_f2_layer(epoch, place.up(), place.lat_deg, mapped(Table::fof2, state->fof2),
                    mapped(Table::m3000, state->m3000), profile);
  find_lower_layers(foe_mhz, profile);
  return profile;
}

// `i` counts the heights, and `cell` the hours and heights.
GRIDPROP_STAGE void put_vertical(const Launch& io, const Place& place, const Profile& profile,
                                 int i, int cell) {
  const Lane start_km = io.get(Input::height_km, i), top_km = io.get(Input::top_km);
  const auto crosses = [&](Lane height_km) { return start_km < height_km && height_km <= top_km; };
  io.put(Output::penetration_frequency, cell,
         or_missing(crosses(profile.f2_peak_km), profile.fof2_mhz));
  if (cell == i) {
    io.put(Output::elevation, i, 90.0f);
    io.put(Output::shell_secant, i, only_if(crosses(kAbsorbingShellKm), 1.0f));
  }
  if (!io.wants(Output::tec, Output::field_content)) return;
  const Content content = vertical_content(profile, place, start_km, top_km, field_model(io));
  io.put(Output::tec, cell, content.tec);
  io.put(Output::field_content, cell, content.along_field);
}

GRIDPROP_STAGE void put_slant(const Launch& io, const Place& place, const Epoch& epoch,
                              const TimeFunctions& time, int i, int cell) {
  const Lane level = 0.01f * epoch.r12;
  const Sky sky = {io.table(Table::modip), epoch, sum_time({io.table(Table::fof2)}, time, level),
                   sum_time({io.table(Table::m3000)}, time, level)};
  // A path by azimuth and elevation ends elsewhere for each height of its start.
  const int end = io.count(Input::sat_lat) > 1 ? i : 0;
  const SlantPath path =
      slant_path(place, io.get(Input::height_km, i),
                 place_at(io.get(Input::sat_lat, end), io.get(Input::sat_lon, end)),
                 io.get(Input::sat_height_km));
  if (cell == i) {
    io.put(Output::elevation, i, path.elevation_deg);
    io.put(Output::shell_secant, i, or_missing(path.clear, path.shell_secant()));
  }
  if (io.wants(Output::penetration_frequency)) {
    io.put(Output::penetration_frequency, cell,
           or_missing(path.clear, slant_penetration_frequency_mhz(sky, path)));
  }
  if (!io.wants(Output::tec, Output::field_content)) return;
  const Content content = slant_content(sky, path, field_model(io));
  io.put(Output::tec, cell, or_missing(path.clear, content.tec));
  io.put(Output::field_content, cell, or_missing(path.clear, content.along_field));
}

// The heights from `first` to before `last`, at hour `h`.
GRIDPROP_STAGE void put_heights(const Launch& io, int h, int first, int last) {
  const Lane hour = io.get(Input::hour, h);
  const Place place = start_of(io);
  const Epoch epoch = nequick_epoch(int(*io.shared(Input::month)), hour, io.get(Input::f107));
  const TimeFunctions time = time_functions(hour);
  const Profile profile = needs_overhead(io) ? profile_overhead(io, place, epoch, time) : Profile{};
  for (int i = first; i < last; ++i) {
    const int cell = h * io.count(Input::height_km) + i;
    if (io.wants(Output::electron_density)) {
      const Lane height_km = io.get(Input::height_km, i);
      io.put(Output::electron_density, cell,
             1e11f * select(height_km <= profile.f2_peak_km, profile.bottomside(height_km),
                            profile.topside(height_km)));
    }
    io.option(Option::slant) ? put_slant(io, place, epoch, time, i, cell)
                             : put_vertical(io, place, profile, i, cell);
  }
}

GRIDPROP_INLINE void cells(const Launch& io, int cell) {
  const int heights = io.count(Input::height_km), i = cell % heights;
  put_heights(io, cell / heights, i, i + 1);
}

GRIDPROP_INLINE void run(const Launch& io, int) {
  places(io);
  for (int h = 0; h < io.count(Input::hour); ++h) put_heights(io, h, 0, io.count(Input::height_km));
}

}  // namespace satellite
