// Executes a kernel one warp at a time. Lanes that part at a branch meet again at its join.
#include <vector>

#include "arithmetic.h"
#include "memory.h"
#include "program.h"

namespace {
class Warp {
 public:
  explicit Warp(const Launch& launch)
      : launch_(launch), memory_(launch), registers_(kLanes * launch.register_count) {
    for (int64_t i = 0; i < launch.register_count; i++) {
      std::fill_n(lanes_of(i), kLanes, launch.initial_registers[i]);
    }
    std::fill_n(lanes_of(THREAD_COUNT), kLanes, launch.threads_per_block);
    std::fill_n(lanes_of(BLOCK_COUNT), kLanes, launch.blocks);
  }

  void run_threads(int64_t block, int64_t first_thread) {
    memory_.spoil_stacks();
    std::fill_n(lanes_of(BLOCK_INDEX), kLanes, block);
    for (int lane = 0; lane < kLanes; lane++) lanes_of(THREAD_INDEX)[lane] = first_thread + lane;
    run(launch_.entry, low_bits(launch_.threads_per_block - first_thread), kEndOfFunction);
  }

  int64_t current_instruction = 0;

 private:
  uint64_t* lanes_of(int64_t register_number) { return &registers_[kLanes * register_number]; }

  void run(int64_t at, uint32_t alive, int64_t stop) {
    while (at != stop && alive) {
      const Instruction& instruction = launch_.code[at];
      current_instruction = at;
      launch_.warp_counts[at]++;
      launch_.lane_counts[at] += __builtin_popcount(alive);
      const uint32_t active = alive & lanes_past_guard(instruction);
      at++;
      if (!active) continue;
      if (instruction.operation == RET) {
        alive &= ~active;
      } else if (instruction.operation == CALL) {
        run(instruction.target, active, kEndOfFunction);
      } else if (instruction.operation != BRA) {
        execute(instruction, active);
      } else if (active == alive) {
        at = instruction.target;
      } else {
        run(instruction.target, active, instruction.join);
        run(at, alive & ~active, instruction.join);
        if (instruction.join == kEndOfFunction) return;
        at = instruction.join;
      }
    }
  }

  uint32_t lanes_past_guard(const Instruction& instruction) {
    if (!instruction.guard) return ~0u;
    const uint64_t* guard = lanes_of(instruction.guard);
    uint32_t is_set = 0;
    for (int lane = 0; lane < kLanes; lane++) is_set |= uint32_t(guard[lane] & 1) << lane;
    return instruction.guard_is_negated ? ~is_set : is_set;
  }

  void execute(const Instruction& instruction, uint32_t active) {
    const int64_t* sources = instruction.sources;
    const Operands x{lanes_of(instruction.results[0]),
                     lanes_of(sources[0]),
                     lanes_of(sources[1]),
                     lanes_of(sources[2]),
                     lanes_of(sources[3]),
                     active};
    auto each = [&](auto work) { for_each_lane(active, work); };
    switch (instruction.operation) {
      case MOV: return each([&](int lane) { x.result[lane] = x.a[lane] + instruction.offset; });
      case SELP: return each([&](int lane) { x.result[lane] = (x.c[lane] & 1 ? x.a : x.b)[lane]; });
      case CVT: return each([&](int lane) { x.result[lane] = converted(instruction, x.a[lane]); });
      case PACK: return each([&](int lane) { pack(instruction, lane); });
      case UNPACK: return each([&](int lane) { unpack(instruction, lane); });
      case LD: return each([&](int lane) { load(instruction, lane); });
      case ST: return each([&](int lane) { store(instruction, lane); });
      case TRAP: throw Fault{"a trap"};
      default: return compute(instruction, x, launch_.noise);
    }
  }

  void pack(const Instruction& instruction, int lane) {
    const int width = 8 * kTypeBytes[instruction.type] / instruction.elements;
    uint64_t whole = 0;
    for (int i = 0; i < instruction.elements; i++) {
      whole |= (lanes_of(instruction.sources[i])[lane] & low_bits(width)) << width * i;
    }
    lanes_of(instruction.results[0])[lane] = whole;
  }

  void unpack(const Instruction& instruction, int lane) {
    const int width = 8 * kTypeBytes[instruction.type] / instruction.elements;
    const uint64_t whole = lanes_of(instruction.sources[0])[lane];
    for (int i = 0; i < instruction.elements; i++) {
      lanes_of(instruction.results[i])[lane] = whole >> width * i & low_bits(width);
    }
  }

  unsigned char* locate(const Instruction& instruction, int64_t address_register, int lane) {
    const uint64_t address = lanes_of(address_register)[lane] + instruction.offset;
    const int bytes = kTypeBytes[instruction.type] * instruction.elements;
    return memory_.locate(instruction.space, address, bytes, lane);
  }

  // Four bytes is the usual size, and a copy of a constant size needs no call.
  static void copy(void* to, const void* from, int bytes) {
    bytes == 4 ? memcpy(to, from, 4) : memcpy(to, from, bytes);
  }

  void load(const Instruction& instruction, int lane) {
    const int bytes = kTypeBytes[instruction.type];
    const unsigned char* place = locate(instruction, instruction.sources[0], lane);
    for (int i = 0; i < instruction.elements; i++) {
      uint64_t bits = 0;
      copy(&bits, place + i * bytes, bytes);
      lanes_of(instruction.results[i])[lane] = extended(bits, instruction.type);
    }
  }

  void store(const Instruction& instruction, int lane) {
    const int bytes = kTypeBytes[instruction.type];
    unsigned char* place = locate(instruction, instruction.results[0], lane);
    for (int i = 0; i < instruction.elements; i++) {
      copy(place + i * bytes, &lanes_of(instruction.sources[i])[lane], bytes);
    }
  }

  const Launch& launch_;
  Memory memory_;
  std::vector<uint64_t> registers_;
};
}  // namespace

// Returns the cause of a fault, or null if there was none.
extern "C" const char* run_launch(Launch* launch) {
  Warp warp(*launch);
  try {
    for (int64_t block = 0; block < launch->blocks; block++) {
      for (int64_t thread = 0; thread < launch->threads_per_block; thread += kLanes) {
        warp.run_threads(block, thread);
      }
    }
  } catch (const Fault& fault) {
    launch->failed_instruction = warp.current_instruction;
    return fault.cause;
  }
  return nullptr;
}
