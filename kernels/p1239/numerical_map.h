// The numerical-map series, P.1239 eq. (1) to (4).
//
// The coefficients of the high powers of sin(modip) reach thousands and cancel, which float32
// cannot bear. So the host rewrites them for Chebyshev polynomials, whose coefficients are small.
#pragma once

#include "earth/field.h"

constexpr float kMapFieldHeightKm = 300.0f;
constexpr int kLongitudeOrders = 9;
constexpr int kMostGeographicFunctions = 128;
constexpr int kMostTimeFunctions = 17;

// A table of [time functions, geographic functions, polynomials of each order], and then the
// coefficients as [geographic function][level][time function].
struct NumericalMap {
  const float* table;

  GRIDPROP_INLINE int time_functions() const { return int(table[0]); }
  GRIDPROP_INLINE int geographic_functions() const { return int(table[1]); }
  GRIDPROP_INLINE int powers(int order) const { return int(table[2 + order]); }
  GRIDPROP_INLINE const float* coefficients() const { return table + 2 + kLongitudeOrders; }
};

// Calls visit(k, G_k) for each function of P.1239 table 1.
template <class Visit>
GRIDPROP_INLINE void for_geographic_functions(NumericalMap map, const Vector& up, Lane sin_modip,
                                              Visit visit) {
  const Lane twice = 2.0f * sin_modip;
  Phasor wave = {1.0f, 0.0f};
  int k = 0;
  GRIDPROP_ROLLED
  for (int order = 0; order < kLongitudeOrders; ++order) {
    Lane chebyshev = 1.0f, previous = sin_modip;
    GRIDPROP_ROLLED
    for (int q = map.powers(order); q > 0; --q) {
      visit(k++, chebyshev * wave.cos);
      if (order) visit(k++, chebyshev * wave.sin);
      const Lane next = twice * chebyshev - previous;
      previous = chebyshev;
      chebyshev = next;
    }
    wave = wave * Phasor{up.x, up.y};
  }
}

// The series at one place: the amplitude of each time function, at both levels of R12.
struct Harmonics {
  Lane amplitudes[2 * kMostTimeFunctions];  // [level][time function], as many as the map has
};

// Eight sums at a time keep the adders busy. The host pads the table for the last, partial run.
GRIDPROP_STAGE Harmonics sum_geography(NumericalMap map, const Vector& up, Lane sin_modip) {
  Lane functions[kMostGeographicFunctions];
  for_geographic_functions(map, up, sin_modip, [&](int k, Lane g) { functions[k] = g; });
  const int row = 2 * map.time_functions(), rows = map.geographic_functions();
  Harmonics harmonics;
  GRIDPROP_ROLLED
  for (int first = 0; first < row; first += 8) {
    Lane sums[8] = {0.0f, 0.0f, 0.0f, 0.0f, 0.0f, 0.0f, 0.0f, 0.0f};
    const float* coefficients = map.coefficients() + first;
    GRIDPROP_ROLLED
    for (int k = 0; k < rows; ++k, coefficients += row) {
      GRIDPROP_UNROLL
      for (int j = 0; j < 8; ++j) sums[j] = fma(functions[k], coefficients[j], sums[j]);
    }
    GRIDPROP_UNROLL
    for (int j = 0; j < 8; ++j) {
      if (first + j < row) harmonics.amplitudes[first + j] = sums[j];
    }
  }
  return harmonics;
}

// 1, sin T, cos T, sin 2T, ... of eq. (3).
struct TimeFunctions {
  Lane values[kMostTimeFunctions];
};

GRIDPROP_INLINE TimeFunctions time_functions(Lane hour) {
  const Phasor step = phasor(15.0f * hour - 180.0f);
  Phasor wave = step;
  TimeFunctions time;
  time.values[0] = 1.0f;
  for (int j = 1; j < kMostTimeFunctions; j += 2, wave = wave * step) {
    time.values[j] = wave.sin;
    time.values[j + 1] = wave.cos;
  }
  return time;
}

// Eq. (3) at `level` = R12 / 100. `amplitude(j)` gives those of the map's `Harmonics`.
template <class Amplitude>
GRIDPROP_INLINE Lane sum_series(NumericalMap map, Amplitude amplitude, const TimeFunctions& time,
                                Lane level) {
  const int count = map.time_functions();
  Lane sum = 0.0f;
  GRIDPROP_ROLLED
  for (int j = 0; j < count; ++j) {
    sum = fma(lerp(amplitude(j), amplitude(count + j), level), time.values[j], sum);
  }
  return sum;
}

GRIDPROP_INLINE Lane sum_series(NumericalMap map, const Harmonics& harmonics,
                                const TimeFunctions& time, Lane level) {
  return sum_series(map, [&](int j) { return harmonics.amplitudes[j]; }, time, level);
}

// The series summed the other way round, for many places at one time.
struct Snapshot {
  NumericalMap map;
  Lane amplitudes[kMostGeographicFunctions];

  GRIDPROP_INLINE Lane at(const Vector& up, Lane sin_modip) const {
    // Two sums, so that each addition need not wait for the one before.
    Lane sum = 0.0f, other = 0.0f;
    for_geographic_functions(map, up, sin_modip, [&](int k, Lane g) {
      const Lane next = fma(amplitudes[k], g, other);
      other = sum;
      sum = next;
    });
    return sum + other;
  }
};

GRIDPROP_STAGE Snapshot sum_time(NumericalMap map, const TimeFunctions& time, Lane level) {
  Snapshot snapshot;
  snapshot.map = map;
  const int count = map.time_functions();
  GRIDPROP_ROLLED
  for (int k = 0; k < map.geographic_functions(); ++k) {
    const float* row = map.coefficients() + 2 * count * k;
    Lane low = 0.0f, high = 0.0f;
    GRIDPROP_ROLLED
    for (int j = 0; j < count; ++j) {
      low = fma(time.values[j], row[j], low);
      high = fma(time.values[j], row[count + j], high);
    }
    snapshot.amplitudes[k] = lerp(low, high, level);
  }
  return snapshot;
}
