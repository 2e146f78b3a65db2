// What Python hands to the interpreter. instructions.py and module.py mirror these declarations.
#pragma once

#include <cstdint>
#include <cstring>

// clang-format off
enum Operation : int64_t {
  MOV, ADD, SUB, MUL, MULHI, MULWIDE, MAD, MADWIDE, DIV, REM, MIN, MAX, ABS, NEG, AND, OR, XOR, NOT,
  SHL, SHR, SETP, SELP, SQRT, RCP, RSQRT, LG2, EX2, COPYSIGN, CVT, LD, ST, BRA, CALL, RET, PRMT,
  BFE, BFI, PACK, UNPACK, TRAP, SIN, COS, POPC, CLZ, BFIND, BREV
};
// clang-format on
enum Type : int64_t { U8, S8, U16, S16, U32, S32, U64, S64, F32, F64, PRED };
enum Space : int64_t { GENERIC, STACK, PARAMETER, GLOBAL };
// Those that end in U are also true if either side is NaN.
enum Comparison { EQ, NE, LT, LE, GT, GE, EQU, NEU, LTU, LEU, GTU, GEU, NEITHER_NAN, EITHER_NAN };
enum Rounding { DEFAULT, NEAREST, TOWARD_ZERO, DOWN, UP, SATURATED };
enum Noise : int64_t { NO_NOISE, EITHER_WAY, ALWAYS_UP, ALWAYS_DOWN };
enum SpecialRegister { THREAD_INDEX = 1, THREAD_COUNT, BLOCK_INDEX, BLOCK_COUNT };

constexpr int kLanes = 32;
constexpr int kTypeBytes[] = {1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 1};
constexpr uint64_t kStackWindow = 0x7e00000000000000;  // where generic addresses find the stack
constexpr int64_t kEndOfFunction = -1;

struct Instruction {
  Operation operation;
  Type type, source_type;
  int64_t flushes_to_zero;
  int64_t mode;  // a Comparison, a Rounding, or whether BFIND gives a shift
  int64_t guard, guard_is_negated;
  int64_t results[4], sources[4];  // the address of a store is its first result
  int64_t offset;
  Space space;
  int64_t elements;
  int64_t target, join;  // where a branch leads, and where its two ways meet again
};

struct AddressRange {
  uint64_t start, end;
};

struct Launch {
  const Instruction* code;
  const uint64_t* initial_registers;  // constants are registers too
  const unsigned char* parameters;
  const AddressRange* allowed;
  uint64_t *warp_counts, *lane_counts;  // for each instruction
  uint64_t* traffic_bytes;              // of the stack, and of global memory
  int64_t register_count, parameter_bytes, allowed_count, stack_bytes;
  int64_t entry, blocks, threads_per_block;
  Noise noise;
  int64_t failed_instruction;
};

// It is thrown when a kernel does what a card would refuse, or what the model does not know.
struct Fault {
  const char* cause;
};

template <class T>
T from_bits(uint64_t bits) {
  T value;
  memcpy(&value, &bits, sizeof value);
  return value;
}

template <class T>
uint64_t to_bits(T value) {
  uint64_t bits = 0;
  memcpy(&bits, &value, sizeof value);
  return bits;
}

inline bool is_signed_integer(Type type) { return type <= S64 && type % 2; }

// Returns the integer of this type that is in the low bits, extended to 64.
inline uint64_t extended(uint64_t bits, Type type) {
  const int spare = 64 - 8 * kTypeBytes[type];
  return is_signed_integer(type) ? int64_t(bits << spare) >> spare : bits << spare >> spare;
}

template <class Work>
void for_each_lane(uint32_t active, Work work) {
  for (; active; active &= active - 1) work(__builtin_ctz(active));
}
