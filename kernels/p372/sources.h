// The three sources of noise at HF: lightning, machines and the galaxy.
#pragma once

#include "earth/sun.h"

constexpr int kBlocks = 6;
constexpr int kAllBlocks = (1 << kBlocks) - 1;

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

// The curves of the file list the highest power first.
template <int kTerms>
GRIDPROP_INLINE Lane curve(Lane x, const float (&north)[kTerms], const float (&south)[kTerms],
                           Mask southern) {
  Lane sum = select(southern, south[0], north[0]);
  GRIDPROP_UNROLL
  for (int i = 1; i < kTerms; ++i) sum = fma(sum, x, select(southern, south[i], north[i]));
  return sum;
}

// What atmospheric noise needs of one place for a whole month.
struct AtmosphericSite {
  const AtmosphericTable* table;
  Mask southern;
  Lane lon_deg;
  Lane grade_db[kBlocks];

  GRIDPROP_INLINE Lane fam(int block, int which, Lane u) const {
    return curve(u, table->fam[block][which], table->fam[block + kBlocks][which], southern);
  }

  GRIDPROP_INLINE Lane dud(int block, int which, Lane x) const {
    return curve(x, table->dud[which][block], table->dud[which][block + kBlocks], southern);
  }

  GRIDPROP_INLINE Noise block_noise(int block, Lane log10_frequency) const {
    constexpr float kLog20Mhz = 1.30103f;
    const Lane u = 2.0f * exp2(log10_frequency) - 2.75f, x = min(log10_frequency, kLog20Mhz);
    return {from_db(fma(grade_db[block], fam(block, 0, u), fam(block, 1, u))),
            from_db(dud(block, 0, x)), from_db(dud(block, 1, x))};
  }
};

GRIDPROP_STAGE void atmospheric_site(const float* table, const Place& place,
                                     AtmosphericSite& site) {
  site.table = reinterpret_cast<const AtmosphericTable*>(table);
  site.southern = place.lat_deg < 0.0f;
  site.lon_deg = place.lon_deg;
  const Lane from_south_deg = place.lat_deg + 90.0f;
  const Phasor lat_step = phasor(from_south_deg),
               lon_step = phasor(0.5f * wrap(place.lon_deg, 360.0f));
  Lane in_lon[15];
  Phasor wave = lon_step;
  GRIDPROP_UNROLL
  for (int k = 0; k < 15; ++k, wave = wave * lon_step) in_lon[k] = wave.sin;
  GRIDPROP_ROLLED
  for (int block = 0; block < kBlocks; ++block) {
    const float (&fakp)[16][29] = site.table->fakp[block];
    const float (&line)[2] = site.table->fakabp[block];
    Lane at_1_mhz_db = line[0] + line[1] * kRadiansPerDegree * from_south_deg;
    wave = lat_step;
    GRIDPROP_ROLLED
    for (int j = 0; j < 29; ++j, wave = wave * lat_step) {
      Lane amplitude = fakp[15][j];
      GRIDPROP_UNROLL
      for (int k = 0; k < 15; ++k) amplitude = fma(in_lon[k], fakp[k][j], amplitude);
      at_1_mhz_db = fma(amplitude, wave.sin, at_1_mhz_db);
    }
    site.grade_db[block] =
        at_1_mhz_db * (2.0f - site.fam(block, 0, -0.75f)) - site.fam(block, 1, -0.75f);
  }
}

// The blocks of local time that weigh on any lane at one hour. Each holds at its centre.
struct BlockWeights {
  int count, wanted;
  int blocks[kBlocks];
  Lane weights[kBlocks];
};

GRIDPROP_INLINE void weigh_blocks(Lane lon_deg, Lane hour, BlockWeights& now) {
  const Lane position = 0.25f * local_time_hours(lon_deg, hour - 2.0f);
  now.count = now.wanted = 0;
  GRIDPROP_ROLLED
  for (int block = 0; block < kBlocks; ++block) {
    const Lane apart = abs(position - float(block));
    const Lane weight = max(1.0f - min(apart, float(kBlocks) - apart), 0.0f);
    if (!any(weight > 0.0f)) continue;
    now.wanted |= 1 << block;
    now.blocks[now.count] = block;
    now.weights[now.count++] = weight;
  }
}

GRIDPROP_INLINE Noise atmospheric_noise(const Noise* blocks, const BlockWeights& now) {
  Noise sum = {0.0f, 0.0f, 0.0f};
  GRIDPROP_ROLLED
  for (int i = 0; i < now.count; ++i) {
    const Noise& block = blocks[now.blocks[i]];
    sum = {fma(now.weights[i], block.median, sum.median),
           fma(now.weights[i], block.upper, sum.upper),
           fma(now.weights[i], block.lower, sum.lower)};
  }
  return sum;
}
