// The layers that P.1239 gives by formula: E (section 4) and F1 (section 5).
#pragma once

#include "earth/field.h"
#include "earth/sun.h"
#include "p1239/solar.h"

// What foE needs of one place for a whole month. It is summed as log2 of foE, which is a quarter of
// that of eq. (12). The zenith angle enters by its cosine, which needs no square root.
struct ELayer {
  Lane log_overhead;  // A B C
  Lane exponent;      // p
  Lane sunset_hour;   // NaN in polar night, where eq. (17e) stands alone

  GRIDPROP_INLINE Lane log_time_of_day_by_day(Lane cos_zenith) const {
    // The cosine of the angle of eq. (17b, c), from 73 to 90 degrees, within 2e-6 of the value.
    constexpr float kCos73 = 0.292371705f;
    const Lane twilight =
        polynomial(max(cos_zenith, 0.0f), 0.0716558458f, 0.177778496f, 4.10461216f, -11.7082166f,
                   20.9752783f, -23.4876239f, 13.1560817f);
    return exponent * log2(select(cos_zenith < kCos73, twilight, cos_zenith));  // (17a)
  }

  GRIDPROP_INLINE Lane log_time_of_day_by_night(Lane cos_zenith, Lane hour) const {
    // Within 1e-4 degrees to a zenith angle of 120. Eq. (18) has taken over well before that.
    const Lane sun_height_deg =
        cos_zenith * polynomial(square(cos_zenith), 57.295691f, 9.5600743f, 4.09416202f, 3.732274f);
    const Lane by_angle = 0.28f * sun_height_deg;                 // (17e)
    const Lane by_time = -1.4f * wrap_hours(hour - sunset_hour);  // (17d)
    constexpr float kLogAtSunset = -3.79585928f;                  // log2(0.072)
    return fma(select(by_time > by_angle, by_time, by_angle), 0.25f * kLog2E,
               exponent * kLogAtSunset);
  }

  GRIDPROP_INLINE Lane log2_foe(Lane cos_zenith, Lane hour, Lane log2_least) const {
    const Mask day = cos_zenith > 0.0f;
    Lane time_of_day = 0.0f;
    if (any(day)) time_of_day = log_time_of_day_by_day(cos_zenith);
    if (!all(day))
      time_of_day = select(day, time_of_day, log_time_of_day_by_night(cos_zenith, hour));
    return max(log_overhead + time_of_day, log2_least);
  }
};

// Eq. (18).
GRIDPROP_INLINE Lane log2_least_foe(Lane r12) {
  return 0.25f * log2(0.004f * square(1.0f + 0.021f * flux_from_r12(r12)));
}

GRIDPROP_INLINE ELayer e_layer(const Place& place, const Sun& sun, Lane r12) {
  const Lane flux = flux_from_r12(r12), cos = place.lat.cos;
  const Mask tropical = abs(place.lat_deg) < 32.0f;
  const Lane activity = 1.0f + 0.0094f * (flux - 66.0f);                              // (13)
  const Lane m = select(tropical, -1.93f + 1.92f * cos, 0.11f - 0.49f * cos);         // (15)
  const Lane noon = cos_acute(min(abs(place.lat_deg - sun.declination_deg), 80.0f));  // (14)
  const Lane latitude = select(tropical, 23.0f + 116.0f * cos, 92.0f + 35.0f * cos);  // (16)
  const Lane cos_half_day = sun.cos_half_day(place);
  const Lane sunset_hour = sun.noon_hour(place) + acos_deg(cos_half_day) * (1.0f / 15.0f);
  return {0.25f * (log2(activity * latitude) + m * log2(noon)),
          0.25f * select(abs(place.lat_deg) <= 12.0f, 1.31f, 1.20f),
          or_missing(cos_half_day < 1.0f, sunset_hour)};
}

struct F1Layer {
  Lane overhead_mhz, exponent, least_cos_zenith;

  // Eq. (19); NaN where eq. (20) finds no layer.
  GRIDPROP_INLINE Lane fof1_mhz(Lane cos_zenith) const {
    const Mask present = cos_zenith >= least_cos_zenith;
    return or_missing(present, overhead_mhz * power(max(cos_zenith, 1e-6f), exponent));
  }
};

GRIDPROP_INLINE F1Layer f1_layer(const Place& place, Lane r12) {
  const Lane dipole = abs(geomagnetic_latitude_deg(place, 78.3f, -69.0f)), level = 0.01f * r12;
  const Lane greatest_zenith = lerp(50.0f + 0.348f * dipole, 38.7f + 0.509f * dipole, level);
  return {lerp(polynomial(dipole, 4.35f, 0.0058f, -0.000120f),
               polynomial(dipole, 5.35f, 0.0110f, -0.000230f), level),
          polynomial(dipole, 0.093f, 0.00461f, -0.0000540f) + 0.00031f * r12,
          max(cos_deg(greatest_zenith), 1e-6f)};
}

GRIDPROP_INLINE Lane muf4000_mhz(Lane fof2_mhz, Lane m3000) { return 1.1f * fof2_mhz * m3000; }
