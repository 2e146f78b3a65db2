// On a GPU, a Lane is the one case of a thread.
#pragma once

#define GRIDPROP_INLINE __device__ __forceinline__
#define GRIDPROP_STAGE __device__ __noinline__
#define GRIDPROP_GPU_STAGE __device__ __noinline__
#define GRIDPROP_TABLE __device__ const
#define GRIDPROP_UNROLL _Pragma("unroll")
#define GRIDPROP_ROLLED _Pragma("unroll 1")  // unrolled, the loop would need too many registers

using Lane = float;
using Mask = bool;
constexpr int kWidth = 1;

GRIDPROP_INLINE Lane select(Mask which, Lane yes, Lane no) { return which ? yes : no; }
GRIDPROP_INLINE bool any(Mask mask) { return mask; }
GRIDPROP_INLINE bool all(Mask mask) { return mask; }
GRIDPROP_INLINE Lane min(Lane a, Lane b) { return fminf(a, b); }
GRIDPROP_INLINE Lane max(Lane a, Lane b) { return fmaxf(a, b); }
GRIDPROP_INLINE Lane abs(Lane x) { return fabsf(x); }
GRIDPROP_INLINE Lane sqrt(Lane x) { return sqrtf(x); }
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

GRIDPROP_INLINE float& part(Lane& lane, int) { return lane; }
GRIDPROP_INLINE float part(const Lane& lane, int) { return lane; }

GRIDPROP_INLINE Lane load(const float* from) { return *from; }
GRIDPROP_INLINE void store(float* to, Lane value) { *to = value; }
GRIDPROP_INLINE void store(short* to, Lane value) { *to = short(nearest(value)); }
