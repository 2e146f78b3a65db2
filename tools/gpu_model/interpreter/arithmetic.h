// The instructions that compute one register from others, for the active lanes of a warp.
#pragma once

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <type_traits>

#include "program.h"

// Each pointer is to a register's 32 lanes.
struct Operands {
  uint64_t* result;
  const uint64_t *a, *b, *c, *d;
  uint32_t active;
};

template <class T>
bool compare(int64_t comparison, T a, T b) {
  const bool has_nan = a != a || b != b;
  if (comparison == NEITHER_NAN) return !has_nan;
  if (comparison == EITHER_NAN) return has_nan;
  if (has_nan) return comparison >= EQU;
  const bool answers[] = {a == b, a != b, (a < b), a <= b, (a > b), a >= b};
  return answers[comparison % EQU];
}

template <class T>
T flushed(T x, bool flushes_to_zero) {
  return sizeof(T) == 4 && flushes_to_zero && std::fabs(x) < FLT_MIN ? std::copysign(T(0), x) : x;
}

inline float rounded_to_float(double x, int64_t rounding) {
  const float nearest = x;
  const bool down = rounding == DOWN || (rounding == TOWARD_ZERO && x > 0);
  if (down ? nearest > x : nearest < x) return std::nextafter(nearest, down ? -INFINITY : INFINITY);
  return nearest;
}

// A card only approximates y = f(x), so this moves y by 2^-22, or by two units in the last place.
inline float perturbed(float y, float x, bool error_is_absolute, Noise noise) {
  const bool is_exact = !std::isfinite(y) || (y == 0 && x == 1) || (y == 1 && x == 0);
  if (noise == NO_NOISE || is_exact) return y;
  const uint32_t hash = uint32_t(to_bits(x)) * 2654435761u;
  const int sign = (noise == EITHER_WAY ? hash >> 31 : noise == ALWAYS_UP) ? 1 : -1;
  if (error_is_absolute) return y + sign * 0x1p-22f;
  return y == 0 ? y : from_bits<float>(uint32_t(to_bits(y)) + 2 * sign);
}

// A formula of the first three operands, of which it may use any.
#define FORMULA(expression) [&](T a, T b, T c) { return expression; }

template <class T>
void compute_float(const Instruction& instruction, const Operands& x, Noise noise) {
  const bool flushes = instruction.flushes_to_zero;
  const int64_t mode = instruction.mode;
  auto read = [&](uint64_t bits) { return flushed(from_bits<T>(bits), flushes); };
  auto apply = [&](auto formula) {
    for_each_lane(x.active, [&](int lane) {
      const T y = formula(read(x.a[lane]), read(x.b[lane]), read(x.c[lane]));
      x.result[lane] = to_bits(flushed(y, flushes));
    });
  };
  switch (instruction.operation) {
    case ADD: return apply(FORMULA(a + b));
    case SUB: return apply(FORMULA(a - b));
    case MUL: return apply(FORMULA(a * b));
    case MAD:
      if (mode > NEAREST) return apply(FORMULA(rounded_to_float(double(a) * b + c, mode)));
      return apply(FORMULA(std::fma(a, b, c)));
    case DIV: return apply(FORMULA(a / b));
    case MIN: return apply(FORMULA(b != b || a < b ? a : b));
    case MAX: return apply(FORMULA(b != b || a > b ? a : b));
    case ABS: return apply(FORMULA(std::fabs(a)));
    case NEG: return apply(FORMULA(-a));
    case SQRT: return apply(FORMULA(std::sqrt(a)));
    case RCP: return apply(FORMULA(1 / a));
    case RSQRT: return apply(FORMULA(1 / std::sqrt(a)));
    case COPYSIGN: return apply(FORMULA(std::copysign(b, a)));
    case SIN: return apply(FORMULA(perturbed(std::sin(a), a, true, noise)));
    case COS: return apply(FORMULA(perturbed(std::cos(a), a, true, noise)));
    case LG2: return apply(FORMULA(perturbed(std::log2(a), a, a >= 0.5f && a <= 2, noise)));
    case EX2: return apply(FORMULA(perturbed(std::exp2(a), a, false, noise)));
    case SETP:
      return for_each_lane(x.active, [&](int lane) {
        x.result[lane] = compare(mode, read(x.a[lane]), read(x.b[lane]));
      });
    default: throw Fault{"an unknown operation on floats"};
  }
}

inline uint64_t low_bits(unsigned count) { return count >= 64 ? ~0ull : (1ull << count) - 1; }

inline uint64_t reversed_bits(uint64_t bits, unsigned width) {
  uint64_t reversed = 0;
  for (unsigned i = 0; i < width; i++) reversed |= (bits >> i & 1) << (width - 1 - i);
  return reversed;
}

inline uint64_t bit_field(uint64_t bits, uint8_t start, uint8_t length, bool is_signed) {
  const uint64_t field = bits >> start & low_bits(length);
  const bool is_negative = is_signed && length && length < 64 && field >> (length - 1);
  return is_negative ? field | ~low_bits(length) : field;
}

// Each four bits of the selector choose one of the eight bytes, or its sign.
inline uint64_t permuted_bytes(uint32_t low, uint32_t high, uint32_t selector) {
  const uint64_t bytes = low | uint64_t(high) << 32;
  uint64_t permuted = 0;
  for (int i = 0; i < 4; i++) {
    const int choice = selector >> 4 * i & 15;
    uint64_t byte = bytes >> 8 * (choice & 7) & 255;
    if (choice & 8) byte = byte & 128 ? 255 : 0;
    permuted |= byte << 8 * i;
  }
  return permuted;
}

template <class T>
void compute_integer(const Instruction& instruction, const Operands& x) {
  using Unsigned = std::make_unsigned_t<T>;
  constexpr unsigned width = 8 * sizeof(T);
  auto store = [&](auto of_lane) {
    for_each_lane(x.active, [&](int lane) { x.result[lane] = of_lane(lane); });
  };
  auto apply = [&](auto formula) {
    store([&](int lane) { return formula(x.a[lane], x.b[lane], x.c[lane]); });
  };
  auto leading_zeros = [](Unsigned a) { return a ? __builtin_clzll(a) - (64 - width) : width; };
  switch (instruction.operation) {
    case ADD: return apply(FORMULA(Unsigned(uint64_t(a) + b)));
    case SUB: return apply(FORMULA(Unsigned(uint64_t(a) - b)));
    case MUL: return apply(FORMULA(Unsigned(uint64_t(a) * b)));
    case MAD: return apply(FORMULA(Unsigned(uint64_t(a) * b + c)));
    case MULHI: return apply(FORMULA(Unsigned(__int128(a) * b >> width)));
    case MULWIDE: return apply(FORMULA(uint64_t(a) * b));
    case MADWIDE:
      return store([&](int lane) { return uint64_t(T(x.a[lane])) * T(x.b[lane]) + x.c[lane]; });
    case DIV: return apply(FORMULA(Unsigned(b ? a / b : -1)));
    case REM: return apply(FORMULA(Unsigned(b ? a % b : -1)));
    case MIN: return apply(FORMULA(T(std::min(a, b))));
    case MAX: return apply(FORMULA(T(std::max(a, b))));
    case ABS: return apply(FORMULA(a < 0 ? -a : a));
    case NEG: return apply(FORMULA(Unsigned(-uint64_t(a))));
    case AND: return apply(FORMULA(a & b));
    case OR: return apply(FORMULA(a | b));
    case XOR: return apply(FORMULA(a ^ b));
    case NOT: return apply(FORMULA(instruction.type == PRED ? !a : ~a));
    case SHL:
      return apply(FORMULA(uint32_t(b) >= width ? 0 : Unsigned(uint64_t(a) << uint32_t(b))));
    case SHR: return apply(FORMULA(uint32_t(b) >= width ? (a < 0 ? -1 : 0) : a >> uint32_t(b)));
    case SETP: return apply(FORMULA(compare(instruction.mode, a, b)));
    case POPC: return apply(FORMULA(__builtin_popcountll(Unsigned(a))));
    case CLZ: return apply(FORMULA(leading_zeros(a)));
    case BFIND:
      if (instruction.mode) return apply(FORMULA(a ? leading_zeros(a) : ~0u));
      return apply(FORMULA(a ? width - 1 - leading_zeros(a) : ~0u));
    case BREV: return apply(FORMULA(reversed_bits(a, width)));
    case BFE: return apply(FORMULA(bit_field(Unsigned(a), b, c, std::is_signed_v<T>)));
    case PRMT: return apply(FORMULA(permuted_bytes(a, b, c)));
    case BFI:
      return store([&](int lane) {
        const uint8_t start = x.c[lane];
        const uint64_t field = low_bits(uint8_t(x.d[lane])) << start;
        return (x.b[lane] & ~field) | (x.a[lane] << start & field);
      });
    default: throw Fault{"an unknown operation on integers"};
  }
}

#undef FORMULA

inline double rounded(double x, int64_t rounding) {
  switch (rounding) {
    case NEAREST: return std::nearbyint(x);
    case TOWARD_ZERO: return std::trunc(x);
    case DOWN: return std::floor(x);
    case UP: return std::ceil(x);
    case SATURATED: return x != x ? 0 : std::clamp(x, 0.0, 1.0);
    default: return x;
  }
}

inline uint64_t converted(const Instruction& instruction, uint64_t bits) {
  const Type from = instruction.source_type, to = instruction.type;
  if (from < F32) {
    bits = extended(bits, from);
    if (to < F32) return extended(bits, to);
    if (to == F32) return to_bits(is_signed_integer(from) ? float(int64_t(bits)) : float(bits));
    return to_bits(is_signed_integer(from) ? double(int64_t(bits)) : double(bits));
  }
  double x = from == F32 ? flushed(from_bits<float>(bits), instruction.flushes_to_zero)
                         : from_bits<double>(bits);
  x = rounded(x, instruction.mode);
  if (to >= F32) return to == F32 ? to_bits(float(x)) : to_bits(x);
  const bool is_signed = is_signed_integer(to);
  const double most = low_bits(8 * kTypeBytes[to] - is_signed);
  x = x != x ? 0 : std::clamp(x, is_signed ? -most - 1 : 0, most);
  return is_signed ? uint64_t(int64_t(x)) : uint64_t(x);
}

inline void compute(const Instruction& instruction, const Operands& x, Noise noise) {
  switch (instruction.type) {
    case F32: return compute_float<float>(instruction, x, noise);
    case F64: return compute_float<double>(instruction, x, noise);
    case U16: return compute_integer<uint16_t>(instruction, x);
    case S16: return compute_integer<int16_t>(instruction, x);
    case PRED:
    case U32: return compute_integer<uint32_t>(instruction, x);
    case S32: return compute_integer<int32_t>(instruction, x);
    case U64: return compute_integer<uint64_t>(instruction, x);
    case S64: return compute_integer<int64_t>(instruction, x);
    default: throw Fault{"arithmetic on an unknown type"};
  }
}
