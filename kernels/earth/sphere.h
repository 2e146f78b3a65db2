// Places and great circles on a sphere.
#pragma once

#include "lanes/elementary.h"

constexpr float kEarthRadiusKm = 6371.009f;
constexpr float kKmPerDegree = kEarthRadiusKm * kRadiansPerDegree;
constexpr float kCoincidentRad = 1e-6f;  // see gridprop/earth/sphere.py

struct Vector {
  Lane x, y, z;
};

GRIDPROP_INLINE Lane dot(const Vector& a, const Vector& b) {
  return fma(a.x, b.x, fma(a.y, b.y, a.z * b.z));
}

GRIDPROP_INLINE Vector combine(Lane p, const Vector& a, Lane q, const Vector& b) {
  return {p * a.x + q * b.x, p * a.y + q * b.y, p * a.z + q * b.z};
}

struct Place {
  Lane lat_deg, lon_deg;
  Phasor lat, lon;

  GRIDPROP_INLINE Vector up() const { return {lat.cos * lon.cos, lat.cos * lon.sin, lat.sin}; }
  GRIDPROP_INLINE Mask southern() const { return lat.sin < -kCoincidentRad; }

  // A horizontal vector at this place, in the Earth's frame.
  GRIDPROP_INLINE Vector vector(Lane east, Lane north) const {
    const Lane inward = north * lat.sin;
    return {-east * lon.sin - inward * lon.cos, east * lon.cos - inward * lon.sin, north * lat.cos};
  }
};

GRIDPROP_INLINE Place place_at(Lane lat_deg, Lane lon_deg) {
  const Phasor lat = phasor(lat_deg);
  // A trace of cosine lets a pole keep its longitude, and keeps tan(lat) finite.
  return {lat_deg, lon_deg, {max(lat.cos, 1e-12f), lat.sin}, phasor(lon_deg)};
}

// The place under a unit vector from the Earth's centre.
GRIDPROP_INLINE Place place_toward(const Vector& up) {
  const Lane across = max(hypotenuse(up.x, up.y), 1e-15f), inverse = 1.0f / across;
  return {atan2_deg(up.z, across),
          atan2_deg(up.y, up.x),
          {across, up.z},
          {up.x * inverse, up.y * inverse}};
}

// East, north and up at `origin` of the unit vector to `target`; exact for near places too.
GRIDPROP_INLINE Vector local_direction(const Place& origin, const Place& target) {
  const Phasor lat_step = phasor(target.lat_deg - origin.lat_deg);
  const Phasor half_step = phasor(0.5f * (target.lon_deg - origin.lon_deg));
  const Lane chord = 2.0f * target.lat.cos * half_step.sin, sag = chord * half_step.sin;
  return {chord * half_step.cos, lat_step.sin + origin.lat.sin * sag,
          lat_step.cos - origin.lat.cos * sag};
}

struct GreatCircle {
  Vector start, heading;
  Lane azimuth_deg, length_km;

  GRIDPROP_INLINE Vector toward(Lane distance_km) const {
    const Phasor angle = phasor(distance_km * (1.0f / kKmPerDegree));
    return combine(angle.cos, start, angle.sin, heading);
  }

  GRIDPROP_INLINE Place at(Lane distance_km) const { return place_toward(toward(distance_km)); }

  // The angle, 0 to 90 degrees, between the path and the parallel that it crosses there.
  GRIDPROP_INLINE Lane angle_from_east_west_deg(Lane distance_km) const {
    const Phasor angle = phasor(distance_km * (1.0f / kKmPerDegree));
    const Lane eastward = start.x * heading.y - start.y * heading.x;
    return atan2_deg(abs(heading.z * angle.cos - start.z * angle.sin), abs(eastward));
  }
};

// Where no direction is defined, at the start itself or its antipode, it is north.
GRIDPROP_INLINE GreatCircle great_circle(const Place& start, const Place& end, Mask long_path) {
  const Vector local = local_direction(start, end);
  const Lane across = hypotenuse(local.x, local.y), angle_deg = atan2_deg(across, local.z);
  const Mask undefined = across < kCoincidentRad;
  const Lane scale = select(long_path, -1.0f, 1.0f) / select(undefined, 1.0f, across);
  const Lane east = scale * select(undefined, 0.0f, local.x);
  const Lane north = scale * select(undefined, 1.0f, local.y);
  return {start.up(), start.vector(east, north), wrap(atan2_deg(east, north), 360.0f),
          kKmPerDegree * select(long_path, 360.0f - angle_deg, angle_deg)};
}
