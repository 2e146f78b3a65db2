// The library's entry points, which pick an instruction set at run time.
#include <string.h>

#include "cpu/target.h"

#if defined(_WIN32)
#define GRIDPROP_EXPORT extern "C" __declspec(dllexport)
#else
#define GRIDPROP_EXPORT extern "C" __attribute__((visibility("default")))
#endif

Target run_baseline, run_avx2, run_avx512;

#if defined(__x86_64__)
#include <cpuid.h>

namespace {
bool has_all(unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; }

// 0 for SSE2, 1 for AVX2 and 2 for AVX-512. The system must save their registers, too.
int widest_vectors() {
  unsigned eax, ebx, ecx, edx, saved;
  if (!__get_cpuid(1, &eax, &ebx, &ecx, &edx) || !has_all(ecx, bit_OSXSAVE | bit_FMA)) return 0;
  if (!__get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx)) return 0;
  __asm__("xgetbv" : "=a"(saved), "=d"(edx) : "c"(0));
  // zig compiles for whole processors, so its AVX2 code holds bit manipulations too.
  if (!has_all(saved, 0x6) || !has_all(ebx, bit_AVX2 | bit_BMI | bit_BMI2)) return 0;
  const unsigned avx512 = bit_AVX512F | bit_AVX512CD | bit_AVX512DQ | bit_AVX512BW | bit_AVX512VL;
  return has_all(saved, 0xe6) && has_all(ebx, avx512) ? 2 : 1;
}

const char* const kSets[] = {"sse2", "avx2 sse2", "avx512 avx2 sse2"};

Target* target_named(const char* name) {
  return !strcmp(name, "avx512") ? run_avx512 : !strcmp(name, "avx2") ? run_avx2 : run_baseline;
}
}  // namespace

// Those that this processor has, best first.
GRIDPROP_EXPORT const char* gridprop_instruction_sets() { return kSets[widest_vectors()]; }
#else
static Target* target_named(const char*) { return run_baseline; }
GRIDPROP_EXPORT const char* gridprop_instruction_sets() { return "neon"; }
#endif

GRIDPROP_EXPORT const char* gridprop_source_digest() { return GRIDPROP_SOURCE_DIGEST; }

GRIDPROP_EXPORT int gridprop_run(const char* instruction_set, const char* kernel,
                                 const Arrays* arrays) {
  return target_named(instruction_set)(kernel, *arrays);
}
