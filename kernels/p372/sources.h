// The three sources of noise at HF: lightning, machines and the galaxy.
#pragma once

#include "earth/sun.h"

constexpr int kBlocks = 6;

// A median and its decile deviations, as power ratios.
struct Noise {
  Lane median, upper, lower;
};

struct Environment {
  Lane at_1_mhz_db, slope_db, upper_db, lower_db;
};

GRIDPROP_INLINE Noise man_made_noise(Lane log10_frequency, const Environment& environment) {
  return {from_db(environment.at_1_mhz_db - environment.slope_db * log10_frequency),
          from_db(environment.upper_db), from_db(environment.lower_db)};
}

GRIDPROP_INLINE Noise galactic_noise(Lane log10_frequency) {
  constexpr float kTwoDb = 1.58489319f;
  return {from_db(52.0f - 23.0f * log10_frequency), kTwoDb, kTwoDb};
}

// One month's arrays of the ITU's coefficient file, end to end.
struct AtmosphericTable {
  float fakp[kBlocks][16][29];
  float fakabp[kBlocks][2];
  float fam[2 * kBlocks][2][7];
  float dud[2][2 * kBlocks][5];
};

// A polynomial of the file, which lists the highest power first.
template <int kTerms>
struct Curve {
  Lane terms[kTerms];

  GRIDPROP_INLINE Lane at(Lane x) const {
    Lane sum = terms[0];
    GRIDPROP_UNROLL
    for (int i = 1; i < kTerms; ++i) sum = fma(sum, x, terms[i]);
    return sum;
  }
};

template <int kTerms>
GRIDPROP_INLINE Curve<kTerms> curve_of(const float (&north)[kTerms], const float (&south)[kTerms],
                                       Mask southern) {
  // Where the lanes agree, as a GPU's one does, both are the same and only one is loaded.
  const float *if_northern = all(southern) ? south : north,
              *if_southern = any(southern) ? south : north;
  Curve<kTerms> curve;
  GRIDPROP_UNROLL
  for (int i = 0; i < kTerms; ++i)
    curve.terms[i] = select(southern, if_southern[i], if_northern[i]);
  return curve;
}

// Those of one block of local time, which serve every frequency.
struct BlockCurves {
  Curve<7> slope, offset;
  Curve<5> upper, lower;

  GRIDPROP_INLINE Lane median_db(Lane grade_db, Lane log10_frequency) const {
    const Lane u = 2.0f * exp2(log10_frequency) - 2.75f;
    return fma(grade_db, slope.at(u), offset.at(u));
  }

  GRIDPROP_INLINE Noise noise(Lane grade_db, Lane log10_frequency) const {
    constexpr float kLog20Mhz = 1.30103f;
    const Lane x = min(log10_frequency, kLog20Mhz);
    return {from_db(median_db(grade_db, log10_frequency)), from_db(upper.at(x)),
            from_db(lower.at(x))};
  }
};

struct AtmosphericCurves {
  const AtmosphericTable* table;
  Mask southern;

  GRIDPROP_INLINE BlockCurves of(int block) const {
    const int south = block + kBlocks;
    return {curve_of(table->fam[block][0], table->fam[south][0], southern),
            curve_of(table->fam[block][1], table->fam[south][1], southern),
            curve_of(table->dud[0][block], table->dud[0][south], southern),
            curve_of(table->dud[1][block], table->dud[1][south], southern)};
  }
};

GRIDPROP_INLINE AtmosphericCurves atmospheric_curves(const float* table, Lane lat_deg) {
  return {reinterpret_cast<const AtmosphericTable*>(table), lat_deg < 0.0f};
}

// What picks a place's curve in each block, for a whole month.
struct NoiseGrades {
  Lane db[kBlocks];
};

GRIDPROP_STAGE NoiseGrades noise_grades(const AtmosphericCurves& curves, Lane lat_deg,
                                        Lane lon_deg) {
  const Lane from_south_deg = lat_deg + 90.0f;
  const Phasor lat_step = phasor(from_south_deg), lon_step = phasor(0.5f * wrap(lon_deg, 360.0f));
  Lane in_lon[15];
  Phasor wave = lon_step;
  GRIDPROP_UNROLL
  for (int k = 0; k < 15; ++k, wave = wave * lon_step) in_lon[k] = wave.sin;

  NoiseGrades grades;
  GRIDPROP_ROLLED
  for (int block = 0; block < kBlocks; ++block) {
    const float (&fakp)[16][29] = curves.table->fakp[block];
    const float (&line)[2] = curves.table->fakabp[block];
    Lane at_1_mhz_db = line[0] + line[1] * kRadiansPerDegree * from_south_deg;
    wave = lat_step;
    GRIDPROP_ROLLED
    for (int j = 0; j < 29; ++j, wave = wave * lat_step) {
      Lane amplitude = fakp[15][j];
      GRIDPROP_UNROLL
      for (int k = 0; k < 15; ++k) amplitude = fma(in_lon[k], fakp[k][j], amplitude);
      at_1_mhz_db = fma(amplitude, wave.sin, at_1_mhz_db);
    }
    const BlockCurves own = curves.of(block);
    grades.db[block] = at_1_mhz_db * (2.0f - own.slope.at(-0.75f)) - own.offset.at(-0.75f);
  }
  return grades;
}

// The blocks of local time that weigh on any lane at one hour. Each holds at its centre.
struct BlockWeights {
  static constexpr int kMost = kWidth == 1 ? 2 : kBlocks;
  int count;
  int blocks[kMost];
  Lane weights[kMost];

  // Calls visit(block, weight).
  template <class Visit>
  GRIDPROP_INLINE void for_each(Visit visit) const {
    for (int i = 0; i < (kWidth == 1 ? kMost : count); ++i) visit(blocks[i], weights[i]);
  }
};

GRIDPROP_INLINE BlockWeights weigh_blocks(Lane lon_deg, Lane hour) {
  const Lane position = 0.25f * local_time_hours(lon_deg, hour - 2.0f);
  if constexpr (kWidth == 1) {
    const Cell cell = cell_and_weight(position, kBlocks + 1);
    const int earlier = int(part(cell.index, 0));
    return {
        2, {earlier, earlier + 1 < kBlocks ? earlier + 1 : 0}, {1.0f - cell.weight, cell.weight}};
  } else {
    BlockWeights now;
    now.count = 0;
    for (int block = 0; block < kBlocks; ++block) {
      const Lane apart = abs(position - float(block));
      const Lane weight = max(1.0f - min(apart, float(kBlocks) - apart), 0.0f);
      if (!any(weight > 0.0f)) continue;
      now.blocks[now.count] = block;
      now.weights[now.count++] = weight;
    }
    return now;
  }
}

// `of_block(block)` gives the Noise at a block's centre.
template <class OfBlock>
GRIDPROP_INLINE Noise atmospheric_noise(const BlockWeights& now, OfBlock of_block) {
  Noise sum = {0.0f, 0.0f, 0.0f};
  now.for_each([&](int block, Lane weight) {
    const Noise& noise = of_block(block);
    sum = {fma(weight, noise.median, sum.median), fma(weight, noise.upper, sum.upper),
           fma(weight, noise.lower, sum.lower)};
  });
  return sum;
}
