// Day-to-day variability of foF2, P.1239 section 3.2.
#pragma once

#include "earth/sun.h"

GRIDPROP_TABLE float kSeasonByNorthernMonth[12] = {0, 0, 1, 1, 2, 2, 2, 2, 1, 1, 0, 0};

struct Deciles {
  Lane lower, upper;
};

// 0 is winter, 1 an equinox and 2 summer.
GRIDPROP_INLINE Lane season(int month, const Place& place) {
  return by_season(kSeasonByNorthernMonth, month, place.southern());
}

// Tables 2 and 3, as [lower, upper][season][R12][latitude][hour].
GRIDPROP_STAGE Deciles fof2_decile_factors(const float* table, const Place& place, Lane season,
                                           Lane hour, Lane r12) {
  constexpr int kSize = 3 * 3 * 19 * 24;
  const Lane activity = only_if(r12 >= 50.0f, 1.0f) + only_if(r12 > 100.0f, 1.0f);
  const Cell row = cell_and_weight(abs(place.lat_deg) * 0.2f, 19);
  const Cell time = cell_and_weight(local_time_hours(place.lon_deg, hour), 25);
  const Lane start = ((season * 3.0f + activity) * 19.0f + row.index) * 24.0f;
  const Lane earlier = start + time.index, later = start + wrap(time.index + 1.0f, 24.0f);
  const auto along = [&](const float* rows) {
    return lerp(gather(rows, earlier, kSize - 24), gather(rows, later, kSize - 24), time.weight);
  };
  return {lerp(along(table), along(table + 24), row.weight),
          lerp(along(table + kSize), along(table + kSize + 24), row.weight)};
}
