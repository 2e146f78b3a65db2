// The layers that P.1239 gives by formula: E (section 4) and F1 (section 5).
#pragma once

#include "earth/field.h"
#include "earth/sun.h"
#include "p1239/solar.h"

// What foE needs of one place for a whole month. It is summed as log2 of foE, a quarter of eq.
// (12).
struct ELayer {
  Lane log_overhead;  // A B C
  Lane exponent;      // p
  Lane log_least;     // eq. (18)
  Lane sunset_hour;
  Lane polar_night_hours;  // so long that eq. (17e) stands alone

  GRIDPROP_INLINE Lane log_time_of_day_by_day(Lane zenith_deg) const {
    const Lane zenith = min(zenith_deg, 90.0f);
    const Lane twilight = 6.27e-13f * square(square(square(zenith - 50.0f)));       // (17c)
    return exponent * log2(cos_acute(zenith - only_if(zenith > 73.0f, twilight)));  // (17a, b)
  }

  GRIDPROP_INLINE Lane log_time_of_day_by_night(Lane zenith_deg, Lane hour) const {
    const Lane dark_hours = wrap_hours(hour - sunset_hour) + polar_night_hours;
    const Lane decay = max(-1.4f * dark_hours, fma(zenith_deg, -0.28f, 25.2f));  // (17d, e)
    constexpr float kLogAtSunset = -3.79585928f;                                 // log2(0.072)
    return fma(decay, 0.25f * kLog2E, exponent * kLogAtSunset);
  }

  GRIDPROP_INLINE Lane log2_foe(Lane zenith_deg, Lane hour) const {
    const Mask day = zenith_deg < 90.0f;
    Lane time_of_day = 0.0f;
    if (any(day)) time_of_day = log_time_of_day_by_day(zenith_deg);
    if (!all(day))
      time_of_day = select(day, time_of_day, log_time_of_day_by_night(zenith_deg, hour));
    return max(log_overhead + time_of_day, log_least);
  }
};

GRIDPROP_INLINE ELayer e_layer(const Place& place, const Sun& sun, Lane r12) {
  const Lane flux = flux_from_r12(r12), cos = place.lat.cos;
  const Mask tropical = abs(place.lat_deg) < 32.0f;
  const Lane activity = 1.0f + 0.0094f * (flux - 66.0f);                              // (13)
  const Lane m = select(tropical, -1.93f + 1.92f * cos, 0.11f - 0.49f * cos);         // (15)
  const Lane noon = cos_acute(min(abs(place.lat_deg - sun.declination_deg), 80.0f));  // (14)
  const Lane latitude = select(tropical, 23.0f + 116.0f * cos, 92.0f + 35.0f * cos);  // (16)
  const Lane cos_half_day = sun.cos_half_day(place);
  return {0.25f * (log2(activity * latitude) + m * log2(noon)),
          0.25f * select(abs(place.lat_deg) <= 12.0f, 1.31f, 1.20f),
          0.25f * log2(0.004f * square(1.0f + 0.021f * flux)),
          sun.noon_hour(place) + acos_deg(cos_half_day) * (1.0f / 15.0f),
          only_if(cos_half_day >= 1.0f, 1000.0f)};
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
