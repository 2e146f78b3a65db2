// Total electron content, P.531 eq. (1), by fixed Gauss-Legendre rules.
#pragma once

#include "p1239/layers.h"
#include "p1239/numerical_map.h"
#include "p531/nequick.h"
#include "p531/quartic.h"

constexpr float kTecuPerDensityKm = 0.01f;
constexpr float kAbsorbingShellKm = 100.0f, kGreatestSecant = 10.0f, kGrazingKm = 0.01f;
constexpr int kSlantPanels = 16;
GRIDPROP_TABLE float kSlantEdgesKm[kSlantPanels + 1] = {
    75, 90, 120, 170, 210, 240, 270, 300, 330, 370, 420, 500, 650, 1000, 2000, 6000, 40000};
// A run is a series of panels, from one of these edges to the next. Along each of the first runs
// the layers and the field are interpolated. The others are too long for that.
constexpr int kSlantRuns = 5, kFittedRuns = 4;
GRIDPROP_TABLE int kRunEdges[kSlantRuns + 1] = {0, 4, 9, 13, 14, kSlantPanels};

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

// Returns the field's component along `direction`, or 0 if there is no model of the field.
GRIDPROP_INLINE Lane field_along_gauss(const float* field_model, const Place& place, Lane height_km,
                                       const Vector& direction) {
  if (!field_model) return 0.0f;
  const Field field = synthesise(field_model, place.lat, place.lon,
                                 kNeQuickRadiusKm / (kNeQuickRadiusKm + height_km));
  return dot(place.vector(field.east_gauss, field.north_gauss), direction) -
         field.down_gauss * dot(place.up(), direction);
}

// This holds TEC, and the same integral of Ne B.e in TECU microtesla.
struct Content {
  Lane tec = 0.0f, along_field = 0.0f;

  GRIDPROP_INLINE void add(Lane density_km, Lane field_gauss) {
    tec = fma(density_km, kTecuPerDensityKm, tec);
    along_field = fma(density_km * field_gauss, 100.0f * kTecuPerDensityKm, along_field);
  }
};

GRIDPROP_STAGE Content vertical_content(const Profile& profile, const Place& place, Lane start_km,
                                        Lane top_km, const float* field_model) {
  Content content;
  const auto clip = [&](Lane height_km) { return max(min(height_km, top_km), start_km); };
  const Lane peak = profile.f2_peak_km;
  const Lane edges[6] = {75.0f, 90.0f, kEPeakKm, profile.f1_peak_km, peak - 20.0f, peak};
  const auto field = [&](Lane height_km) {
    return field_along_gauss(field_model, place, height_km, place.up());
  };
  GRIDPROP_ROLLED
  for (int i = 0; i < 5; ++i) {
    for_panel(clip(edges[i]), clip(edges[i + 1]), i == 2 || i == 3 ? 6 : 4,
              [&](Lane height, Lane weight) {
                content.add(weight * profile.bottomside(height), field(height));
              });
  }
  // The topside is one panel in tau = ln(1 + (h - hmF2) / c), in which it is smooth.
  const Lane c = 2.0f * profile.topside_scale_km;
  const auto tau = [&](Lane height_km) {
    return logarithm(1.0f + max(height_km - peak, 0.0f) / c);
  };
  for_panel(tau(clip(peak)), tau(clip(top_km)), 8, [&](Lane node, Lane weight) {
    const Lane stretch = c * exponential(node), height = peak + (stretch - c);
    content.add(weight * stretch * profile.topside(height), field(height));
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

// This is all that the integrands need at a point of a path, but for its height.
struct Medium {
  Lane foe_mhz, field_gauss;
  Profile profile;
};

GRIDPROP_INLINE Medium medium_at(const Sky& sky, const SlantPath& path, const float* field_model,
                                 Lane s) {
  const Sample sample = sample_path(sky, path, s);
  return {sample.foe_mhz,
          field_along_gauss(field_model, sample.place, sample.height_km, path.direction),
          sample.profile};
}

// The medium changes slowly along a path, though the density does not. So these quartics stand
// for it along a run, on which x goes from -1 to 1.
struct FittedMedium {
  Quartic foe_mhz, field_gauss, fof2_mhz, f2_peak_km, f2_amplitude, f2_inverse_thickness,
      topside_scale_km;

  GRIDPROP_INLINE void pass_through(int node, const Medium& medium) {
    foe_mhz.pass_through(node, medium.foe_mhz);
    field_gauss.pass_through(node, medium.field_gauss);
    fof2_mhz.pass_through(node, medium.profile.fof2_mhz);
    f2_peak_km.pass_through(node, medium.profile.f2_peak_km);
    f2_amplitude.pass_through(node, medium.profile.f2_amplitude);
    f2_inverse_thickness.pass_through(node, medium.profile.f2_inverse_thickness);
    topside_scale_km.pass_through(node, medium.profile.topside_scale_km);
  }

  GRIDPROP_INLINE Medium at(Lane x) const {
    Medium medium;
    medium.foe_mhz = foe_mhz.at(x);
    medium.field_gauss = field_gauss.at(x);
    medium.profile.fof2_mhz = fof2_mhz.at(x);
    medium.profile.f2_peak_km = f2_peak_km.at(x);
    medium.profile.f2_amplitude = f2_amplitude.at(x);
    medium.profile.f2_inverse_thickness = f2_inverse_thickness.at(x);
    medium.profile.topside_scale_km = topside_scale_km.at(x);
    return medium;
  }
};

// Adds one run of panels, on the rising side of the perigee if `side` is 1, or else -1.
GRIDPROP_INLINE void add_run(const Sky& sky, const SlantPath& path, const float* field_model,
                             float side, int run, Content& content) {
  const Lane near = max(side > 0.0f ? path.first_km : -path.last_km, 0.0f);
  const Lane far = select(path.clear, max(side > 0.0f ? path.last_km : -path.first_km, 0.0f), near);
  const auto edge = [&](int i) {
    return clamp(path.distance_to_height_km(kSlantEdgesKm[i]), near, far);
  };
  const Lane start = edge(kRunEdges[run]), half_km = 0.5f * (edge(kRunEdges[run + 1]) - start);
  if (!any(half_km > 0.0f)) return;
  const Lane middle = start + half_km, per_km = 1.0f / max(half_km, 1e-3f);
  // A line that misses the Earth runs along the layers for too far to be fitted.
  const Mask misses_earth = path.perigee_km > kNeQuickRadiusKm;
  const bool is_fitted = run < kFittedRuns && any(!misses_earth);
  const bool is_sampled = run >= kFittedRuns || any(misses_earth);
  FittedMedium fitted;
  GRIDPROP_ROLLED
  for (int node = 0; is_fitted && node < kQuarticNodes; ++node) {
    const Lane s = fma(half_km, kChebyshevNodes[node], middle);
    fitted.pass_through(node, medium_at(sky, path, field_model, side * s));
  }
  GRIDPROP_ROLLED
  for (int panel = kRunEdges[run]; panel < kRunEdges[run + 1]; ++panel) {
    for_panel(edge(panel), edge(panel + 1), 8, [&](Lane s, Lane weight) {
      const Lane height_km = hypotenuse(s, path.perigee_km) - kNeQuickRadiusKm;
      const auto add = [&](Medium medium, Mask taken) {
        const Lane electrons = weight * density(medium.foe_mhz, height_km, medium.profile);
        content.add(only_if(taken, electrons), only_if(taken, medium.field_gauss));
      };
      if (is_fitted)
        add(fitted.at(clamp((s - middle) * per_km, -1.0f, 1.0f)), weight > 0.0f && !misses_earth);
      if (!is_sampled) return;
      add(medium_at(sky, path, field_model, side * s),
          is_fitted ? weight > 0.0f && misses_earth : weight > 0.0f);
    });
  }
}

GRIDPROP_STAGE Content slant_content(const Sky& sky, const SlantPath& path,
                                     const float* field_model) {
  Content content;
  GRIDPROP_ROLLED
  for (int i = 0; i < 2 * kSlantRuns; ++i) {
    add_run(sky, path, field_model, i < kSlantRuns ? 1.0f : -1.0f, i % kSlantRuns, content);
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
