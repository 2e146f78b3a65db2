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
  Lane auroral_time_block;  // of the midpoint
};

// A point where a ray is absorbed.
struct Crossing {
  Vector up;
  ELayer e_layer;
  Lane scale, exponent, dark_factor;  // ATnoon / F(chi at noon), p, and their result after dusk
  Lane longitudinal_gyrofrequency_mhz;

  GRIDPROP_INLINE Lane zenith_deg(const Moment& now) const { return acos_deg(dot(up, now.sun)); }

  GRIDPROP_INLINE Lane absorption_factor(Lane zenith_deg) const {
    const Mask lit = zenith_deg < kDarkZenithDeg;
    if (!any(lit)) return dark_factor;
    return select(lit, scale * diurnal_factor(zenith_deg, exponent), dark_factor);
  }
};

// Returns the dip at 100 km.
GRIDPROP_STAGE Lane prepare_absorption(const Circuit& circuit, const Place& place,
                                       Crossing& point) {
  const Field field = field_1960(circuit.table(hf::Table::field), place, kAbsorptionFieldHeightKm);
  const Lane dip_deg = field.dip_deg();
  point.longitudinal_gyrofrequency_mhz = kGyrofrequencyMhzPerGauss * abs(field.down_gauss);
  point.exponent =
      diurnal_exponent(circuit.table(hf::Table::absorption_exponent),
                       modified_dip_deg(place, dip_deg), circuit.month, place.southern());
  point.scale = noon_absorption(circuit.table(hf::Table::absorption_noon), place, circuit.month) /
                diurnal_factor(abs(place.lat_deg - circuit.sun.declination_deg), point.exponent);
  point.dark_factor = point.scale * diurnal_factor(kDarkZenithDeg, point.exponent);
  return dip_deg;
}

GRIDPROP_STAGE void prepare_sunlight(const Circuit& circuit, Lane distance_km, Place& place,
                                     Crossing& point) {
  point.up = circuit.circle.toward(distance_km);
  place = place_toward(point.up);
  point.e_layer = e_layer(place, circuit.sun, circuit.saturated_r12);
}

// A point of table 1.
struct ControlPoint : Crossing {
  Place place;
  Lane geomagnetic_lat_deg, auroral_row, dip_deg;
};

GRIDPROP_STAGE void prepare_control_point(const Circuit& circuit, Lane distance_km,
                                          ControlPoint& point) {
  prepare_sunlight(circuit, distance_km, point.place, point);
  point.geomagnetic_lat_deg =
      geomagnetic_latitude_deg(point.place, kGeomagneticPoleLat, kGeomagneticPoleLon);
  point.auroral_row = auroral_row(point.geomagnetic_lat_deg, circuit.month, point.place.southern(),
                                  circuit.circle.length_km);
  if (circuit.method.edition_9 || circuit.needs.scatter) {
    point.dip_deg = prepare_absorption(circuit, point.place, point);
  }
}

// A point of table 1 where the F2 layer matters too.
struct F2Point : ControlPoint {
  Lane gyrofrequency_mhz;
  AtlasDay day;
};

GRIDPROP_STAGE void prepare_f2_layer(const Circuit& circuit, F2Point& point) {
  point.gyrofrequency_mhz =
      field_1960(circuit.table(hf::Table::field), point.place, kMapFieldHeightKm)
          .gyrofrequency_mhz();
  look_up(circuit.atlas, point.place, point.day);
}

GRIDPROP_INLINE void prepare_f2_point(const Circuit& circuit, Lane distance_km, F2Point& point) {
  prepare_control_point(circuit, distance_km, point);
  prepare_f2_layer(circuit, point);
}

// A control point at one hour.
struct PointState {
  Lane zenith_deg, foe_mhz, auroral_loss_db, scatter_probability;
  Absorber absorber;  // edition 9 alone
  F2Layer layer;      // an F2Point alone
};

GRIDPROP_STAGE void observe(const Circuit& circuit, const ControlPoint& point, const Moment& now,
                            PointState& state) {
  state.zenith_deg = point.zenith_deg(now);
  state.foe_mhz = exp2(point.e_layer.log2_foe(state.zenith_deg, now.hour));
  state.auroral_loss_db = auroral_loss_db(circuit.table(hf::Table::auroral_loss), point.auroral_row,
                                          now.auroral_time_block);
  state.scatter_probability = 0.0f;
  state.absorber = {0.0f, 0.0f, 0.0f};
  if (circuit.needs.scatter) {
    state.scatter_probability = scatter_probability(
        point.dip_deg, local_time_hours(point.place.lon_deg, now.hour), circuit.r12, circuit.month);
  }
  if (circuit.method.edition_9) {
    state.absorber = {point.absorption_factor(state.zenith_deg), 1.0f / state.foe_mhz,
                      point.longitudinal_gyrofrequency_mhz};
  }
}

GRIDPROP_STAGE void observe_f2(const Circuit& circuit, const F2Point& point, const Moment& now,
                               PointState& state) {
  observe(circuit, point, now, state);
  state.layer = f2_layer(pick(point.day.fof2_mhz, now.hour), pick(point.day.m3000, now.hour),
                         state.foe_mhz, point.gyrofrequency_mhz);
}
