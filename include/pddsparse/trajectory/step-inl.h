// SPDX-License-Identifier: LGPL-2.1-or-later

// One time step, for every back end. This file has no guard: a back end includes it in a namespace
// of its own, after it has defined
//   PDDSPARSE_STEP             the qualifiers of these functions
//   Real, Bits                 lanes of float and of uint32, with their operators
//   splat, splat_bits, fused, root, magnitude, smaller, round_down, as_real, as_bits, to_real,
//   shift_left, shift_right    lane-wise operations
//   Cell, cell_at, load_cell   access to four floats of each lane's cell of the table
// Every multiply-add is explicit and there is no call to a maths library, so that back ends with
// FMA agree bit for bit.

struct Walker
{
  Real x, y, loss, integral, control, time_step, root_time_step;
  Bits random0, random1, random2, random3;
};

/// Blackman and Vigna's xoshiro128+. Its lowest bits are weak, and go unused.
PDDSPARSE_STEP Bits next_bits(Walker &w)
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

/// Two standard normals, by Box and Muller. The angle covers a half circle, and one bit mirrors it.
PDDSPARSE_STEP void draw_normals(Walker &w, Real &first, Real &second)
{
  const Real uniform =
      fused(to_real(shift_right<1>(next_bits(w))), splat(0x1p-31F), splat(0x1p-32F));
  const Real radius = root(minus_two_log(uniform));

  const Bits bits = next_bits(w);
  const Real half_turns =
      as_real((shift_right<8>(bits) & splat_bits(0x007fffffU)) | splat_bits(0x3f800000U)) -
      splat(1.5F);
  const Real square = half_turns * half_turns;
  Real sine = fused(square, splat(0.0776559124F), splat(-0.598290411F));
  sine = fused(square, sine, splat(2.55007739F));
  sine = fused(square, sine, splat(-5.16771008F));
  sine = fused(square, sine, splat(3.14159264F));
  Real cosine = fused(square, splat(0.219682424F), splat(-1.33187297F));
  cosine = fused(square, cosine, splat(4.05841079F));
  cosine = fused(square, cosine, splat(-4.9347928F));
  cosine = fused(square, cosine, splat(0.999999953F));

  first = as_real(as_bits(radius * cosine) ^ (bits & splat_bits(0x80000000U)));
  second = radius * (sine * half_turns);
}

struct Place
{
  Cell cell;
  Real s, t;
};

PDDSPARSE_STEP void locate(const PatchLayout &patch, const float *table, const Walker &w,
                           Place &place)
{
  const int n_columns = patch.n_squares[0] * patch.cells_per_side;
  const int n_rows = patch.n_squares[1] * patch.cells_per_side;
  const Real x = w.x * splat(static_cast<float>(patch.cells_per_side));
  const Real y = w.y * splat(static_cast<float>(patch.cells_per_side));
  const Real column = smaller(round_down(x), splat(static_cast<float>(n_columns - 1)));
  const Real row = smaller(round_down(y), splat(static_cast<float>(n_rows - 1)));
  place.s = x - column;
  place.t = y - row;
  cell_at(table, fused(row, splat(static_cast<float>(n_columns)), column), patch.floats_per_cell,
          place.cell);
}

PDDSPARSE_STEP Real look_up(const Coefficient &coefficient, const Place &place)
{
  if (coefficient.offset < 0)
    return splat(coefficient.constant);
  Real a;
  Real b;
  Real c;
  Real d;
  load_cell(place.cell, coefficient.offset, a, b, c, d);
  return fused(fused(d, place.s, c), place.t, fused(b, place.s, a));
}

/// How far each lane is past the shifted edge of the patch. Negative inside.
struct Overshoot
{
  Real x, y;
};

/// `brownian` promises constant sigma, no drift and no reaction; `controlled` asks for xi.
template <bool brownian, bool controlled>
PDDSPARSE_STEP Overshoot advance(const PatchLayout &patch, const float *table, const Rule &rule,
                                 Walker &w)
{
  Place place;
  locate(patch, table, w, place);

  Real first;
  Real second;
  draw_normals(w, first, second);
  if (rule.double_step)
  {
    Real third;
    Real fourth;
    draw_normals(w, third, fourth);
    first = (first + third) * splat(0.70710678F);
    second = (second + fourth) * splat(0.70710678F);
  }

  const Coefficient *terms = patch.terms;
  const Real xx = w.root_time_step *
                  (brownian ? splat(terms[sigma_xx].constant) : look_up(terms[sigma_xx], place));
  const Real yx = w.root_time_step *
                  (brownian ? splat(terms[sigma_yx].constant) : look_up(terms[sigma_yx], place));
  const Real yy = w.root_time_step *
                  (brownian ? splat(terms[sigma_yy].constant) : look_up(terms[sigma_yy], place));
  const Real noise_x = xx * first;
  const Real noise_y = fused(yx, first, yy * second);
  const Real weight = splat(1.F) - w.loss;
  const Real weighted_time = brownian ? w.time_step : weight * w.time_step;

  w.integral = w.integral - look_up(terms[source], place) * weighted_time;
  if (controlled)
  {
    const Real change = fused(look_up(terms[gradient_x], place), noise_x,
                              look_up(terms[gradient_y], place) * noise_y);
    w.control = w.control - (brownian ? change : weight * change);
  }
  if (brownian)
  {
    w.x = w.x + noise_x;
    w.y = w.y + noise_y;
  }
  else
  {
    w.loss = w.loss - look_up(terms[reaction], place) * weighted_time;
    w.x = w.x + fused(look_up(terms[drift_x], place), w.time_step, noise_x);
    w.y = w.y + fused(look_up(terms[drift_y], place), w.time_step, noise_y);
  }

  const Real deviation_x = brownian ? xx : magnitude(xx);
  const Real deviation_y =
      brownian ? w.root_time_step * root(splat(terms[sigma_yx].constant * terms[sigma_yx].constant +
                                               terms[sigma_yy].constant * terms[sigma_yy].constant))
               : root(fused(yx, yx, yy * yy));
  const Real half_width = splat(0.5F * static_cast<float>(patch.n_squares[0]));
  const Real half_height = splat(0.5F * static_cast<float>(patch.n_squares[1]));
  return {fused(splat(rule.shift), deviation_x, magnitude(w.x - half_width) - half_width),
          fused(splat(rule.shift), deviation_y, magnitude(w.y - half_height) - half_height)};
}
