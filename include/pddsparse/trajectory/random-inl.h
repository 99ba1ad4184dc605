// SPDX-License-Identifier: LGPL-2.1-or-later

/// @file
/// Random numbers in lanes, for every back end. It is included as step-inl.h is, and before it.

/// Blackman and Vigna's xoshiro128+. Its lowest bits are weak, and go unused.
template <typename State>
PDDSPARSE_STEP Bits next_bits(State &w)
{
  const Bits result = w.random0 + w.random3;
  const Bits shifted = shift_left<9>(w.random1);
  w.random2 = w.random2 ^ w.random0;
  w.random3 = w.random3 ^ w.random1;
  w.random1 = w.random1 ^ w.random2;
  w.random0 = w.random0 ^ w.random3;
  w.random2 = w.random2 ^ shifted;
  w.random3 = shift_left<11>(w.random3) | shift_right<21>(w.random3);
  return result;
}

/// -2 ln u for u in (0, 1], to 2e-7, from a Chebyshev interpolant on [sqrt(1/2), sqrt(2)].
PDDSPARSE_STEP Real minus_two_log(const Real u)
{
  const Bits biased = as_bits(u) + splat_bits(0x3f800000U - 0x3f3504f3U);
  const Real exponent = to_real(shift_right<23>(biased)) - splat(127.F);
  const Real m = as_real((biased & splat_bits(0x007fffffU)) + splat_bits(0x3f3504f3U)) - splat(1.F);
  Real p = fused(m, splat(0.197907015F), splat(-0.322524958F));
  p = fused(m, p, splat(0.345564121F));
  p = fused(m, p, splat(-0.398266958F));
  p = fused(m, p, splat(0.499378139F));
  p = fused(m, p, splat(-0.66669212F));
  p = fused(m, p, splat(1.0000075F));
  p = fused(m, p, splat(-1.99999994F));
  return fused(m, p, exponent * splat(-1.38629436F));
}

/// In (0, 1].
template <typename State>
PDDSPARSE_STEP Real draw_uniform(State &w)
{
  return fused(to_real(shift_right<1>(next_bits(w))), splat(0x1p-31F), splat(0x1p-32F));
}

/// For an angle from -1/2 to 1/2 of a half turn: its cosine, and its sine over `half_turns`. Both
/// are polynomials fitted on that range.
PDDSPARSE_STEP void turn_by(const Real half_turns, Real &cosine, Real &sine)
{
  const Real square = half_turns * half_turns;
  sine = fused(square, splat(0.0776559124F), splat(-0.598290411F));
  sine = fused(square, sine, splat(2.55007739F));
  sine = fused(square, sine, splat(-5.16771008F));
  sine = fused(square, sine, splat(3.14159264F));
  cosine = fused(square, splat(0.219682424F), splat(-1.33187297F));
  cosine = fused(square, cosine, splat(4.05841079F));
  cosine = fused(square, cosine, splat(-4.9347928F));
  cosine = fused(square, cosine, splat(0.999999953F));
}
