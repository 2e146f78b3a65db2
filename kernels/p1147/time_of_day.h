// Sunrise and sunset (P.1147 Appendix 1), and the hourly loss. Day 1 is 1 January.
#pragma once

#include "earth/sphere.h"

namespace lfmf {

constexpr float kDayLossDb = 30.0f;

struct SunOfDay {
  Phasor declination;
  Lane transit_hour;  // in local mean time
};

GRIDPROP_CALLED SunOfDay sun_of(Lane days) {
  const Lane anomaly = 0.9856f * days - 3.289f;
  const Phasor orbit = phasor(anomaly);
  const Phasor longitude = phasor(anomaly + orbit.sin * (1.916f + 0.040f * orbit.cos) + 282.634f);
  const Lane sin = 0.39782f * longitude.sin;
  const Lane ascension = atan2_deg(0.91746f * longitude.sin, longitude.cos);
  return {{sqrt(1.0f - square(sin)), sin}, ascension / 15.0f - 0.06571f * days - 6.622f};
}

GRIDPROP_INLINE Vector toward_the_sun(Lane day, Lane hour) {
  const SunOfDay sun = sun_of(day + hour / 24.0f);
  return Place{0.0f, 0.0f, sun.declination, phasor(15.0f * (sun.transit_hour - hour))}.up();
}

struct Event {
  Lane hour;            // in local mean time
  Lane cos_hour_angle;  // over 1 in polar night, and under -1 in polar day
};

// `side` is -1 for sunrise, and 1 for sunset.
GRIDPROP_INLINE Event event_of(const Place& place, Lane day, float side) {
  const SunOfDay sun = sun_of(day + (12.0f + 6.0f * side - place.lon_deg / 15.0f) / 24.0f);
  const Lane x =
      (-0.01454332f - sun.declination.sin * place.lat.sin) / (sun.declination.cos * place.lat.cos);
  return {sun.transit_hour + side * acos_deg(x) / 15.0f, x};
}

struct HourlyLoss {
  Lane db;
  Mask polar;
};

// Lt at a control point. We take none in polar night, and the day's in polar day.
GRIDPROP_INLINE HourlyLoss hourly_loss(const Place& place, Lane day, Lane hour) {
  const Lane local_time = hour + place.lon_deg / 15.0f, local_day = day + floor(local_time / 24.0f);
  const Event rise = event_of(place, local_day, -1.0f), fall = event_of(place, local_day, 1.0f);
  const Lane since_rise = wrap(local_time - rise.hour, 24.0f);
  const Lane since_fall = since_rise - wrap(fall.hour - rise.hour, 24.0f);
  const auto dawn = [](Lane t) { return polynomial(t, 9.6f, 12.2f, 5.62f, 0.86f); };
  const Lane dusk = polynomial(since_fall, 12.40f, -9.248f, 2.892f, -0.3343f);
  const Lane by_day = min(select(since_rise < 1.0f, dawn(since_rise), kDayLossDb),
                          select(since_fall > -1.0f, dusk, kDayLossDb));
  const Lane by_night =
      max(only_if(since_rise > 21.0f, dawn(since_rise - 24.0f)), only_if(since_fall < 4.0f, dusk));
  const Lane x = select(abs(rise.cos_hour_angle) > 1.0f, rise.cos_hour_angle, fall.cos_hour_angle);
  const Mask polar = abs(x) > 1.0f;
  return {select(polar, only_if(x < 0.0f, kDayLossDb), select(since_fall < 0.0f, by_day, by_night)),
          polar};
}

}  // namespace lfmf
