// The `lfmf` kernel: the whole of P.1147, term by term.
#pragma once

#include "lanes/launch.h"
#include "p1147/mast.h"
#include "p1147/sea_gain.h"
#include "p1147/time_of_day.h"

namespace lfmf {

constexpr float kShortestKm = 50.0f, kLongestKm = 12000.0f, kVerifiedLfKm = 7500.0f;
constexpr float kNoonLossDb = 43.0f, kNoonDecileDb = 13.0f;

// What does not depend on the hour, nor on the frequency but for its band.
struct Terms {
  GreatCircle path;
  Mask in_range, poleward;
  Lane take_off_sine, gain_db, spreading_db, absorption_db;
  Lane mf_constant_db, mf_solar_db, mf_polarization_db, mf_decile_db;

  GRIDPROP_INLINE void put(const Launch& io, Output output, int plane, Lane value) const {
    io.put(output, plane, or_missing(in_range, value));
  }
};

// `compass` is the dip and the declination, each NaN where the IGRF is to give it.
GRIDPROP_INLINE Lane coupling_loss_db(const Launch& io, Input compass, const Place& place,
                                      Lane azimuth_deg) {
  Lane dip_deg = io.get(compass, 0), declination_deg = io.get(compass, 1);
  // Beyond these latitudes the IGRF's dip is over 45 degrees in every year, so there is no loss.
  const Mask is_steep = is_missing(dip_deg) && (place.lat_deg > 40.0f || place.lat_deg < -56.0f);
  if (all(is_steep)) return 0.0f;
  if (any(is_missing(dip_deg) || is_missing(declination_deg))) {
    const Field field = field_igrf(io.table(Table::field), place.lat, place.lon);
    dip_deg = select(is_missing(dip_deg), field.dip_deg(), dip_deg);
    declination_deg = select(is_missing(declination_deg),
                             atan2_deg(field.east_gauss, field.north_gauss), declination_deg);
  }
  return polarization_loss_db(dip_deg, declination_deg, azimuth_deg);
}

// Each is the mean of those at the middles of two halves. To 3000 km, both are the midpoint.
GRIDPROP_INLINE void add_absorption_and_solar_loss(const Launch& io, Lane slant_km, Terms& terms) {
  const Lane length_km = terms.path.length_km,
             offset_km = only_if(length_km > 3000.0f, 0.25f * length_km);
  Lane factor = 0.0f, highest_deg = 0.0f;
  terms.absorption_db = 0.0f;
  GRIDPROP_ROLLED
  for (int side = -1; side <= 1; side += 2) {
    const Vector up = terms.path.toward(0.5f * length_km + float(side) * offset_km);
    const Lane dipole_deg = dipole_latitude_deg(up);
    terms.absorption_db += 0.5f * absorption_loss_db(dipole_deg, slant_km);
    factor += 0.5f * solar_activity_factor(dipole_deg, in_europe(place_toward(up)));
    highest_deg = max(highest_deg, dipole_deg);
  }
  if (io.count(Input::solar_factor)) factor = io.get(Input::solar_factor);
  terms.mf_solar_db = factor * io.get(Input::r12) * slant_km * 1e-5f;  // eq. (12)
  terms.poleward = highest_deg > kVerifiedDipoleLatDeg;
}

GRIDPROP_STAGE Terms terms_of(const Launch& io) {
  const Place tx = place_at(io.get(Input::tx_lat), io.get(Input::tx_lon));
  const Place rx = place_at(io.get(Input::rx_lat), io.get(Input::rx_lon));
  Terms terms = {great_circle(tx, rx, Mask(false))};
  const Lane distance_km = terms.path.length_km * (kRadiusKm / kEarthRadiusKm);
  io.put(Output::distance_km, 0, distance_km);
  terms.in_range = distance_km >= kShortestKm && distance_km <= kLongestKm;
  if (!any(terms.in_range)) return terms;

  const Lane reflection_km = io.get(Input::reflection_km);
  const Lane slant_km = hypotenuse(distance_km, 2.0f * reflection_km);  // eq. (9)
  terms.spreading_db = 2.0f * to_db(slant_km);
  terms.take_off_sine = sine_of_take_off(distance_km, reflection_km);
  terms.gain_db = io.get(Input::power_db);
  if (io.option(Option::has_pattern)) {
    terms.gain_db += on_curve(io.table(Table::pattern),
                              wrap(terms.path.azimuth_deg - io.get(Input::bearing_deg), 360.0f));
  }
  add_absorption_and_solar_loss(io, slant_km, terms);
  const Vector middle = terms.path.toward(0.5f * terms.path.length_km);
  terms.mf_constant_db = select(in_southern_region_3(place_toward(middle)), 110.0f, 107.0f);
  terms.mf_decile_db = clamp(0.2f * dipole_latitude_deg(middle) - 2.0f, 6.0f, 10.0f);  // eq. (16)
  const Vector back = local_direction(rx, tx);
  terms.mf_polarization_db = coupling_loss_db(io, Input::tx_compass, tx, terms.path.azimuth_deg) +
                             coupling_loss_db(io, Input::rx_compass, rx, atan2_deg(back.x, back.y));
  return terms;
}

// GS of both ends. A coast is the distances to the sea and to the next land.
GRIDPROP_INLINE Lane sea_gain_of(const Launch& io, Lane distance_km, Lane frequency_khz) {
  if (!io.count(Input::tx_coast_km)) return 0.0f;
  const Lane ideal_db =
      select(frequency_khz >= kMfFromKhz, on_curve(io.table(Table::sea_gain_mf), distance_km),
             on_curve(io.table(Table::sea_gain_lf), distance_km));
  const auto of_end = [&](Input coast) {
    return sea_gain_db(ideal_db, frequency_khz, io.get(coast, 0), io.get(coast, 1),
                       io.get(Input::land_fraction));
  };
  return of_end(Input::tx_coast_km) + of_end(Input::rx_coast_km);
}

// The field at the reference time, eq. (1), for the `f`th frequency. It puts its terms if asked.
GRIDPROP_STAGE Lane reference_field_db(const Launch& io, const Terms& terms, int f, bool puts) {
  using O = Output;
  const Lane frequency_khz = io.get(Input::frequency_khz, f), distance_km = terms.path.length_km;
  const Mask mf = frequency_khz >= kMfFromKhz;
  const Lane mast_db =
      io.option(Option::has_gain_curve)
          ? on_curve(io.table(Table::vertical_gain), distance_km)
          : vertical_gain_db(terms.take_off_sine, io.get(Input::mast_wavelengths, f),
                             io.get(Input::mast_scale, f));
  const Lane sea_db = sea_gain_of(io, distance_km, frequency_khz);
  const Lane constant_db = select(mf, terms.mf_constant_db, 110.2f);
  const Lane field_db = terms.gain_db + mast_db + sea_db + constant_db - terms.spreading_db -
                        terms.absorption_db -
                        only_if(mf, terms.mf_solar_db + terms.mf_polarization_db);
  if (!puts) return field_db;
  terms.put(io, O::cymomotive_force, f, terms.gain_db + mast_db);
  terms.put(io, O::vertical_gain, f, mast_db);
  terms.put(io, O::sea_gain_db, f, sea_db);
  terms.put(io, O::field_constant, f, constant_db);
  terms.put(io, O::solar_activity_loss, f, only_if(mf, terms.mf_solar_db));
  terms.put(io, O::polarization_loss, f, only_if(mf, terms.mf_polarization_db));
  terms.put(io, O::outside_verified_range, f,
            only_if(terms.poleward || (!mf && distance_km > kVerifiedLfKm), 1.0f));
  terms.put(io, O::field_strength_noon, f, or_missing(mf, field_db - kNoonLossDb));
  terms.put(io, O::field_strength_noon_10, f,
            or_missing(mf, field_db - kNoonLossDb + kNoonDecileDb));
  return field_db;
}

// At the midpoint or, from 2000 km, 750 km from the end that has the higher sun (section 2.7).
GRIDPROP_STAGE HourlyLoss hourly_loss_of(const GreatCircle& path, Lane day, Lane hour) {
  const Lane inset_km = select(path.length_km < 2000.0f, 0.5f * path.length_km, 750.0f);
  const Vector sun = toward_the_sun(day, hour);
  const Mask first =
      dot(path.toward(inset_km), sun) >= dot(path.toward(path.length_km - inset_km), sun);
  return hourly_loss(path.at(select(first, inset_km, path.length_km - inset_km)), day, hour);
}

GRIDPROP_INLINE void run(const Launch& io, int) {
  using O = Output;
  const Terms terms = terms_of(io);
  terms.put(io, O::spreading_loss, 0, terms.spreading_db);
  terms.put(io, O::absorption_loss, 0, terms.absorption_db);
  const int hours = io.count(Input::hour), frequencies = io.count(Input::frequency_khz);
  GRIDPROP_ROLLED
  for (int h = 0; h < (hours ? hours : 1); ++h) {
    HourlyLoss loss = {0.0f, Mask(false)};
    if (hours && any(terms.in_range))
      loss = hourly_loss_of(terms.path, io.get(Input::day), io.get(Input::hour, h));
    terms.put(io, O::hourly_loss, h, loss.db);
    terms.put(io, O::polar, h, only_if(loss.polar, 1.0f));
    GRIDPROP_ROLLED
    for (int f = 0; f < frequencies; ++f) {
      const Lane field_db = reference_field_db(io, terms, f, h == 0) - loss.db;
      const Lane decile_db =
          select(io.get(Input::frequency_khz, f) >= kMfFromKhz, terms.mf_decile_db, 6.5f);
      terms.put(io, O::field_strength, h * frequencies + f, field_db);
      terms.put(io, O::field_strength_10, h * frequencies + f, field_db + decile_db);
      terms.put(io, O::field_strength_1, h * frequencies + f, field_db + decile_db + 5.0f);
    }
  }
}

}  // namespace lfmf
