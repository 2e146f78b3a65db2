// A kernel's whole view of memory, so that the physics computes no offset of its own.
// gridprop/backends/launch.py fills the arrays.
#pragma once

#include "interface.h"
#include "lanes/elementary.h"

struct Launch {
  Choices choices;
  const int* input_layout;     // for each Input: where it starts, its entries, 1 if lanes differ
  const float* inputs;         // [entry][lane], or [entry] if all lanes share it
  const int* output_planes;    // for each Output: its first plane
  const float* output_scales;  // for each Output: 1 / its packing step
  short* packed;               // [plane][place]
  float* exact;                // [plane][place]
  const float* const* tables;
  float* memory;            // of these lanes' state
  long long lanes;          // the length of a plane
  int lane;                 // the first of those being computed
  Destination destination;  // their places, since the host may have sorted them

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

  // A whole number from 0 to 15.
  template <class Option>
  GRIDPROP_INLINE int option(Option name) const {
    return choices.options() >> 4 * int(name) & 15;
  }

  template <class Layout>
  GRIDPROP_INLINE State<Layout> state() const {
    return {memory};
  }

  // Whether any of these is wanted.
  template <class... Outputs>
  GRIDPROP_INLINE bool wants(Outputs... outputs) const {
    return wants_any(set_of(outputs...));
  }

  GRIDPROP_INLINE bool wants_any(OutputSet set) const { return choices.wanted().meets(set); }

  // Packing saturates, and turns NaN into the fill value.
  template <class Output>
  GRIDPROP_INLINE void put(Output output, int plane, Lane value) const {
    if (!wants(output)) return;
    const long long at = (output_planes[int(output)] + plane) * lanes;
    if (!choices.packed().meets(set_of(output))) return store(exact + at, destination, value);
    const Lane steps = clamp(value * output_scales[int(output)], -32767.0f, 32767.0f);
    store(packed + at, destination, select(is_missing(value), -32768.0f, steps));
  }
};
