// The kernels for one instruction set. The build names it in GRIDPROP_TARGET.
#include "cpu/target.h"

#include <cstring>
#include <xsimd/xsimd.hpp>

// Internal linkage keeps the linker from handing one instruction set's function to another.
namespace {
#include "lanes/simd.h"

#include "p1147/sky_wave.h"
#include "p1239/ionosphere.h"
#include "p531/equatorial.h"
#include "p531/satellite.h"
#include "p533/sweep.h"

OutputSet set_in(const unsigned long long* words) {
  OutputSet set;
  std::memcpy(set.words, words, sizeof set.words);
  return set;
}

template <void (*kKernel)(const Launch&, int task)>
GRIDPROP_STAGE bool run_all(const Arrays& a) {
  Launch io = {{set_in(a.wanted), set_in(a.packed_outputs), a.options},
               a.input_layout,
               a.inputs,
               a.output_planes,
               a.output_scales,
               a.packed,
               a.exact,
               a.tables,
               a.state,
               a.lanes,
               0,
               {}};
  for (; io.lane < io.lanes; io.lane += kWidth) {
    io.destination = destination_of(a.places + io.lane);
    kKernel(io, 0);
  }

  return true;
}
}  // namespace

bool GRIDPROP_TARGET(const char* kernel, const Arrays& arrays) {
  if (!std::strcmp(kernel, "atlas")) return run_all<atlas::run>(arrays);
  if (!std::strcmp(kernel, "ionosphere")) return run_all<ionosphere::run>(arrays);
  if (!std::strcmp(kernel, "noise")) return run_all<noise::run>(arrays);
  if (!std::strcmp(kernel, "hf")) return run_all<hf::run>(arrays);
  if (!std::strcmp(kernel, "satellite")) return run_all<satellite::run>(arrays);
  if (!std::strcmp(kernel, "equatorial")) return run_all<equatorial::run>(arrays);
  if (!std::strcmp(kernel, "lfmf")) return run_all<lfmf::run>(arrays);
  return false;
}
