// Everything that P.533 is told about a circuit, but its hour and frequency.
#pragma once

#include "antennas/antenna.h"
#include "p1239/atlas.h"
#include "p372/noise.h"
#include "p533/methods.h"

struct DigitalSystem {
  Lane amplitude_ratio_db, time_window_ms, frequency_window_hz;
};

// What the wanted outputs depend on. The rest is never computed.
struct Needs {
  bool signal, noise, deciles, scatter, delays, elevations, mode_details;
  bool plain;        // edition 14, isotropic antennas, and nothing of single modes
  bool mode_powers;  // else every ray has one receiving gain, and the field gives the power
};

struct Circuit {
  const Launch* io;
  Method method;
  Needs needs;
  int month;
  bool is_digital;
  Place tx, rx;
  GreatCircle circle;
  Sun sun;
  Atlas atlas;
  Antenna tx_antenna, rx_antenna;
  Environment environment;
  DigitalSystem digital;
  Lane r12, saturated_r12, power_db_kw, bandwidth_db_hz, required_snr_db;

  GRIDPROP_INLINE const float* table(hf::Table name) const { return io->table(name); }
};

namespace hf {

GRIDPROP_INLINE Antenna read_antenna(const Launch& io, Input pattern, Input aim, Table gains,
                                     Lane azimuth_deg) {
  const Lane bearing_deg = io.get(aim, 0);
  return {reinterpret_cast<const Pattern*>(io.shared(pattern)), io.table(gains),
          only_if(!is_missing(bearing_deg), wrap(azimuth_deg - bearing_deg, 360.0f)),
          io.get(aim, 1)};
}

GRIDPROP_INLINE Needs read_needs(const Launch& io, const Circuit& circuit) {
  const bool patterned = !circuit.tx_antenna.isotropic() || !circuit.rx_antenna.isotropic();
  Needs needs;
  needs.signal = io.wants_any(Output::luf, Output::mode_screening);
  needs.noise = io.wants(Output::luf) || io.wants_any(Output::snr, Output::noise_total);
  needs.deciles = io.wants_any(Output::muf90, Output::operational_muf10) ||
                  io.wants_any(Output::support_probability, Output::mode_support_probability);
  needs.scatter = io.wants(Output::scatter_probability) || io.wants(Output::ocr);
  needs.mode_details = io.wants_any(Output::dominant_mode, Output::mode_screening);
  needs.delays = circuit.is_digital || io.wants(Output::mode_delay);
  needs.elevations = patterned || needs.mode_details;
  needs.mode_powers = circuit.is_digital || !circuit.rx_antenna.isotropic();
  needs.plain = !(circuit.method.edition_9 || needs.delays || needs.elevations);
  return needs;
}

GRIDPROP_STAGE void read_circuit(const Launch& io, Circuit& circuit) {
  circuit.io = &io;
  const float* method = io.shared(Input::method);
  circuit.method = {method[0], method[1], method[2] != 0.0f, method[3] != 0.0f};
  circuit.month = int(*io.shared(Input::month));
  circuit.sun = mid_month_sun(circuit.month);
  circuit.r12 = io.get(Input::r12);
  circuit.saturated_r12 = circuit.method.saturated_r12(circuit.r12);
  circuit.power_db_kw = to_db(io.get(Input::power_kw));
  circuit.bandwidth_db_hz = to_db(io.get(Input::bandwidth_hz));
  circuit.required_snr_db = io.get(Input::required_snr_db);
  circuit.environment = read_environment(io, Input::environment);

  const float* shape = io.shared(Input::atlas_shape);  // rows, columns, and R12 of the two levels
  const auto level = [&](Lane r12) { return (r12 - shape[2]) / (shape[3] - shape[2]); };
  circuit.atlas = {io.table(Table::atlas), int(shape[0]), int(shape[1]),
                   level(circuit.method.fof2_r12(circuit.r12)), level(circuit.saturated_r12)};

  circuit.is_digital = io.count(Input::digital) > 0;
  if (circuit.is_digital) {
    circuit.digital = {io.get(Input::digital, 0), io.get(Input::digital, 1),
                       io.get(Input::digital, 2)};
  }

  circuit.tx = place_at(io.get(Input::tx_lat), io.get(Input::tx_lon));
  circuit.rx = place_at(io.get(Input::rx_lat), io.get(Input::rx_lon));
  const Mask long_path = io.get(Input::long_path) != 0.0f;
  circuit.circle = great_circle(circuit.tx, circuit.rx, long_path);
  circuit.tx_antenna = read_antenna(io, Input::tx_pattern, Input::tx_aim, Table::tx_gains,
                                    circuit.circle.azimuth_deg);
  circuit.rx_antenna = read_antenna(io, Input::rx_pattern, Input::rx_aim, Table::rx_gains,
                                    great_circle(circuit.rx, circuit.tx, long_path).azimuth_deg);
  circuit.needs = read_needs(io, circuit);
}

}  // namespace hf
