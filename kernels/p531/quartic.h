// These quartics pass through the five Chebyshev nodes of -1..1.
#pragma once

#include "lanes/elementary.h"

constexpr int kQuarticNodes = 5;
GRIDPROP_TABLE float kChebyshevNodes[kQuarticNodes] = {0.95105652f, 0.58778525f, 0.0f, -0.58778525f,
                                                       -0.95105652f};
// Each row is the Lagrange polynomial of one node, in rising powers.
GRIDPROP_TABLE float kLagrangeTerms[kQuarticNodes][kQuarticNodes] = {
    {0.0f, -0.32491970f, -0.34164079f, 0.94045640f, 0.98885438f},
    {0.0f, 1.37638192f, 2.34164079f, -1.52169043f, -2.58885438f},
    {1.0f, 0.0f, -4.0f, 0.0f, 3.2f},
    {0.0f, -1.37638192f, 2.34164079f, 1.52169043f, -2.58885438f},
    {0.0f, 0.32491970f, -0.34164079f, -0.94045640f, 0.98885438f}};

struct Quartic {
  Lane terms[kQuarticNodes] = {0.0f, 0.0f, 0.0f, 0.0f, 0.0f};

  // The quartic is whole once this has been called for every node.
  GRIDPROP_INLINE void pass_through(int node, Lane value) {
    GRIDPROP_UNROLL
    for (int k = 0; k < kQuarticNodes; ++k) {
      terms[k] = fma(value, kLagrangeTerms[node][k], terms[k]);
    }
  }

  GRIDPROP_INLINE Lane at(Lane x) const {
    return polynomial(x, terms[0], terms[1], terms[2], terms[3], terms[4]);
  }
};
