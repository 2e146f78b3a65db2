// gridprop._cpu: picks an instruction set at run time, and runs a kernel without the GIL.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <array>
#include <string>
#include <utility>
#include <vector>

#include "cpu/target.h"
#include "interface.h"

namespace nb = nanobind;

Target run_baseline, run_avx2, run_avx512;

namespace {

template <class Element>
using Buffer = nb::ndarray<Element, nb::c_contig, nb::device::cpu>;
using Words = std::array<unsigned long long, kOutputWords>;

// Those that this processor has, best first.
std::vector<std::pair<std::string, Target*>> targets() {
  std::vector<std::pair<std::string, Target*>> found;
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512cd") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
      __builtin_cpu_supports("avx512vl")) {
    found.emplace_back("avx512", run_avx512);
  }
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    found.emplace_back("avx2", run_avx2);
  }
  found.emplace_back("sse2", run_baseline);
#else
  found.emplace_back("neon", run_baseline);
#endif
  return found;
}

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const auto& target : targets()) names.push_back(target.first);
  return names;
}

void run(const std::string& instruction_set, const std::string& kernel, long long state_fields,
         const Words& wanted, const Words& packed_outputs, unsigned long long options,
         Buffer<const int> input_layout, Buffer<const float> inputs,
         Buffer<const int> output_planes, Buffer<const float> output_scales,
         Buffer<const int> places, Buffer<short> packed, Buffer<float> exact,
         const std::vector<Buffer<const float>>& tables) {
  std::vector<const float*> pointers;
  for (const auto& table : tables) pointers.push_back(table.data());
  const Arrays arrays = {
      wanted.data(),        packed_outputs.data(), options,
      input_layout.data(),  inputs.data(),         output_planes.data(),
      output_scales.data(), places.data(),         packed.data(),
      exact.data(),         pointers.data(),       static_cast<long long>(places.size()),
      state_fields};

  for (const auto& target : targets()) {
    nb::gil_scoped_release release;
    if (target.first == instruction_set && target.second(kernel.c_str(), arrays)) return;
  }
  throw nb::value_error(("no kernel " + kernel + " for " + instruction_set).c_str());
}

}  // namespace

NB_MODULE(_cpu, module) {
  using namespace nb::literals;
  module.attr("source_digest") = GRIDPROP_SOURCE_DIGEST;
  module.def("instruction_sets", instruction_sets);
  // Without noconvert, a strided output would be copied, filled and thrown away.
  module.def("run", run, "instruction_set"_a, "kernel"_a, "state_fields"_a, "wanted"_a,
             "packed_outputs"_a, "options"_a, "input_layout"_a, "inputs"_a, "output_planes"_a,
             "output_scales"_a, "places"_a, "packed"_a.noconvert(), "exact"_a.noconvert(),
             "tables"_a);
}
