// SPDX-License-Identifier: LGPL-2.1-or-later

// One time step, for every back end. This file has no guard: a back end includes it in a namespace
// of its own, after it has defined
//   PDDSPARSE_STEP             the qualifiers of these functions
//   Real, Bits                 lanes of float and of uint32, with their operators
//   splat, splat_bits, fused, root, magnitude, smaller, round_down, as_real, as_bits, to_real,
//   larger, is_at_least (as 1 or 0), is_all_zero,
//   shift_left, shift_right    lane-wise operations
//   Cell, cell_at, load_cell   access to four floats of each lane's cell of the table
// Every multiply-add is explicit and there is no call to a maths library, so that back ends with
// FMA agree bit for bit.

struct Walker
{
  Real x, y, loss, integral, control, time_step, root_time_step;
  Bits random0, random1, random2, random3;
  /// On a patch with a wall: the shortest step, and the distance to the wall or the edge.
  Real least_time_step, clearance;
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

/// One of the wall's functions at a point, and its gradient.
struct WallSample
{
  Real value, slope_x, slope_y;
};

PDDSPARSE_STEP WallSample look_up_wall(const float *nodes, const WallNode function, const Real x,
                                       const Real y)
{
  Cell cell;
  Real node = splat(0.F);
  Real centre_x;
  Real centre_y;
  Real has_children;
  do
  {
    Real first_child;
    cell_at(nodes, node, floats_per_wall_node, cell);
    load_cell(cell, wall_links, centre_x, centre_y, first_child, has_children);
    node =
        fused(has_children, fused(splat(2.F), is_at_least(y, centre_y), is_at_least(x, centre_x)),
              first_child);
  } while (!is_all_zero(has_children));

  Real a;
  Real b;
  Real c;
  Real d;
  load_cell(cell, function, a, b, c, d);
  const Real slope_y = fused(d, x - centre_x, c);
  return {fused(slope_y, y - centre_y, fused(b, x - centre_x, a)), fused(d, y - centre_y, b),
          slope_y};
}

/// How far each lane is past the shifted edges of the patch, and its shifted wall. Negative inside.
struct Overshoot
{
  Real x, y, wall;
};

/// `brownian` promises constant sigma, no drift and no reaction; `controlled` asks for xi.
template <bool brownian, bool controlled, bool walled>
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

  // Steps shorten towards a wall, so that none jumps a well or cuts a corner.
  const Real time_step =
      walled ? smaller(w.time_step,
                       larger(w.least_time_step,
                              w.clearance * w.clearance * splat(patch.step_per_squared_distance)))
             : w.time_step;
  const Real root_time_step = walled ? root(time_step) : w.root_time_step;
  const Coefficient *terms = patch.terms;
  const Real xx = brownian ? splat(terms[sigma_xx].constant) : look_up(terms[sigma_xx], place);
  const Real yx = brownian ? splat(terms[sigma_yx].constant) : look_up(terms[sigma_yx], place);
  const Real yy = brownian ? splat(terms[sigma_yy].constant) : look_up(terms[sigma_yy], place);
  const Real noise_x = root_time_step * xx * first;
  const Real noise_y = fused(root_time_step * yx, first, root_time_step * yy * second);
  const Real weight = splat(1.F) - w.loss;
  const Real weighted_time = brownian ? time_step : weight * time_step;

  w.integral = w.integral - look_up(terms[source], place) * weighted_time;
  if (controlled)
  {
    const Real change = fused(look_up(terms[gradient_x], place), noise_x,
                              look_up(terms[gradient_y], place) * noise_y);
    w.control = w.control - (brownian ? change : weight * change);
  }
  if (!brownian)
    w.loss = w.loss - look_up(terms[reaction], place) * weighted_time;
  w.x = w.x + (brownian ? noise_x : fused(look_up(terms[drift_x], place), time_step, noise_x));
  w.y = w.y + (brownian ? noise_y : fused(look_up(terms[drift_y], place), time_step, noise_y));

  // Only the shortest steps come close enough to cross.
  const Real shift = splat(rule.shift) * (walled ? root(w.least_time_step) : w.root_time_step);
  const Real half_width = splat(0.5F * static_cast<float>(patch.n_squares[0]));
  const Real half_height = splat(0.5F * static_cast<float>(patch.n_squares[1]));
  const Real gap_x = magnitude(w.x - half_width) - half_width;
  const Real gap_y = magnitude(w.y - half_height) - half_height;
  Overshoot overshoot = {fused(shift, magnitude(xx), gap_x),
                         fused(shift, root(fused(yx, yx, yy * yy)), gap_y), splat(-1.F)};
  if (walled)
  {
    const WallSample distance = look_up_wall(table + patch.wall_offset, wall_distance, w.x, w.y);
    const Real across_first = fused(xx, distance.slope_x, yx * distance.slope_y);
    const Real across_second = yy * distance.slope_y;
    overshoot.wall =
        shift * root(fused(across_first, across_first, across_second * across_second)) -
        distance.value;
    w.clearance = smaller(distance.value, splat(0.F) - larger(gap_x, gap_y));
  }
  return overshoot;
}

/// Calls `walk.run<brownian, controlled, walled>()` with the flags that suit the patch.
template <typename Walk, bool... flags>
PDDSPARSE_STEP void specialise(const PatchLayout &patch, const Walk &walk)
{
  constexpr int n_flags = sizeof...(flags);
  if constexpr (n_flags == 3)
    walk.template run<flags...>();
  else if (n_flags == 0 ? is_brownian(patch)
                        : (n_flags == 1 ? is_controlled(patch) : patch.wall_offset >= 0))
    specialise<Walk, flags..., true>(patch, walk);
  else
    specialise<Walk, flags..., false>(patch, walk);
}
