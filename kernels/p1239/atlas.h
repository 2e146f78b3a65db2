// foF2 and M(3000)F2 on a grid: [lat][lon][level][foF2, M(3000)F2][hour].
#pragma once

#include "lanes/launch.h"
#include "p1239/numerical_map.h"

constexpr int kHours = 24;
constexpr int kAtlasNodeFloats = 4 * kHours;

struct Atlas {
  const float* nodes;
  int rows, columns;
  Lane fof2_level, m3000_level;
};

struct AtlasDay {
  Lane fof2_mhz[kHours], m3000[kHours];
};

// One case at a time, with the hours as the vector: whole rows load faster than they gather.
template <class Layout>
GRIDPROP_STAGE void look_up(const Atlas& atlas, const Place& place, State<Layout> state,
                            AtlasDay& day) {
  const Cell row =
      cell_and_weight((place.lat_deg + 90.0f) * ((atlas.rows - 1) / 180.0f), atlas.rows);
  const Cell column =
      cell_and_weight((place.lon_deg + 180.0f) * ((atlas.columns - 1) / 360.0f), atlas.columns);
  const Lane node = row.index * float(atlas.columns) + column.index;
  for (int i = 0; i < kWidth; ++i) {  // the rows of a table are all over the earth
    const float* corner = atlas.nodes + kAtlasNodeFloats * int(part(node, i));
    prefetch(corner, 2 * kAtlasNodeFloats);
    prefetch(corner + kAtlasNodeFloats * atlas.columns, 2 * kAtlasNodeFloats);
  }
  for (int i = 0; i < kWidth; ++i) {
    const float north = part(row.weight, i), east = part(column.weight, i);
    GRIDPROP_ROLLED
    for (int quantity = 0; quantity < 2; ++quantity) {
      const float* south_row =
          atlas.nodes + kAtlasNodeFloats * int(part(node, i)) + kHours * quantity;
      const float* north_row = south_row + kAtlasNodeFloats * atlas.columns;
      const auto bilinear = [&](int j) {
        const float low = south_row[j] + east * (south_row[j + kAtlasNodeFloats] - south_row[j]);
        const float high = north_row[j] + east * (north_row[j + kAtlasNodeFloats] - north_row[j]);
        return low + north * (high - low);
      };
      const float level = part(quantity ? atlas.m3000_level : atlas.fof2_level, i);
      // The floors are those of gridprop/p1239/atlas.py.
      const float least = quantity ? 1.0f : 0.1f;
      float values[kHours];
      GRIDPROP_ROLLED
      for (int h = 0; h < kHours; ++h) {
        const float quiet = bilinear(h);
        const float value = quiet + level * (bilinear(h + 2 * kHours) - quiet);
        values[h] = value > least ? value : least;
      }
      Lane* hours = quantity ? day.m3000 : day.fof2_mhz;
      GRIDPROP_UNROLL
      for (int h = 0; h < kHours; ++h) state.write_part(hours[h], i, values[h]);
    }
  }
}

namespace atlas {

GRIDPROP_INLINE void run(const Launch& io, int) {
  const Place place = place_at(io.get(Input::lat), io.get(Input::lon));
  const Field field = field_1960(place, kMapFieldHeightKm);
  const Lane sin_modip = sin_deg(modified_dip_deg(place, field.dip_deg()));
  GRIDPROP_ROLLED
  for (int quantity = 0; quantity < 2; ++quantity) {
    const NumericalMap map = {quantity ? io.table(Table::m3000) : io.table(Table::fof2)};
    const Harmonics harmonics = sum_geography(map, place.up(), sin_modip);
    GRIDPROP_ROLLED
    for (int hour = 0; hour < kHours; ++hour) {
      const TimeFunctions time = time_functions(float(hour));
      GRIDPROP_ROLLED
      for (int level = 0; level < 2; ++level) {
        const Lane value = sum_series(map, harmonics, time, float(level));
        io.put(Output::nodes, (2 * level + quantity) * kHours + hour, value);
      }
    }
  }
}

}  // namespace atlas
