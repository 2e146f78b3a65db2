// A kernel's whole view of memory, so that the physics computes no offset of its own.
// gridprop/backends/launch.py fills the arrays.
#pragma once

#include "interface.h"
#include "lanes/elementary.h"

struct Launch {
  const int* input_layout;     // for each Input: where it starts, its entries, 1 if lanes differ
  const float* inputs;         // [entry][lane], or [entry] if all lanes share it
  const int* output_planes;    // for each Output: its first plane, or -1 if it is not wanted
  const float* output_scales;  // for each Output: 1 / its packing step, or 0 for float32
  short* packed;               // [plane][lane]
  float* exact;                // [plane][lane]
  const float* const* tables;
  long long lanes;  // the length of a plane
  long long lane;   // the first of those being computed

  template <class Input>
  GRIDPROP_INLINE int count(Input input) const {
    return input_layout[3 * int(input) + 1];
  }

  template <class Input>
  GRIDPROP_INLINE const float* shared(Input input) const {
    return inputs + input_layout[3 * int(input)];
  }

  template <class Input>
  GRIDPROP_INLINE Lane get(Input input, int entry = 0) const {
    const bool lanes_differ = input_layout[3 * int(input) + 2];
    return lanes_differ ? load(shared(input) + entry * lanes + lane) : Lane(shared(input)[entry]);
  }

  template <class Table>
  GRIDPROP_INLINE const float* table(Table name) const {
    return tables[int(name)];
  }

  template <class Output>
  GRIDPROP_INLINE bool wants(Output output) const {
    return output_planes[int(output)] >= 0;
  }

  template <class Output>
  GRIDPROP_INLINE bool wants_any(Output first, Output last) const {
    GRIDPROP_ROLLED
    for (int output = int(first); output <= int(last); ++output) {
      if (wants(output)) return true;
    }
    return false;
  }

  // Puts values[i] in plane + i. Packing saturates, and turns NaN into the fill value.
  template <class Output>
  GRIDPROP_INLINE void put_run(Output output, int plane, const Lane* values, int count) const {
    if (!wants(output)) return;
    const long long stride = lanes, at = (output_planes[int(output)] + plane) * stride + lane;
    const float scale = output_scales[int(output)];
    if (scale == 0.0f) {
      GRIDPROP_ROLLED
      for (int i = 0; i < count; ++i) store(exact + at + i * stride, values[i]);
      return;
    }
    short* to = packed + at;
    GRIDPROP_ROLLED
    for (int i = 0; i < count; ++i, to += stride) {
      const Lane steps = clamp(values[i] * scale, -32767.0f, 32767.0f);
      store(to, select(is_missing(values[i]), -32768.0f, steps));
    }
  }

  template <class Output>
  GRIDPROP_INLINE void put(Output output, int plane, Lane value) const {
    put_run(output, plane, &value, 1);
  }
};
