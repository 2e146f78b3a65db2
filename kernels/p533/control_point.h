// The ionosphere at one point of a path: what holds all month, and what holds at one hour.
#pragma once

#include "p1239/layers.h"
#include "p533/absorption.h"
#include "p533/circuit.h"
#include "p533/digital.h"
#include "p533/losses.h"
#include "p533/muf.h"

struct Moment {
  Lane hour;
  Vector sun;
  Lane log2_least_foe;
};

// A point where a ray is absorbed.
struct Crossing {
  Vector up;
  ELayer e_layer;
  Lane scale, exponent, dark_factor;  // ATnoon / F(chi at noon), p, and their result after dusk
  Lane longitudinal_gyrofrequency_mhz;

  GRIDPROP_INLINE Lane absorption_factor(Lane cos_zenith) const {
    const Mask lit = cos_zenith > kCosDarkZenith;
    if (!any(lit)) return dark_factor;
    return select(lit, scale * diurnal_factor(cos_zenith, exponent), dark_factor);
  }

  GRIDPROP_INLINE Absorber at(const Moment& now) const {
    const Lane cos_zenith = dot(up, now.sun);
    return {absorption_factor(cos_zenith),
            exp2(-e_layer.log2_foe(cos_zenith, now.hour, now.log2_least_foe)),
            longitudinal_gyrofrequency_mhz};
  }
};

// A point of table 1.
struct ControlPoint {
  Crossing crossing;  // of which the absorption is there for edition 9 alone
  Place place;
  Lane geomagnetic_lat_deg, auroral_row, dip_deg;
};

// Without what the auroral loss needs, and with the absorption and the dip only if `absorbs`.
GRIDPROP_STAGE ControlPoint point_at(Setting setting, const Circuit& circuit, Lane distance_km,
                                     bool absorbs) {
  ControlPoint point = {};
  Crossing& crossing = point.crossing;
  crossing.up = circuit.circle.toward(distance_km);
  const Place& place = point.place = place_toward(crossing.up);
  crossing.e_layer = e_layer(place, circuit.sun, circuit.saturated_r12);
  if (!absorbs) return point;

  const Field field = field_1960(place, kAbsorptionFieldHeightKm);
  const int month = setting.month();
  const Phasor sun = circuit.sun.declination;
  const Lane cos_at_noon = fma(place.lat.cos, sun.cos, place.lat.sin * sun.sin);
  point.dip_deg = field.dip_deg();
  crossing.longitudinal_gyrofrequency_mhz = kGyrofrequencyMhzPerGauss * abs(field.down_gauss);
  crossing.exponent =
      diurnal_exponent(setting.table(hf::Table::absorption_exponent),
                       modified_dip_deg(place, point.dip_deg), month, place.southern());
  crossing.scale = noon_absorption(setting.table(hf::Table::absorption_noon), place, month) /
                   diurnal_factor(cos_at_noon, crossing.exponent);
  crossing.dark_factor = crossing.scale * diurnal_factor(kCosDarkZenith, crossing.exponent);
  return point;
}

GRIDPROP_INLINE ControlPoint control_point_at(Setting setting, const Circuit& circuit,
                                              Lane distance_km) {
  ControlPoint point =
      point_at(setting, circuit, distance_km, setting.edition_9() || setting.needs_scatter());
  point.geomagnetic_lat_deg =
      geomagnetic_latitude_deg(point.place, kGeomagneticPoleLat, kGeomagneticPoleLon);
  point.auroral_row = auroral_row(point.geomagnetic_lat_deg, setting.month(),
                                  point.place.southern(), circuit.circle.length_km);
  return point;
}

// A point of table 1 where the F2 layer matters too.
struct F2Point {
  ControlPoint control;
  Lane gyrofrequency_mhz;
  AtlasDay day;
};

// All that the `hf` kernel keeps of a path for a month. propagation.h lays it out.
struct Monthly;
using Month = State<Monthly>;

// Adds the F2 layer to a point whose `control` is in place.
GRIDPROP_STAGE void prepare_f2_layer(Setting setting, Lane r12, Month month, F2Point& point) {
  const Place place = month.read(point.control.place);
  const Field field = field_1960(place, kMapFieldHeightKm);
  month.write(point.gyrofrequency_mhz, field.gyrofrequency_mhz());
  look_up(setting.atlas(r12), place, month, point.day);
}

GRIDPROP_INLINE void prepare_f2_point(Setting setting, const Circuit& circuit, Lane distance_km,
                                      Month month, F2Point& point) {
  month.write(point.control, control_point_at(setting, circuit, distance_km));
  prepare_f2_layer(setting, circuit.r12, month, point);
}

GRIDPROP_INLINE Lane foe_mhz(const ControlPoint& point, const Moment& now) {
  const Crossing& crossing = point.crossing;
  return exp2(crossing.e_layer.log2_foe(dot(crossing.up, now.sun), now.hour, now.log2_least_foe));
}

GRIDPROP_STAGE F2Layer f2_layer_at(Month month, const F2Point& point, const Moment& now) {
  return f2_layer(month.pick(point.day.fof2_mhz, now.hour), month.pick(point.day.m3000, now.hour),
                  foe_mhz(month.read(point.control), now), month.read(point.gyrofrequency_mhz));
}
