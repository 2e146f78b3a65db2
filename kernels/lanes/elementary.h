// Elementary functions of lanes. Angles are in degrees, which can be reduced exactly.
// The polynomials are minimax fits, each with its greatest error stated.
#pragma once

constexpr float kPi = 3.14159265f;
constexpr float kRadiansPerDegree = kPi / 180.0f;
constexpr float kDegreesPerRadian = 180.0f / kPi;
constexpr float kLog2E = 1.44269504f;
constexpr float kDbPerOctave = 3.01029996f;

// Coefficients are listed from power 0.
GRIDPROP_INLINE Lane polynomial(Lane, Lane constant) { return constant; }
template <class... Higher>
GRIDPROP_INLINE Lane polynomial(Lane x, Lane constant, Higher... higher) {
  return fma(polynomial(x, higher...), x, constant);
}

GRIDPROP_INLINE Lane square(Lane x) { return x * x; }
GRIDPROP_INLINE Lane clamp(Lane x, Lane low, Lane high) { return min(max(x, low), high); }
GRIDPROP_INLINE Lane lerp(Lane start, Lane end, Lane weight) {
  return fma(end - start, weight, start);
}
GRIDPROP_INLINE Lane only_if(Mask mask, Lane x) { return select(mask, x, 0.0f); }
GRIDPROP_INLINE Lane or_missing(Mask mask, Lane x) { return select(mask, x, missing()); }
GRIDPROP_INLINE Lane hypotenuse(Lane a, Lane b) { return sqrt(fma(a, a, b * b)); }
GRIDPROP_INLINE Lane wrap(Lane x, float period) { return x - period * floor(x / period); }

GRIDPROP_INLINE Lane exponential(Lane x) { return exp2(x * kLog2E); }
GRIDPROP_INLINE Lane logarithm(Lane x) { return log2(x) * (1.0f / kLog2E); }
GRIDPROP_INLINE Lane power(Lane x, Lane exponent) { return exp2(exponent * log2(x)); }
GRIDPROP_INLINE Lane to_db(Lane ratio) { return kDbPerOctave * log2(ratio); }
GRIDPROP_INLINE Lane from_db(Lane level_db) { return exp2(level_db * (1.0f / kDbPerOctave)); }

// For -90..90 degrees, within 1e-6 of the value.
GRIDPROP_INLINE Lane sin_acute(Lane angle_deg) {
  const Lane q = angle_deg * (1.0f / 90.0f);
  return q * polynomial(q * q, 1.57079485f, -0.645920976f, 0.0794876547f, -0.00436246902f);
}
GRIDPROP_INLINE Lane cos_acute(Lane angle_deg) { return sin_acute(90.0f - angle_deg); }

// A point of the complex plane; most often cos + j sin of an angle.
struct Phasor {
  Lane cos, sin;
};

GRIDPROP_INLINE Phasor operator*(Phasor a, Phasor b) {
  return {a.cos * b.cos - a.sin * b.sin, a.sin * b.cos + a.cos * b.sin};
}

// For any angle, to the last bit or so.
GRIDPROP_INLINE Phasor phasor(Lane angle_deg) {
  const Lane quadrant = nearest(angle_deg * (1.0f / 90.0f));
  const Lane q = (angle_deg - 90.0f * quadrant) * (1.0f / 90.0f), u = q * q;
  const Lane sin = q * polynomial(u, 1.57079632f, -0.645963479f, 0.0796802281f, -0.00460217699f);
  const Lane cos = polynomial(u, 1.0f, -1.23370054f, 0.253669244f, -0.0208602885f, 0.000904021635f);
  const Lane turn = quadrant - 4.0f * floor(quadrant * 0.25f);
  const Mask odd = turn == 1.0f || turn == 3.0f;
  const Lane sign = select(turn >= 2.0f, -1.0f, 1.0f);
  return {sign * select(odd, -sin, cos), sign * select(odd, cos, sin)};
}
GRIDPROP_INLINE Lane sin_deg(Lane angle_deg) { return phasor(angle_deg).sin; }
GRIDPROP_INLINE Lane cos_deg(Lane angle_deg) { return phasor(angle_deg).cos; }

// Within 5e-5 degrees. An argument beyond -1..1 counts as the nearer end.
GRIDPROP_INLINE Lane acos_deg(Lane x) {
  const Lane size = min(abs(x), 1.0f);
  const Lane acute = sqrt(1.0f - size) * polynomial(size, 89.9999635f, -12.2923978f, 5.05182777f,
                                                    -2.63143155f, 1.18143619f, -0.281386718f);
  return select(x < 0.0f, 180.0f - acute, acute);
}

// To the last bit or so; 0 at the origin.
GRIDPROP_INLINE Lane atan2_deg(Lane y, Lane x) {
  const Lane t = min(abs(x), abs(y)) / max(max(abs(x), abs(y)), 1e-30f);
  Lane angle = t * polynomial(t * t, 57.2957787f, -19.098456f, 11.455176f, -8.14008674f,
                              6.10467554f, -4.31646775f, 2.46596135f, -0.932939688f, 0.1663593f);
  angle = select(abs(y) > abs(x), 90.0f - angle, angle);
  angle = select(x < 0.0f, 180.0f - angle, angle);
  return select(y < 0.0f, -angle, angle);
}

// The interval of a row of nodes 0, 1, ... that holds a position, and how far into it.
struct Cell {
  Lane index, weight;
};

GRIDPROP_INLINE Cell cell_and_weight(Lane position, int nodes) {
  const Lane index = clamp(floor(position), 0.0f, float(nodes - 2));
  return {index, position - index};
}

GRIDPROP_INLINE Lane interpolate(const float* table, int size, Lane index, Lane weight) {
  return lerp(gather(table, index, size), gather(table, index + 1.0f, size), weight);
}

// A table of a count, so many rising abscissas, and their ordinates. It is level beyond its ends.
GRIDPROP_INLINE Lane on_curve(const float* table, Lane x) {
  const int count = int(table[0]);
  const float *xs = table + 1, *ys = xs + count;
  Lane y = ys[0];
  GRIDPROP_ROLLED
  for (int i = 1; i < count && any(x > xs[i - 1]); ++i) {
    const Lane weight = min((x - xs[i - 1]) / (xs[i] - xs[i - 1]), 1.0f);
    y = select(x > xs[i - 1], lerp(ys[i - 1], ys[i], weight), y);
  }
  return y;
}
