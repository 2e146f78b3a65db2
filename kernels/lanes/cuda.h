// On a GPU, a Lane is the one case of a thread.
#pragma once

#define GRIDPROP_INLINE __device__ __forceinline__
// Inlined too, so that constants and the tables' address space reach all of a kernel.
#define GRIDPROP_STAGE __device__ __forceinline__
#define GRIDPROP_CALLED __device__ __noinline__  // large, and used in several places

#define GRIDPROP_TABLE __device__ const
#define GRIDPROP_UNROLL _Pragma("unroll")
#define GRIDPROP_ROLLED _Pragma("unroll 1")  // unrolled, the loop would need too many registers

#include "lanes/outputs.h"

using Lane = float;
using Mask = bool;
constexpr int kWidth = 1;
constexpr int kLanesSideBySide = 32;  // in a kernel's state: a warp, whose loads then coalesce

GRIDPROP_INLINE Lane select(Mask which, Lane yes, Lane no) { return which ? yes : no; }
GRIDPROP_INLINE bool any(Mask mask) { return mask; }
GRIDPROP_INLINE bool all(Mask mask) { return mask; }
GRIDPROP_INLINE Lane min(Lane a, Lane b) { return fminf(a, b); }
GRIDPROP_INLINE Lane max(Lane a, Lane b) { return fmaxf(a, b); }
GRIDPROP_INLINE Lane abs(Lane x) { return fabsf(x); }
GRIDPROP_INLINE Lane sqrt(Lane x) { return sqrtf(x); }
// Within 2 units of the last place, so not for a result that is then rounded to a whole number.
GRIDPROP_INLINE Lane quotient(Lane a, Lane b) { return __fdividef(a, b); }
GRIDPROP_INLINE Lane root_of_positive(Lane x) { return sqrtf(x); }
GRIDPROP_INLINE Lane floor(Lane x) { return floorf(x); }
GRIDPROP_INLINE Lane ceil(Lane x) { return ceilf(x); }
GRIDPROP_INLINE Lane nearest(Lane x) { return rintf(x); }
GRIDPROP_INLINE Lane fma(Lane a, Lane b, Lane c) { return fmaf(a, b, c); }
GRIDPROP_INLINE Lane exp2(Lane x) { return exp2f(min(max(x, -100.0f), 100.0f)); }
GRIDPROP_INLINE Lane log2(Lane x) { return __log2f(x); }
GRIDPROP_INLINE Lane missing() { return __int_as_float(0x7fc00000); }
GRIDPROP_INLINE Mask is_missing(Lane x) { return x != x; }

GRIDPROP_INLINE Lane gather(const float* table, Lane index, int size) {
  return table[int(min(max(index, 0.0f), float(size - 1)))];
}

template <int kSize>
GRIDPROP_INLINE Lane look_up_few(const float* table, Lane index) {
  return gather(table, index, kSize);
}

GRIDPROP_INLINE float& part(Lane& lane, int) { return lane; }
GRIDPROP_INLINE float part(const Lane& lane, int) { return lane; }

GRIDPROP_INLINE Lane load(const float* from) { return *from; }
GRIDPROP_INLINE void prefetch(const float*, int) {}  // other warps fill the wait

// Where the results of the lanes go in a plane.
struct Destination {
  int first;
};

GRIDPROP_INLINE Destination destination_of(const int* places) { return {*places}; }
GRIDPROP_INLINE void store(float* plane, Destination to, Lane value) { plane[to.first] = value; }
GRIDPROP_INLINE void store(short* plane, Destination to, Lane value) {
  plane[to.first] = short(nearest(value));
}

// The choices of a launch, which the backend has defined ahead of this header.
struct Choices {
  GRIDPROP_INLINE constexpr OutputSet wanted() const { return {{GRIDPROP_WANTED}}; }
  GRIDPROP_INLINE constexpr OutputSet packed() const { return {{GRIDPROP_PACKED}}; }
  GRIDPROP_INLINE constexpr unsigned long long options() const { return GRIDPROP_OPTIONS; }
};

// What one stage leaves in memory for the next, as [field][lane] for each warp. `state->member`
// only names a member: `read`, `pick` and `write` reach it.
template <class Layout>
struct State {
  float* first;

  GRIDPROP_INLINE Layout* operator->() const { return reinterpret_cast<Layout*>(first); }

  template <class Member>
  GRIDPROP_INLINE float* fields(const Member& member) const {
    const int bytes = int(reinterpret_cast<const char*>(&member) - reinterpret_cast<char*>(first));
    return reinterpret_cast<float*>(reinterpret_cast<char*>(first) + bytes * kLanesSideBySide);
  }

  template <class Member>
  GRIDPROP_INLINE Member read(const Member& member) const {
    Member value;
    GRIDPROP_UNROLL
    for (unsigned i = 0; i < sizeof(Member) / sizeof(Lane); ++i) {
      reinterpret_cast<Lane*>(&value)[i] = fields(member)[i * kLanesSideBySide];
    }
    return value;
  }

  GRIDPROP_INLINE void write_part(Lane& member, int, float value) const { *fields(member) = value; }

  GRIDPROP_INLINE Lane pick(const Lane* array, Lane index) const { return read(array[int(index)]); }

  template <class Member>
  GRIDPROP_INLINE void write(Member& member, const Member& value) const {
    GRIDPROP_UNROLL
    for (unsigned i = 0; i < sizeof(Member) / sizeof(Lane); ++i) {
      fields(member)[i * kLanesSideBySide] = reinterpret_cast<const Lane*>(&value)[i];
    }
  }
};
