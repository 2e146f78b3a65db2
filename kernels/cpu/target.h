// The library's C interface. gridprop/backends/library.py has the same structure.
#pragma once

struct Arrays {
  const unsigned long long *wanted, *packed_outputs;  // the words of an OutputSet
  const int* input_layout;
  const float* inputs;
  const int* output_planes;
  const float* output_scales;
  const int* places;
  short* packed;
  float* exact;
  float* state;  // room for that of the widest vector, aligned to it
  const float* const* tables;
  unsigned long long options;
  long long lanes;
};

// Runs the named kernel over all the lanes; false if it has no such kernel. target.cpp is compiled
// into one of these for each instruction set.
using Target = bool(const char* kernel, const Arrays& arrays);
