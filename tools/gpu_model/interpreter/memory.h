// The memory that a warp can reach. Every access is checked for its bounds and its alignment.
#pragma once

#include <algorithm>
#include <vector>

#include "program.h"

class Memory {
 public:
  explicit Memory(const Launch& launch)
      : launch_(launch),
        stacks_(kLanes * launch.stack_bytes / sizeof(uint32_t)),
        parameters_(kLanes * launch.parameter_bytes) {
    // Each lane has its own copy, since the arguments of the functions that it calls go there too.
    for (int lane = 0; lane < kLanes; lane++) {
      std::copy_n(launch.parameters, launch.parameter_bytes,
                  parameters_.begin() + lane * launch.parameter_bytes);
    }
  }

  // A float that is read before it is written is then NaN, which shows in the results.
  void spoil_stacks() { std::fill(stacks_.begin(), stacks_.end(), 0x7FC0DEAD); }

  // Returns where a lane's bytes lie in the host's memory, and counts them as traffic.
  unsigned char* locate(Space space, uint64_t address, int bytes, int lane) {
    if (space == PARAMETER) return &parameters_[lane * launch_.parameter_bytes + address];
    if (address % bytes) throw Fault{"a misaligned address"};
    if (space == GENERIC && address >> 56 == kStackWindow >> 56) {
      space = STACK;
      address -= kStackWindow;
    }
    launch_.traffic_bytes[space != STACK] += bytes;
    if (space == STACK) {
      if (!holds({0, uint64_t(launch_.stack_bytes)}, address, bytes)) {
        throw Fault{"an address outside the stack"};
      }
      return reinterpret_cast<unsigned char*>(stacks_.data()) + lane * launch_.stack_bytes +
             address;
    }
    if (!holds(last_used_, address, bytes)) last_used_ = range_of(address, bytes);
    return reinterpret_cast<unsigned char*>(address);
  }

 private:
  static bool holds(AddressRange range, uint64_t address, int bytes) {
    return range.start <= address && address < range.end && address + bytes <= range.end;
  }

  AddressRange range_of(uint64_t address, int bytes) const {
    for (int64_t i = 0; i < launch_.allowed_count; i++) {
      if (holds(launch_.allowed[i], address, bytes)) return launch_.allowed[i];
    }
    throw Fault{"an address outside the kernel's arrays"};
  }

  const Launch& launch_;
  std::vector<uint32_t> stacks_;
  std::vector<unsigned char> parameters_;
  AddressRange last_used_{};
};
