// What each kernel takes and gives. gridprop/backends/interface.py reads these lists, so a name
// and its position are stated here alone. On a CPU, the kernel of namespace `x` is `x::run`; on a
// GPU, it is its stages, which its product's `Call` names. kStateFields is room for what
// a lane hands from one stage to the next.
#pragma once

// A set of outputs has a bit for each. Add a word when a kernel has more of them than fit.
constexpr int kOutputWords = 2;

// clang-format off
namespace atlas {
enum class Input { lat, lon };
enum class Table { fof2, m3000 };
enum class Output { nodes };
}  // namespace atlas

namespace ionosphere {
enum class Input { lat, lon, month, hour, r12 };
enum class Table {
  fof2, m3000, foes, foes_upper, foes_lower, virtual_height_f, virtual_height_f2,
  fof2_deciles
};
enum class Output {
  fof2, m3000, foes, foes_upper, foes_lower, virtual_height_f, virtual_height_f2,
  fof2_lower, fof2_upper, muf4000, foe, fof1, zenith, dip, modip, gyrofrequency
};
}  // namespace ionosphere

namespace noise {
enum class Input { lat, lon, hour, frequency_mhz, environment };
enum class Table { atmospheric_noise };
enum class Output {
  noise_atmospheric, noise_atmospheric_upper, noise_atmospheric_lower,
  noise_man_made, noise_man_made_upper, noise_man_made_lower,
  noise_galactic, noise_galactic_upper, noise_galactic_lower,
  noise_total, noise_total_upper, noise_total_lower
};
}  // namespace noise

namespace hf {
enum class Input {
  tx_lat, tx_lon, rx_lat, rx_lon, long_path, month, hour, r12, frequency_mhz, power_kw,
  bandwidth_hz, required_snr_db, deciles_below_median, environment, method_losses, atlas_shape,
  digital, tx_peak_dbi, tx_pattern, tx_aim, rx_pattern, rx_aim, threshold_deciles
};
enum class Option {
  edition_9, fitted_losses, digital, tx_kind, rx_kind, calibrated, threshold_is_median
};
constexpr int kStateFields = 1728;
constexpr int kStateFieldsPerFrequency = 25;
enum class Table {
  atlas, absorption_noon, absorption_exponent, auroral_loss, fof2_deciles,
  signal_deciles, atmospheric_noise, tx_gains, rx_gains
};
enum class Output {
  distance_km, azimuth, mid_lat, mid_lon, mid_fh300,
  basic_muf, dmax, f_m, f_l, mid_fof2, mid_m3000, mid_foe, mid_zenith, mode_muf,
  muf90, muf10, operational_muf, operational_muf90, operational_muf10,
  scatter_probability, luf,
  field_strength, received_power, snr, bcr,
  snr90, snr_exceeded, snr_upper_decile, snr_lower_decile, ocr,
  noise_atmospheric, noise_man_made, noise_galactic, noise_total,
  field_strength_exceeded, received_power_exceeded, sir, multimode_reliability, e_short, e_long,
  dominant_mode, elevation, mode_field_strength, mode_elevation, mode_delay, mode_screening,
  support_probability, mode_support_probability, takeoff_angle, transmission_loss,
  spreading_loss, absorption_loss, above_muf_loss, ground_loss, auroral_loss, other_loss,
  mode_transmission_loss, mode_received_power, mode_mirror_height,
  daily_upper_decile, daily_lower_decile, supported_reliability,
  reaches_threshold, any_reaches_threshold
};
}  // namespace hf

namespace satellite {
enum class Input { lat, lon, height_km, month, hour, f107, top_km, sat_lat, sat_lon, sat_height_km };
enum class Option { slant };
constexpr int kStateFields = 68;
enum class Table { fof2, m3000, modip, field };
enum class Output {
  electron_density, tec, field_content, penetration_frequency, elevation, shell_secant
};
}  // namespace satellite

namespace equatorial {
enum class Input {
  lat, lon, secant, hour, f107, belt_density, frequency_mhz, percent, s4_threshold
};
enum class Table { field, bubbles, fades };
enum class Output { equatorial_s4, equatorial_s4_occurrence, equatorial_fade_occurrence };
}  // namespace equatorial

namespace lfmf {
enum class Input {
  tx_lat, tx_lon, rx_lat, rx_lon, frequency_khz, day, hour, r12, solar_factor, power_db,
  bearing_deg, mast_wavelengths, mast_scale, reflection_km, land_fraction,
  tx_compass, rx_compass, tx_coast_km, rx_coast_km
};
enum class Option { has_pattern, has_gain_curve };
enum class Table { field, pattern, vertical_gain, sea_gain_mf, sea_gain_lf };
enum class Output {
  distance_km, field_strength, field_strength_10, field_strength_1, field_strength_noon,
  field_strength_noon_10, cymomotive_force, vertical_gain, field_constant, sea_gain_db,
  spreading_loss, absorption_loss, solar_activity_loss, polarization_loss, hourly_loss,
  outside_verified_range, polar
};
}  // namespace lfmf
// clang-format on
