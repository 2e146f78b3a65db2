// What module.cpp knows of target.cpp, which is compiled once for each instruction set.
#pragma once

struct Arrays {
  const unsigned long long *wanted, *packed_outputs;  // the words of an OutputSet
  unsigned long long options;
  const int* input_layout;
  const float* inputs;
  const int* output_planes;
  const float* output_scales;
  const int* places;
  short* packed;
  float* exact;
  const float* const* tables;
  long long lanes, state_fields;
};

// Runs the named kernel over all the lanes; false if there is no such kernel.
using Target = bool(const char* kernel, const Arrays& arrays);
