// The folds of gridprop/backends/folds.py, for a GPU alone. Each function is the work of one
// thread, which has one kept cell to itself: there are no atomics and no shared memory. The fold is
// data, so that these compile once for all statistics.
#pragma once

#define GRIDPROP_FOLD __device__ __forceinline__

// gridprop/backends/card_folds.py reads these two lists.
enum class Fold {
  max,
  min,
  argmax,
  argmin,
  sum,
  count,
  mean,
  share,
  std,
  powersum,
  powermean,
  anyof
};
enum class Comparison { ge, gt, le, lt };

// Its fields are those of the fold's state in Python.
struct State {
  double a, b, c;
};

GRIDPROP_FOLD float missing() { return __int_as_float(0x7fc00000); }
GRIDPROP_FOLD float infinity() { return __int_as_float(0x7f800000); }

// States lie as [field][cell].
GRIDPROP_FOLD State load(const double* states, long long cells, long long cell) {
  return {states[cell], states[cells + cell], states[2 * cells + cell]};
}

GRIDPROP_FOLD void store(double* states, long long cells, long long cell, State state) {
  states[cell] = state.a;
  states[cells + cell] = state.b;
  states[2 * cells + cell] = state.c;
}

GRIDPROP_FOLD State empty(Fold fold) {
  if (fold <= Fold::argmin) return {missing(), -infinity(), infinity()};
  if (fold == Fold::powersum || fold == Fold::powermean) return {missing(), 0.0, 0.0};
  return {fold == Fold::anyof ? 1.0 : 0.0, 0.0, 0.0};
}

// Of one cell that is not NaN.
GRIDPROP_FOLD State of(Fold fold, double value, float weight, float label, float tie) {
  if (fold <= Fold::argmin)
    return {fold == Fold::argmin ? -value : value, tie == tie ? tie : -infinity(), label};
  if (fold == Fold::mean || fold == Fold::share) return {value * weight, weight, 0.0};
  if (fold == Fold::std) return {value, 1.0, value * value};
  if (fold == Fold::anyof) return {1.0 - 0.01 * value, 0.0, 0.0};
  return {value, 1.0, 1.0};
}

// An infinite level is its own peak.
GRIDPROP_FOLD double over_peak(double level_db, double peak_db) {
  return level_db == peak_db ? 1.0f : exp2f(float(level_db - peak_db) * 0.332192809f);
}

GRIDPROP_FOLD State merge(Fold fold, State x, State y) {
  if (x.a != x.a && y.a == y.a && (fold <= Fold::argmin || fold >= Fold::powersum)) return y;
  if (fold == Fold::min) return y.a < x.a ? y : x;
  if (fold <= Fold::argmin) {
    const bool wins_tie = y.b > x.b || (y.b == x.b && y.c < x.c);
    return y.a > x.a || (y.a == x.a && wins_tie) ? y : x;
  }
  if (fold == Fold::anyof) return {x.a * y.a, 0.0, 0.0};
  if (fold < Fold::powersum) return {x.a + y.a, x.b + y.b, x.c + y.c};
  if (y.a != y.a) return x;
  const double peak = y.a > x.a ? y.a : x.a;
  return {peak, x.b * over_peak(x.a, peak) + y.b * over_peak(y.a, peak), x.c + y.c};
}

GRIDPROP_FOLD float finish(Fold fold, State s) {
  if (fold <= Fold::min) return s.a;
  if (fold <= Fold::argmin) return s.a == s.a ? float(s.c) : missing();
  if (fold == Fold::count) return s.b;
  if (fold == Fold::anyof) return 100.0 * (1.0 - s.a);
  if (s.b == 0.0) return missing();
  if (fold == Fold::sum) return s.a;
  if (fold == Fold::powersum) return s.a + 3.01029996f * log2f(s.b);
  if (fold == Fold::powermean) return s.a + 3.01029996f * log2f(s.b / s.c);
  const double mean = s.a / s.b;
  if (fold != Fold::std) return fold == Fold::share ? 100.0 * mean : mean;
  const double variance = s.c / s.b - mean * mean;
  return variance < 0.0 ? 0.0 : sqrt(variance);
}

// The kernels. Cells lie as [plane][lane], and `picks` has the planes of each kept one.

GRIDPROP_FOLD void fold_start(long long i, int fold, long long size, double* states) {
  store(states, size, i, empty(Fold(fold)));
}

GRIDPROP_FOLD void fold_add(long long i, int fold, int lanes, int count, const int* picks,
                            const int* into, const float* labels, const float* offsets,
                            const float* cells, int has_ties, const float* ties, long long size,
                            double* states) {
  const int kept = i / lanes, lane = i % lanes;
  const long long cell = (long long)into[kept] * lanes + lane;
  State state = load(states, size, cell);
  for (int k = 0; k < count; ++k) {
    const int plane = picks[kept * count + k];
    const long long at = (long long)plane * lanes + lane;
    const float value = cells[at] + offsets[plane], tie = has_ties ? ties[at] : 0.0f;
    if (value == value)
      state = merge(Fold(fold), state, of(Fold(fold), value, 1.0f, labels[plane], tie));
  }
  store(states, size, cell, state);
}

GRIDPROP_FOLD void fold_finish(long long i, int fold, long long size, const double* states,
                               float* answers) {
  answers[i] = finish(Fold(fold), load(states, size, i));
}

// Across lanes, first over a strip of a group's members, so that there are threads enough.
GRIDPROP_FOLD void fold_strips(long long i, int fold, int lanes, int count, const int* picks,
                               int strips, const int* edges, const int* members,
                               const float* weights, const float* labels, const float* cells,
                               long long size, double* states) {
  const int kept = i / strips, strip = i % strips;
  State state = empty(Fold(fold));
  for (int k = 0; k < count; ++k) {
    const float* plane = cells + (long long)picks[kept * count + k] * lanes;
    for (int m = edges[strip]; m < edges[strip + 1]; ++m) {
      const float value = plane[members[m]];
      if (value == value)
        state = merge(Fold(fold), state, of(Fold(fold), value, weights[m], labels[m], 0.0f));
    }
  }
  store(states, size, i, state);
}

GRIDPROP_FOLD void fold_groups(long long i, int fold, int strips, int groups, const int* edges,
                               long long strips_size, const double* of_strips, long long size,
                               double* states) {
  const int kept = i / groups, group = i % groups;
  State state = empty(Fold(fold));
  for (int strip = edges[group]; strip < edges[group + 1]; ++strip)
    state =
        merge(Fold(fold), state, load(of_strips, strips_size, (long long)kept * strips + strip));
  store(states, size, i, state);
}

GRIDPROP_FOLD void fold_compare(long long i, int how, float limit, const float* cells,
                                float* answers) {
  const float value = cells[i];
  const Comparison is = Comparison(how);
  answers[i] = is == Comparison::ge   ? value >= limit
               : is == Comparison::gt ? value > limit
               : is == Comparison::le ? value <= limit
                                      : value < limit;
}

GRIDPROP_FOLD void fold_shift(long long i, const float* cells, float factor, const float* by,
                              float* answers) {
  answers[i] = cells[i] + factor * by[i];
}

// Takes a launch's planes out of the slot's buffer, without their padding.
GRIDPROP_FOLD void fold_keep(long long i, int count, int padded, const float* planes, int lanes,
                             int first, float* cells) {
  const long long plane = i / count;
  const int lane = i % count;
  cells[plane * lanes + first + lane] = planes[plane * padded + lane];
}
