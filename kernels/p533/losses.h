// The loss above the MUF and the auroral loss, P.533 section 5.2.2.
#pragma once

#include "earth/sun.h"

constexpr float kGeomagneticPoleLat = 78.5f, kGeomagneticPoleLon = -68.2f;
constexpr float kAuroralRangeKm = 2500.0f;
constexpr float kBlockEdgeHours = 1e-4f;  // see gridprop/p533/losses.py
GRIDPROP_TABLE float kAuroralSeasonByNorthernMonth[12] = {0, 0, 1, 1, 1, 2, 2, 2, 1, 1, 1, 0};

// Lm, eq. (23) to (25), or the terms that ITURHFProp's authors fitted in their place.
GRIDPROP_INLINE Lane above_muf_loss_db(Lane muf_ratio, Lane distance_km, bool e_layer,
                                       bool fitted) {
  const Lane excess = max(muf_ratio - 1.0f, 0.0f);
  const Lane root = root_of_positive(max(excess, 1e-20f));
  if (!fitted) return e_layer ? min(130.0f * square(excess), 81.0f) : min(36.0f * root, 62.0f);
  if (e_layer) return only_if(excess > 0.0f, min(fma(root, 46.0f, 5.0f), 58.0f));
  Lane loss = min(fma(excess, 70.0f, 8.0f), 80.0f);
  const Mask near = distance_km <= 3000.0f;
  if (any(near)) loss = select(near, min(fma(root, 36.0f, 5.0f), 60.0f), loss);
  return only_if(excess > 0.0f, loss);
}

// The column of table 2.
GRIDPROP_INLINE Lane auroral_time_block(Lane local_time_hours) {
  const Lane block = floor((local_time_hours + (kBlockEdgeHours - 1.0f)) * (1.0f / 3.0f));
  return select(block < 0.0f, 7.0f, block);
}

// Where a control point's row of table 2 starts; negative if it has no loss.
GRIDPROP_INLINE Lane auroral_row(Lane geomagnetic_lat_deg, int month, Mask southern,
                                 Lane range_km) {
  const Lane band = floor((abs(geomagnetic_lat_deg) - 42.5f) * 0.2f);
  const Lane page = only_if(range_km > kAuroralRangeKm, 3.0f) +
                    by_season(kAuroralSeasonByNorthernMonth, month, southern);
  return select(band < 0.0f, -1.0f, 8.0f * (8.0f * page + min(band, 7.0f)));
}

// Lh at one control point.
GRIDPROP_INLINE Lane auroral_loss_db(const float* table, Lane row, Lane time_block) {
  if (!any(row >= 0.0f)) return 0.0f;
  return only_if(row >= 0.0f, gather(table, row + time_block, 2 * 3 * 8 * 8));
}
