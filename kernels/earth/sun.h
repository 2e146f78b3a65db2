// The sun on the 15th of a month.
#pragma once

#include "earth/sphere.h"

GRIDPROP_TABLE float kMidMonthDay[12] = {15, 46, 74, 105, 135, 166, 196, 227, 258, 288, 319, 349};
constexpr float kSunsetZenithDeg = 90.833f;

struct Sun {
  Lane declination_deg, equation_of_time_min;
  Phasor declination;

  GRIDPROP_INLINE Vector direction(Lane hour) const {
    const Phasor lon = phasor(180.0f - 15.0f * hour - 0.25f * equation_of_time_min);
    return {declination.cos * lon.cos, declination.cos * lon.sin, declination.sin};
  }

  GRIDPROP_INLINE Lane noon_hour(const Place& place) const {
    return 12.0f - place.lon_deg * (1.0f / 15.0f) - equation_of_time_min * (1.0f / 60.0f);
  }

  GRIDPROP_INLINE Lane cos_half_day(const Place& place) const {
    return -(place.lat.sin * declination.sin) / (place.lat.cos * declination.cos);
  }
};

// Spencer's Fourier series.
GRIDPROP_INLINE Sun mid_month_sun(int month) {
  const Phasor one = phasor((kMidMonthDay[month - 1] - 1.0f) * (360.0f / 365.0f));
  const Phasor two = one * one, three = two * one;
  const Lane declination_deg =
      kDegreesPerRadian *
      (0.006918f - (0.399912f * one.cos + 0.006758f * two.cos + 0.002697f * three.cos) +
       (0.070257f * one.sin + 0.000907f * two.sin + 0.00148f * three.sin));
  const Lane equation_of_time = 0.000075f + (0.001868f * one.cos - 0.014615f * two.cos) -
                                (0.032077f * one.sin + 0.040849f * two.sin);
  return {declination_deg, 229.18f * equation_of_time, phasor(declination_deg)};
}

GRIDPROP_INLINE Lane wrap_hours(Lane hours) {
  return fma(floor(hours * (1.0f / 24.0f)), -24.0f, hours);
}

GRIDPROP_INLINE Lane local_time_hours(Lane lon_deg, Lane hour) {
  return wrap_hours(fma(lon_deg, 1.0f / 15.0f, hour));
}

// The month, counted from 0, in which the north has this place's season.
GRIDPROP_INLINE Lane northern_month(int month, Mask southern) {
  return select(southern, float((month + 5) % 12), float(month - 1));
}

// This place's entry in a table by month of the north.
GRIDPROP_INLINE Lane by_season(const float* table, int month, Mask southern) {
  return select(southern, table[(month + 5) % 12], table[month - 1]);
}
