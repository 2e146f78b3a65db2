// On the CPU, a Lane is a vector of independent cases. cpu/target.cpp has included xsimd.
#pragma once

// A stage is a function that is not inlined: that keeps compiling quick and, on a GPU, registers
// few.
#define GRIDPROP_INLINE inline __attribute__((always_inline))
#define GRIDPROP_STAGE __attribute__((noinline))
#define GRIDPROP_GPU_STAGE GRIDPROP_INLINE
#define GRIDPROP_TABLE constexpr
#define GRIDPROP_UNROLL _Pragma("GCC unroll 16")
#define GRIDPROP_ROLLED

using Lane = xsimd::batch<float>;
using Mask = Lane::batch_bool_type;
using Bits = xsimd::batch<int>;
constexpr int kWidth = Lane::size;

GRIDPROP_INLINE Lane select(Mask which, Lane yes, Lane no) { return xsimd::select(which, yes, no); }
// Without this, xsimd's scalar select would match two plain numbers just as well.
GRIDPROP_INLINE Lane select(Mask which, float yes, float no) {
  return select(which, Lane(yes), Lane(no));
}
GRIDPROP_INLINE Lane min(Lane a, Lane b) { return xsimd::min(a, b); }
GRIDPROP_INLINE Lane max(Lane a, Lane b) { return xsimd::max(a, b); }
GRIDPROP_INLINE Lane fma(Lane a, Lane b, Lane c) { return xsimd::fma(a, b, c); }
GRIDPROP_INLINE Lane nearest(Lane x) { return xsimd::nearbyint(x); }
GRIDPROP_INLINE Lane missing() { return Lane(__builtin_nanf("")); }
GRIDPROP_INLINE Mask is_missing(Lane x) { return xsimd::isnan(x); }

// Within 2e-7 of the value. The argument is held to -100..100, clear of denormals and infinity.
GRIDPROP_INLINE Lane exp2(Lane x) {
  x = min(max(x, -100.0f), 100.0f);
  // Adding 1.5 * 2^23 rounds x and leaves the integer in the low bits.
  const Lane shifted = x + 12582912.0f;
  const Lane f = x - (shifted - 12582912.0f);
  const Lane square = f * f;
  const Lane high =
      fma(fma(f, 0.00132647239f, 0.00967151287f), square, fma(f, 0.0555073375f, 0.240222421f));
  const Lane power = fma(high, square, fma(f, 0.693146978f, 1.0f));
  return xsimd::bitwise_cast<float>(xsimd::bitwise_cast<int>(power) +
                                    (xsimd::bitwise_cast<int>(shifted) << 23));
}

// Within 4e-7, for a positive argument.
GRIDPROP_INLINE Lane log2(Lane x) {
  constexpr int kRootHalf = 0x3f3504f3;
  const Bits offset = xsimd::bitwise_cast<int>(x) - Bits(kRootHalf);
  const Lane m = xsimd::bitwise_cast<float>((offset & Bits(0x7fffff)) + Bits(kRootHalf)) - 1.0f;
  const Lane square = m * m;
  const Lane high = fma(square, 0.170632825f, fma(m, -0.272697535f, 0.297262908f));
  const Lane middle = fma(high, square, fma(m, -0.358961895f, 0.480465014f));
  const Lane ratio = fma(middle, square, fma(m, -0.721375871f, 1.44269973f));
  return fma(ratio, m, xsimd::to_float(offset >> 23));
}

// The index is held inside the table as an integer, so that not even a NaN can leave it.
GRIDPROP_INLINE Lane gather(const float* table, Lane index, int size) {
  return Lane::gather(table, xsimd::min(xsimd::max(xsimd::to_int(index), Bits(0)), Bits(size - 1)));
}

GRIDPROP_INLINE float& part(Lane& lane, int i) { return reinterpret_cast<float*>(&lane)[i]; }
GRIDPROP_INLINE float part(const Lane& lane, int i) {
  return reinterpret_cast<const float*>(&lane)[i];
}

GRIDPROP_INLINE Lane load(const float* from) { return Lane::load_unaligned(from); }
GRIDPROP_INLINE void store(float* to, Lane value) { value.store_unaligned(to); }
GRIDPROP_INLINE void store(short* to, Lane value) {
  typedef int Wide __attribute__((vector_size(4 * kWidth)));
  typedef short Narrow __attribute__((vector_size(2 * kWidth)));
  Wide wide;
  xsimd::nearbyint_as_int(value).store_unaligned(reinterpret_cast<int*>(&wide));
  const Narrow narrow = __builtin_convertvector(wide, Narrow);
  __builtin_memcpy(to, &narrow, sizeof narrow);
}
