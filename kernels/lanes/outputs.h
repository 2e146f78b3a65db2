// A set of a kernel's outputs.
#pragma once

#include "interface.h"

struct OutputSet {
  unsigned long long words[kOutputWords];

  GRIDPROP_INLINE constexpr OutputSet operator|(const OutputSet& other) const {
    OutputSet both = {};
    for (int i = 0; i < kOutputWords; ++i) both.words[i] = words[i] | other.words[i];
    return both;
  }

  GRIDPROP_INLINE constexpr bool meets(OutputSet other) const {
    unsigned long long shared = 0;
    for (int i = 0; i < kOutputWords; ++i) shared |= words[i] & other.words[i];
    return shared;
  }
};

template <class... Names>
GRIDPROP_INLINE constexpr OutputSet set_of(Names... names) {
  OutputSet set = {};
  for (int i = 0; i < kOutputWords; ++i)
    set.words[i] = ((int(names) / 64 == i ? 1ull << int(names) % 64 : 0) | ...);
  return set;
}
