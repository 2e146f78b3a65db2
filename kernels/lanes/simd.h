// On the CPU, a Lane is a vector of independent cases. cpu/target.cpp has included xsimd.
#pragma once

// A stage is not inlined, which keeps compiling quick. Its lambdas are.
#define GRIDPROP_INLINE inline __attribute__((always_inline))
#define GRIDPROP_STAGE __attribute__((noinline, flatten))
#define GRIDPROP_CALLED GRIDPROP_STAGE

#define GRIDPROP_TABLE constexpr
#define GRIDPROP_UNROLL _Pragma("GCC unroll 16")
#define GRIDPROP_ROLLED

#include "lanes/outputs.h"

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

// Both are within 2 units of the last place. AVX-512 divides slowly, and estimates well.
GRIDPROP_INLINE Lane quotient(Lane a, Lane b) {
  if constexpr (kWidth < 16) return a / b;
  const Lane inverse = xsimd::reciprocal(b), estimate = a * inverse;
  return fma(xsimd::fnma(b, estimate, a), inverse, estimate);
}

GRIDPROP_INLINE Lane root_of_positive(Lane x) {
  if constexpr (kWidth < 16) return sqrt(x);
  const Lane inverse = xsimd::rsqrt(x), estimate = x * inverse;
  return fma(xsimd::fnma(estimate, estimate, x), 0.5f * inverse, estimate);
}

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

// A gather from a table so short that shuffling it is quicker. It is padded to whole vectors.
template <int kSize>
GRIDPROP_INLINE Lane look_up_few(const float* table, Lane index) {
  if constexpr (kWidth < 8) return gather(table, index, kSize);
  const auto within = xsimd::bitwise_cast<unsigned>(xsimd::to_int(index) & Bits(kWidth - 1));
  Lane found = xsimd::swizzle(Lane::load_unaligned(table), within);
  GRIDPROP_UNROLL
  for (int first = kWidth; first < kSize; first += kWidth) {
    found = select(index >= float(first),
                   xsimd::swizzle(Lane::load_unaligned(table + first), within), found);
  }
  return found;
}

GRIDPROP_INLINE float& part(Lane& lane, int i) { return reinterpret_cast<float*>(&lane)[i]; }
GRIDPROP_INLINE float part(const Lane& lane, int i) {
  return reinterpret_cast<const float*>(&lane)[i];
}

GRIDPROP_INLINE Lane load(const float* from) { return Lane::load_unaligned(from); }

GRIDPROP_INLINE void prefetch(const float* from, int count) {
  for (int i = 0; i < count; i += 16) __builtin_prefetch(from + i);
}

// Where the results of the lanes go in a plane. Most often they are neighbours.
struct Destination {
  const int* places;
  int first;  // or -1, if they are not
};

GRIDPROP_INLINE Destination destination_of(const int* places) {
  bool neighbours = true;
  for (int i = 1; i < kWidth; ++i) neighbours &= places[i] == places[0] + i;
  return {places, neighbours ? places[0] : -1};
}

template <class Element>
GRIDPROP_STAGE void scatter(Element* plane, const int* places, const Element* values) {
  GRIDPROP_UNROLL
  for (int i = 0; i < kWidth; ++i) plane[places[i]] = values[i];
}

template <class Element, class Values>
GRIDPROP_INLINE void store_all(Element* plane, Destination to, const Values& values) {
  if (to.first < 0) return scatter(plane, to.places, reinterpret_cast<const Element*>(&values));
  __builtin_memcpy(plane + to.first, &values, sizeof values);
  // There are more planes than the processor follows by itself.
  __builtin_prefetch(reinterpret_cast<char*>(plane + to.first) + 96, 1, 2);
}

GRIDPROP_INLINE void store(float* plane, Destination to, Lane value) {
  store_all(plane, to, value);
}

GRIDPROP_INLINE void store(short* plane, Destination to, Lane value) {
  typedef int Wide __attribute__((vector_size(4 * kWidth)));
  typedef short Narrow __attribute__((vector_size(2 * kWidth)));
  Wide wide;
  xsimd::nearbyint_as_int(value).store_unaligned(reinterpret_cast<int*>(&wide));
  store_all(plane, to, __builtin_convertvector(wide, Narrow));
}

// The choices of a launch, which a GPU has as constants.
struct Choices {
  OutputSet wanted_set, packed_set;
  unsigned long long option_bits;

  GRIDPROP_INLINE const OutputSet& wanted() const { return wanted_set; }
  GRIDPROP_INLINE const OutputSet& packed() const { return packed_set; }
  GRIDPROP_INLINE unsigned long long options() const { return option_bits; }
};

// What one stage leaves for the next. It is that of one vector of lanes, and stays in the cache.
template <class Layout>
struct State {
  float* first;

  GRIDPROP_INLINE Layout* operator->() const { return reinterpret_cast<Layout*>(first); }

  template <class Member>
  GRIDPROP_INLINE const Member& read(const Member& member) const {
    return member;
  }

  GRIDPROP_INLINE void write_part(Lane& member, int i, float value) const {
    part(member, i) = value;
  }

  // Each lane's own element. On a grid they all want the same one.
  GRIDPROP_INLINE Lane pick(const Lane* array, Lane index) const {
    const float shared = part(index, 0);
    Lane picked = array[int(shared)];
    if (all(index == shared)) return picked;
    for (int i = 1; i < kWidth; ++i) part(picked, i) = part(array[int(part(index, i))], i);
    return picked;
  }

  template <class Member>
  GRIDPROP_INLINE void write(Member& member, const Member& value) const {
    member = value;
  }
};
