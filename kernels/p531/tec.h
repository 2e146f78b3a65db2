// Total electron content, P.531 eq. (1), by fixed Gauss-Legendre rules.
#pragma once

#include "p1239/layers.h"
#include "p1239/numerical_map.h"
#include "p531/nequick.h"

constexpr float kTecuPerDensityKm = 0.01f;
constexpr float kAbsorbingShellKm = 100.0f, kGreatestSecant = 10.0f, kGrazingKm = 0.01f;
constexpr int kSlantPanels = 16;
GRIDPROP_TABLE float kSlantEdgesKm[kSlantPanels + 1] = {
    75, 90, 120, 170, 210, 240, 270, 300, 330, 370, 420, 500, 650, 1000, 2000, 6000, 40000};

// The rules of 4, 6 and 8 nodes on 0..1. Each is symmetric, so its first half is listed.
GRIDPROP_TABLE float kGaussNodes[3][4] = {{0.06943184f, 0.33000948f},
                                          {0.03376524f, 0.16939531f, 0.38069041f},
                                          {0.01985507f, 0.10166676f, 0.23723380f, 0.40828268f}};
GRIDPROP_TABLE float kGaussWeights[3][4] = {{0.17392742f, 0.32607258f},
                                            {0.08566225f, 0.18038079f, 0.23395697f},
                                            {0.05061427f, 0.11119052f, 0.15685332f, 0.18134189f}};

// Calls visit(node, weight), unless the panel is empty on every lane.
template <class Visit>
GRIDPROP_INLINE void for_panel(Lane start, Lane stop, int nodes, Visit visit) {
  if (!any(stop > start)) return;
  const int rule = nodes / 2 - 2;
  GRIDPROP_ROLLED
  for (int i = 0; i < nodes; ++i) {
    const float node = kGaussNodes[rule][i / 2];
    visit(lerp(start, stop, i % 2 ? 1.0f - node : node),
          kGaussWeights[rule][i / 2] * (stop - start));
  }
}

// TEC, and the same integral of Ne B.e in TECU microtesla.
struct Content {
  const float* field_model;  // null if the second is not wanted
  Lane tec, along_field;

  GRIDPROP_INLINE void add(Lane density_km, const Place& place, Lane height_km,
                           const Vector& direction) {
    tec = fma(density_km, kTecuPerDensityKm, tec);
    if (!field_model) return;
    const Field field = synthesise(field_model, place.lat, place.lon,
                                   kNeQuickRadiusKm / (kNeQuickRadiusKm + height_km));
    const Lane gauss = dot(place.vector(field.east_gauss, field.north_gauss), direction) -
                       field.down_gauss * dot(place.up(), direction);
    along_field = fma(density_km * gauss, 100.0f * kTecuPerDensityKm, along_field);
  }
};

GRIDPROP_STAGE Content vertical_content(const Profile& profile, const Place& place, Lane start_km,
                                        Lane top_km, const float* field_model) {
  Content content = {field_model, 0.0f, 0.0f};
  const auto clip = [&](Lane height_km) { return max(min(height_km, top_km), start_km); };
  const Lane peak = profile.f2_peak_km;
  const Lane edges[6] = {75.0f, 90.0f, kEPeakKm, profile.f1_peak_km, peak - 20.0f, peak};
  const Vector up = place.up();
  GRIDPROP_ROLLED
  for (int i = 0; i < 5; ++i) {
    for_panel(clip(edges[i]), clip(edges[i + 1]), i == 2 || i == 3 ? 6 : 4,
              [&](Lane height, Lane weight) {
                content.add(weight * profile.bottomside(height), place, height, up);
              });
  }
  // The topside is one panel in tau = ln(1 + (h - hmF2) / c), in which it is smooth.
  const Lane c = 2.0f * profile.topside_scale_km;
  const auto tau = [&](Lane height_km) {
    return logarithm(1.0f + max(height_km - peak, 0.0f) / c);
  };
  for_panel(tau(clip(peak)), tau(clip(top_km)), 8, [&](Lane node, Lane weight) {
    const Lane stretch = c * exponential(node), height = peak + (stretch - c);
    content.add(weight * stretch * profile.topside(height), place, height, up);
  });
  return content;
}

// Distance s along the line is counted from its perigee, the point nearest the Earth's centre.
struct SlantPath {
  Vector start, direction;
  Lane first_km, last_km, perigee_km, elevation_deg;
  Mask clear;

  GRIDPROP_INLINE Lane distance_to_height_km(Lane height_km) const {
    const Lane radius = kNeQuickRadiusKm + height_km;
    return sqrt(max((radius - perigee_km) * (radius + perigee_km), 0.0f));
  }

  GRIDPROP_INLINE Mask rises_through(Lane s) const {
    return s > 0.0f && first_km < s && s <= last_km;
  }
  GRIDPROP_INLINE Mask falls_through(Lane s) const {
    return s > 0.0f && first_km <= -s && -s < last_km;
  }

  GRIDPROP_INLINE Lane secant(Lane s, Lane height_km) const {
    return 1.0f / max(s / (kNeQuickRadiusKm + height_km), 1.0f / kGreatestSecant);
  }

  GRIDPROP_INLINE Lane shell_secant() const {
    const Lane s = distance_to_height_km(kAbsorbingShellKm);
    return secant(s, kAbsorbingShellKm) *
           (only_if(rises_through(s), 1.0f) + only_if(falls_through(s), 1.0f));
  }
};

// A path of no length points straight up.
GRIDPROP_STAGE SlantPath slant_path(const Place& start, Lane start_km, const Place& end,
                                    Lane end_km) {
  SlantPath path;
  const Vector local = local_direction(start, end);
  const Lane radius = kNeQuickRadiusKm + start_km, end_radius = kNeQuickRadiusKm + end_km;
  const Lane rise = (end_km - start_km) - end_radius * (1.0f - local.z);
  const Lane run = end_radius * hypotenuse(local.x, local.y), length = hypotenuse(rise, run);
  const Lane inverse = 1.0f / max(length, 1e-6f), up = select(length > 1e-6f, rise * inverse, 1.0f);
  path.start = combine(radius, start.up(), 0.0f, start.up());
  path.direction = combine(end_radius * inverse, start.vector(local.x, local.y), up, start.up());
  path.first_km = radius * up;
  path.last_km = path.first_km + length;
  path.perigee_km = radius * run * inverse;
  path.elevation_deg = atan2_deg(up, run * inverse);
  const Lane ground_km = kNeQuickRadiusKm + min(min(start_km, end_km), 0.0f);
  path.clear = !(path.first_km < -kGrazingKm && path.last_km > kGrazingKm &&
                 path.perigee_km < ground_km + kGrazingKm);
  return path;
}

// The ionosphere of the whole Earth at one time.
struct Sky {
  const float* modip_table;
  Epoch epoch;
  Snapshot fof2, m3000;
};

struct Sample {
  Place place;
  Lane height_km, foe_mhz;
  Profile profile;
};

GRIDPROP_STAGE Sample sample_path(const Sky& sky, const SlantPath& path, Lane s) {
  Sample sample;
  const Lane radius = max(hypotenuse(s, path.perigee_km), 1.0f), inverse = 1.0f / radius;
  const Vector up = combine(inverse, path.start, (s - path.first_km) * inverse, path.direction);
  const Place& place = sample.place = place_toward(up);
  sample.height_km = radius - kNeQuickRadiusKm;
  const Lane sin_modip =
      sin_deg(nequick_modified_dip_deg(sky.modip_table, place.lat_deg, place.lon_deg));
  sample.foe_mhz = find_f2_layer(sky.epoch, up, place.lat_deg, sky.fof2.at(up, sin_modip),
                                 sky.m3000.at(up, sin_modip), sample.profile);
  return sample;
}

GRIDPROP_STAGE Content slant_content(const Sky& sky, const SlantPath& path,
                                     const float* field_model) {
  Content content = {field_model, 0.0f, 0.0f};
  GRIDPROP_ROLLED
  for (int panel = 0; panel < 2 * kSlantPanels; ++panel) {
    const bool rising = panel < kSlantPanels;
    const Lane near = max(rising ? path.first_km : -path.last_km, 0.0f);
    const Lane far = select(path.clear, max(rising ? path.last_km : -path.first_km, 0.0f), near);
    const auto edge = [&](int i) {
      return clamp(path.distance_to_height_km(kSlantEdgesKm[i]), near, far);
    };
    for_panel(
        edge(panel % kSlantPanels), edge(panel % kSlantPanels + 1), 8, [&](Lane s, Lane weight) {
          Sample sample = sample_path(sky, path, rising ? s : -s);
          const Lane electrons = weight * density(sample.foe_mhz, sample.height_km, sample.profile);
          content.add(only_if(weight > 0.0f, electrons), sample.place, sample.height_km,
                      path.direction);
        });
  }
  return content;
}

// Our own blend of the text's vertical and grazing limits, where the path meets the F2 peak.
GRIDPROP_STAGE Lane slant_penetration_frequency_mhz(const Sky& sky, const SlantPath& path) {
  Sample sample;
  Lane s = path.distance_to_height_km(300.0f);
  GRIDPROP_ROLLED
  for (int pass = 0; pass < 3; ++pass) {
    const Lane on_path = select(s <= path.last_km || path.first_km >= 0.0f, s, -s);
    sample = sample_path(sky, path, clamp(on_path, path.first_km, path.last_km));
    s = path.distance_to_height_km(sample.profile.f2_peak_km);
  }
  const Profile& peak = sample.profile;
  return or_missing(
      path.rises_through(s) || path.falls_through(s),
      min(peak.fof2_mhz * path.secant(s, peak.f2_peak_km), muf4000_mhz(peak.fof2_mhz, peak.m3000)));
}
