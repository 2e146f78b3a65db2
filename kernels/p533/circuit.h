// Everything that P.533 is told about a circuit, but its hour and frequency.
#pragma once

#include "antennas/antenna.h"
#include "p1239/atlas.h"
#include "p372/noise.h"
#include "p533/methods.h"

struct DigitalSystem {
  Lane amplitude_ratio_db, time_window_ms, frequency_window_hz;
};

namespace hf {

// The outputs that each piece of work serves. What none of the wanted ones needs is never done.
constexpr auto kMufDeciles = set_of(Output::muf90, Output::muf10, Output::operational_muf,
                                    Output::operational_muf90, Output::operational_muf10);
constexpr auto kMidpoint = set_of(Output::mid_fh300, Output::mid_fof2, Output::mid_m3000,
                                  Output::mid_foe, Output::mid_zenith);
constexpr auto kSupport = set_of(Output::support_probability, Output::mode_support_probability,
                                 Output::supported_reliability);
constexpr auto kNoiseLevels = set_of(Output::noise_atmospheric, Output::noise_man_made,
                                     Output::noise_galactic, Output::noise_total);
constexpr auto kOverall = set_of(Output::ocr, Output::supported_reliability);
constexpr auto kSnrDetails = set_of(Output::snr90, Output::snr_exceeded, Output::snr_upper_decile,
                                    Output::snr_lower_decile) |
                             kOverall;
constexpr auto kSnr = kSnrDetails | set_of(Output::snr, Output::bcr);
constexpr auto kSignalDetails =
    set_of(Output::field_strength_exceeded, Output::received_power_exceeded, Output::sir,
           Output::multimode_reliability, Output::e_short, Output::e_long);
constexpr auto kDailyDeciles = set_of(Output::daily_upper_decile, Output::daily_lower_decile);
constexpr auto kLosses =
    set_of(Output::transmission_loss, Output::spreading_loss, Output::absorption_loss,
           Output::above_muf_loss, Output::ground_loss, Output::auroral_loss, Output::other_loss,
           Output::mode_transmission_loss);
constexpr auto kModeDetails =
    kLosses | set_of(Output::takeoff_angle, Output::mode_received_power, Output::mode_mirror_height,
                     Output::dominant_mode, Output::elevation, Output::mode_field_strength,
                     Output::mode_elevation, Output::mode_delay, Output::mode_screening);
constexpr auto kSignals = kSnr | kSignalDetails | kDailyDeciles | kModeDetails |
                          set_of(Output::field_strength, Output::received_power);
constexpr auto kByFrequency = kSignals | kSupport | kNoiseLevels;
// A launch that wants one of these wants nothing else.
constexpr auto kReach = set_of(Output::reaches_threshold, Output::any_reaches_threshold);

}  // namespace hf

// What all the lanes of a launch share. On a GPU, all but the month and the losses is constant.
struct Setting {
  const Launch& io;

  GRIDPROP_INLINE const float* table(hf::Table name) const { return io.table(name); }
  GRIDPROP_INLINE int month() const { return int(*io.shared(hf::Input::month)); }
  GRIDPROP_INLINE bool edition_9() const { return io.option(hf::Option::edition_9); }
  GRIDPROP_INLINE bool fitted_losses() const { return io.option(hf::Option::fitted_losses); }
  GRIDPROP_INLINE bool is_digital() const { return io.option(hf::Option::digital); }

  // The composite mode's loss, as gridprop/p533/composite.py calibrates it.
  GRIDPROP_INLINE Lane composite_loss_db(Lane loss_db) const {
    if (!io.option(hf::Option::calibrated)) return loss_db;
    const float* losses = io.shared(hf::Input::method_losses);
    return losses[2] + losses[3] * (1.0f - exponential(loss_db * (-1.0f / losses[3])));
  }

  GRIDPROP_INLINE Method method() const {
    const float* losses = io.shared(hf::Input::method_losses);
    return {losses[0], losses[1], edition_9()};
  }

  GRIDPROP_INLINE bool needs_signal() const {
    return io.wants_any(hf::kSignals | hf::kReach) || io.wants(hf::Output::luf);
  }
  GRIDPROP_INLINE bool needs_noise() const {
    return io.wants_any(hf::kSnr | hf::kNoiseLevels | hf::kReach);
  }
  GRIDPROP_INLINE bool decides() const { return io.wants_any(hf::kReach); }
  GRIDPROP_INLINE bool decides_at_the_median() const {
    return io.option(hf::Option::threshold_is_median);
  }
  GRIDPROP_INLINE bool needs_deciles() const {
    return io.wants_any(hf::kMufDeciles | hf::kSupport) || (decides() && !decides_at_the_median());
  }
  GRIDPROP_INLINE bool needs_delays() const {
    return is_digital() || io.wants(hf::Output::mode_delay);
  }

  GRIDPROP_INLINE bool needs_scatter() const {
    return io.wants(hf::Output::scatter_probability) ||
           (is_digital() && io.wants_any(hf::kOverall));
  }

  GRIDPROP_INLINE bool needs_elevations() const {
    return io.option(hf::Option::tx_kind) || io.option(hf::Option::rx_kind) ||
           io.wants_any(hf::kModeDetails);
  }

  // Else every ray has one receiving gain, and the field gives the power.
  GRIDPROP_INLINE bool needs_mode_powers() const {
    return is_digital() || io.option(hf::Option::rx_kind);
  }

  // A plain circuit has edition 14 and an isotropic receiver, and wants nothing of single modes.
  GRIDPROP_INLINE bool is_plain() const {
    return !(edition_9() || needs_mode_powers() || io.wants_any(hf::kModeDetails));
  }

  GRIDPROP_INLINE Antenna antenna(hf::Option kind, hf::Input pattern, hf::Table gains,
                                  const Aim& aim) const {
    return {PatternKind(io.option(kind)),
            reinterpret_cast<const Pattern*>(io.shared(pattern)),
            table(gains),
            aim.off_beam_deg,
            aim.gain_offset_db,
            aim.variant};
  }

  GRIDPROP_INLINE Antenna tx_antenna(const Aim& aim) const {
    return antenna(hf::Option::tx_kind, hf::Input::tx_pattern, hf::Table::tx_gains, aim);
  }

  GRIDPROP_INLINE Antenna rx_antenna(const Aim& aim) const {
    return antenna(hf::Option::rx_kind, hf::Input::rx_pattern, hf::Table::rx_gains, aim);
  }

  GRIDPROP_INLINE DigitalSystem digital() const {
    return {io.get(hf::Input::digital, 0), io.get(hf::Input::digital, 1),
            io.get(hf::Input::digital, 2)};
  }

  GRIDPROP_INLINE Atlas atlas(Lane r12) const {
    const float* shape = io.shared(hf::Input::atlas_shape);  // rows, columns, R12 of the two levels
    const auto level = [&](Lane r) { return (r - shape[2]) / (shape[3] - shape[2]); };
    return {table(hf::Table::atlas), int(shape[0]), int(shape[1]), level(method().fof2_r12(r12)),
            level(method().saturated_r12(r12))};
  }

  GRIDPROP_INLINE AtmosphericCurves noise_curves() const {
    return atmospheric_curves(table(hf::Table::atmospheric_noise), io.get(hf::Input::rx_lat));
  }
};

// What differs from lane to lane.
struct Circuit {
  GreatCircle circle;
  Sun sun;
  Aim tx_aim, rx_aim;
  Lane r12, saturated_r12, log2_least_foe;
  Lane power_db_kw, thermal_noise_dbw, required_snr_db;
};

GRIDPROP_STAGE Circuit read_circuit(Setting setting) {
  using hf::Input;
  const Launch& io = setting.io;
  const Place tx = place_at(io.get(Input::tx_lat), io.get(Input::tx_lon));
  const Place rx = place_at(io.get(Input::rx_lat), io.get(Input::rx_lon));
  const Mask long_path = io.get(Input::long_path) != 0.0f;
  const GreatCircle circle = great_circle(tx, rx, long_path);
  const auto aim = [&](Input input, Lane azimuth_deg) {
    const Lane bearing_deg = io.get(input, 0);
    return Aim{only_if(!is_missing(bearing_deg), wrap(azimuth_deg - bearing_deg, 360.0f)),
               io.get(input, 1), io.get(input, 2)};
  };
  const Lane back_deg =
      io.option(hf::Option::rx_kind) ? great_circle(rx, tx, long_path).azimuth_deg : Lane(0.0f);
  const Lane r12 = io.get(Input::r12), saturated_r12 = setting.method().saturated_r12(r12);
  return {circle,
          mid_month_sun(setting.month()),
          aim(Input::tx_aim, circle.azimuth_deg),
          aim(Input::rx_aim, back_deg),
          r12,
          saturated_r12,
          log2_least_foe(saturated_r12),
          to_db(io.get(Input::power_kw)),
          to_db(io.get(Input::bandwidth_hz)) - 204.0f,
          io.get(Input::required_snr_db)};
}
