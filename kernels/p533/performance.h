// From a signal and its noise to a reliability: P.533 sections 7 to 10.1, with P.842.
#pragma once

#include "lanes/elementary.h"

constexpr float kWithinHourUpperDb = 5.0f, kWithinHourLowerDb = 8.0f;
constexpr float kHighGeomagneticLatDeg = 60.0f;

GRIDPROP_INLINE Lane signal_decile_row(Mask high_latitude) { return only_if(high_latitude, 10.0f); }

// The cell of P.842 table 2, whose columns end at f / MUF = 0.8, 1.0, ... 2.0, 3 and 4.
GRIDPROP_INLINE Lane signal_decile_cell(Lane muf_ratio, Lane row) {
  return clamp(ceil(fma(muf_ratio, 5.0f, -4.0f)), 0.0f, 7.0f) +
         clamp(ceil(muf_ratio - 3.0f), 0.0f, 2.0f) + row;
}

// A decile deviation from day to day. The table is [upper, lower][cell].
GRIDPROP_INLINE Lane daily_decile_db(const float* table, Lane cell, Mask lower) {
  return look_up_few<40>(table, cell + only_if(lower, 20.0f));
}

// Its square, with that of the deviation within the hour.
GRIDPROP_INLINE Lane signal_variance_db2(const float* table, Lane cell, Mask lower) {
  const Lane day_to_day_db = daily_decile_db(table, cell, lower);
  return fma(day_to_day_db, day_to_day_db,
             select(lower, kWithinHourLowerDb * kWithinHourLowerDb,
                    kWithinHourUpperDb * kWithinHourUpperDb));
}

// The share of days on which a median this far above its requirement meets it; 0 for NaN.
// `decile_db` is the lower decile where the margin is positive, and else the upper.
GRIDPROP_INLINE Lane reliability_percent(Lane margin_db, Lane decile_db) {
  const Lane tail = quotient(80.0f * decile_db, decile_db + abs(margin_db));
  return select(margin_db >= 0.0f, min(130.0f - tail, 100.0f), only_if(tail > 30.0f, tail - 30.0f));
}
