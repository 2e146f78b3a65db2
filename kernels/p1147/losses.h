// The losses of P.1147 section 2 that hold all night.
#pragma once

#include "earth/field.h"

namespace lfmf {

constexpr float kRadiusKm = 6371.0f, kMfFromKhz = 300.0f, kVerifiedDipoleLatDeg = 60.0f;

// Its size. The constants were fitted with this pole, so it must not be updated.
GRIDPROP_INLINE Lane dipole_latitude_deg(const Vector& up) {
  return 90.0f - acos_deg(abs(dot(up, place_at(78.5f, -69.0f).up())));
}

// La, eq. (10) and (11).
GRIDPROP_INLINE Lane absorption_loss_db(Lane dipole_lat_deg, Lane slant_km) {
  const Lane sin2 = square(sin_acute(min(dipole_lat_deg, kVerifiedDipoleLatDeg)));
  return (2.0f * kPi + 4.95f * sin2 / (1.0f - sin2)) * sqrt(1e-3f * slant_km);
}

GRIDPROP_INLINE Mask in_europe(const Place& place) {
  return place.lat_deg >= 35.0f && place.lat_deg <= 72.0f && place.lon_deg >= -25.0f &&
         place.lon_deg <= 40.0f;
}

GRIDPROP_INLINE Mask in_southern_region_3(const Place& place) {
  return place.lat_deg < -11.0f && (place.lon_deg >= 60.0f || place.lon_deg <= -120.0f);
}

// b, eq. (13).
GRIDPROP_INLINE Lane solar_activity_factor(Lane dipole_lat_deg, Mask european) {
  return select(european, 1.0f, max((dipole_lat_deg - 45.0f) / 3.0f, 0.0f));
}

// Lp of one terminal at MF, eq. (8).
GRIDPROP_INLINE Lane polarization_loss_db(Lane dip_deg, Lane declination_deg, Lane azimuth_deg) {
  const Lane off_east_west = wrap(azimuth_deg - declination_deg, 180.0f) - 90.0f;
  return only_if(abs(dip_deg) <= 45.0f,
                 180.0f / sqrt(36.0f + square(off_east_west) + square(dip_deg)) - 2.0f);
}

}  // namespace lfmf
