// SPDX-License-Identifier: LGPL-2.1-or-later

/// @file
/// One time step, for every back end. This file has no guard: a back end includes it in a namespace
/// of its own, after it has defined
///   PDDSPARSE_STEP             the qualifiers of these functions
///   Real, Bits                 lanes of float and of uint32, with their operators
///   splat, splat_bits, fused, root, magnitude, smaller, round_down, as_real, as_bits, to_real,
///   larger, is_at_least (as 1 or 0), is_all_zero,
///   shift_left, shift_right    lane-wise operations
///   Cell, cell_at, load_cell   access to four floats of each lane's cell of the table
/// Every multiply-add is explicit and there is no call to a maths library, so that back ends with
/// FMA agree bit for bit.

constexpr float root_of_half = 0.70710678F;
/// A time step near a wall has a deviation of a quarter of the distance. So a sphere of the root of
/// this many steps stays a tenth short of the wall, which the table knows only roughly.
constexpr float steps_to_near_wall = 13;

struct Walker
{
  Real x, y, loss, integral, control, time_step, root_time_step;
  Bits random0, random1, random2, random3;
  /// On a patch with a wall: the shortest step, and the distance to the wall or the edge.
  Real least_time_step, clearance;
  /// See `look_ahead`.
  Real next_squared_radius;
};

/// A point on a circle. The angle covers half of it, and one bit mirrors that.
PDDSPARSE_STEP void draw_on_circle(Walker &w, const Real radius, Real &first, Real &second)
{
  const Bits bits = next_bits(w);
  const Real half_turns =
      as_real((shift_right<8>(bits) & splat_bits(0x007fffffU)) | splat_bits(0x3f800000U)) -
      splat(1.5F);
  Real cosine;
  Real sine;
  turn_by(half_turns, cosine, sine);
  first = as_real(as_bits(radius * cosine) ^ (bits & splat_bits(0x80000000U)));
  second = radius * (sine * half_turns);
}

/// Works out the radius of the next normals without drawing it, so that its long chain of
/// operations runs beside those of the step before.
PDDSPARSE_STEP void look_ahead(Walker &w)
{
  Walker copy = w;
  w.next_squared_radius = minus_two_log(draw_uniform(copy));
}

/// Two standard normals, by Box and Muller. Nothing may have been drawn since `look_ahead`.
PDDSPARSE_STEP void draw_normals(Walker &w, Real &first, Real &second)
{
  next_bits(w);
  draw_on_circle(w, root(w.next_squared_radius), first, second);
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

/// The Cholesky factor of the diffusion.
struct Sigma
{
  Real xx, yx, yy;
};

/// How far each lane is past the shifted edges of the patch, and its shifted wall. Negative inside.
struct Overshoot
{
  Real x, y, wall;
};

#include <pddsparse/trajectory/walls-inl.h>

#include <pddsparse/trajectory/line_sources-inl.h>

enum class Walls
{
  none,
  absorbing,
  /// Some may absorb too.
  reflecting
};

template <bool walled>
PDDSPARSE_STEP Overshoot overshoot_of(const PatchLayout &patch, const float *table,
                                      const Rule &rule, const Sigma &sigma, Walker &w)
{
  // Only the shortest steps come close enough to cross.
  const Real shift = splat(rule.shift) * (walled ? root(w.least_time_step) : w.root_time_step);
  const Real half_width = splat(0.5F * static_cast<float>(patch.n_squares[0]));
  const Real half_height = splat(0.5F * static_cast<float>(patch.n_squares[1]));
  const Real gap_x = magnitude(w.x - half_width) - half_width;
  const Real gap_y = magnitude(w.y - half_height) - half_height;
  Overshoot overshoot = {fused(shift, magnitude(sigma.xx), gap_x),
                         fused(shift, root(fused(sigma.yx, sigma.yx, sigma.yy * sigma.yy)), gap_y),
                         splat(-1.F)};
  if (walled)
  {
    Leaf leaf;
    find_leaf(patch, table, w.x, w.y, leaf);
    const WallSample distance = sample_wall(leaf, wall_distance);
    overshoot.wall = shift * spread_across(distance, sigma) - distance.value;
    w.clearance = rule.on_spheres ? distance.value
                                  : smaller(distance.value, splat(0.F) - larger(gap_x, gap_y));
  }
  return overshoot;
}

/// What a path adds up, beside where it ends.
enum class Kind
{
  source,
  source_and_control,
  line_sources,
  line_sources_on_spheres
};

/// Muller's walk on spheres: a jump to the largest circle that fits, in the metric of sigma.
template <bool walled>
PDDSPARSE_STEP Overshoot jump(const PatchLayout &patch, const float *table, const Rule &rule,
                              Walker &w)
{
  const Sigma sigma = {splat(patch.terms[sigma_xx].constant), splat(patch.terms[sigma_yx].constant),
                       splat(patch.terms[sigma_yy].constant)};
  const Real to_side = smaller(w.x, splat(static_cast<float>(patch.n_squares[0])) - w.x) / sigma.xx;
  const Real to_end = smaller(w.y, splat(static_cast<float>(patch.n_squares[1])) - w.y) /
                      root(fused(sigma.yx, sigma.yx, sigma.yy * sigma.yy));
  Real radius = smaller(to_side, to_end);
  // Far from the wall its distance is good to a tenth.
  if (walled)
    radius = smaller(radius, w.clearance *
                                 root(splat(steps_to_near_wall * patch.step_per_squared_distance)));
  // An idle lane has no time step.
  radius = larger(radius, splat(0.F)) * is_at_least(w.time_step, splat(least_float));

  w.integral =
      w.integral + collect_line_sources(patch, table, sigma, radius, w.x, w.y, draw_uniform(w));
  Real first;
  Real second;
  draw_on_circle(w, radius, first, second);
  w.x = fused(sigma.xx, first, w.x);
  w.y = w.y + fused(sigma.yx, first, sigma.yy * second);
  return overshoot_of<walled>(patch, table, rule, sigma, w);
}

/// `brownian` promises constant sigma, no drift and no reaction.
template <Kind kind, bool brownian, Walls walls>
PDDSPARSE_STEP Overshoot step(const PatchLayout &patch, const float *table, const Rule &rule,
                              Walker &w)
{
  constexpr bool walled = walls != Walls::none;
  Place place;
  locate(patch, table, w, place);

  Real first;
  Real second;
  draw_normals(w, first, second);
  if (rule.double_step)
  {
    Real third;
    Real fourth;
    look_ahead(w);
    draw_normals(w, third, fourth);
    first = (first + third) * splat(root_of_half);
    second = (second + fourth) * splat(root_of_half);
  }
  [[maybe_unused]] const Real jitter = kind == Kind::line_sources ? draw_uniform(w) : splat(0.F);
  look_ahead(w);

  // Steps shorten towards a wall, so that none jumps a well or cuts a corner.
  Real time_step = w.time_step;
  [[maybe_unused]] Leaf leaf;
  if constexpr (walls == Walls::absorbing)
    time_step =
        smaller(time_step, larger(w.least_time_step, w.clearance * w.clearance *
                                                         splat(patch.step_per_squared_distance)));
  if constexpr (walls == Walls::reflecting)
  {
    find_leaf(patch, table, w.x, w.y, leaf);
    time_step = step_near_flux_walls(patch, table, leaf, w);
  }
  const Real root_time_step = walled ? root(time_step) : w.root_time_step;
  const Coefficient *terms = patch.terms;
  const Real xx = brownian ? splat(terms[sigma_xx].constant) : look_up(terms[sigma_xx], place);
  const Real yx = brownian ? splat(terms[sigma_yx].constant) : look_up(terms[sigma_yx], place);
  const Real yy = brownian ? splat(terms[sigma_yy].constant) : look_up(terms[sigma_yy], place);
  const Real noise_x = root_time_step * xx * first;
  const Real noise_y = fused(root_time_step * yx, first, root_time_step * yy * second);
  const Real weight = splat(1.F) - w.loss;
  const Real weighted_time = brownian ? time_step : weight * time_step;

  if (kind == Kind::line_sources)
  {
    const Real radius = root_time_step * root(fused(first, first, second * second));
    Real collected = collect_line_sources(patch, table, {xx, yx, yy}, radius, w.x, w.y, jitter);
    if constexpr (walls == Walls::reflecting)
      collected = collected + collect_by_image(patch, table, {xx, yx, yy}, radius, leaf, w, jitter);
    w.integral = fused(weight, collected, w.integral);
  }
  else
    w.integral = w.integral - look_up(terms[source], place) * weighted_time;
  if (kind == Kind::source_and_control)
  {
    const Real change = fused(look_up(terms[gradient_x], place), noise_x,
                              look_up(terms[gradient_y], place) * noise_y);
    w.control = w.control - (brownian ? change : weight * change);
  }
  if (!brownian)
    w.loss = w.loss - look_up(terms[reaction], place) * weighted_time;
  w.x = w.x + (brownian ? noise_x : fused(look_up(terms[drift_x], place), time_step, noise_x));
  w.y = w.y + (brownian ? noise_y : fused(look_up(terms[drift_y], place), time_step, noise_y));
  if constexpr (walls == Walls::reflecting)
    return overshoot_after_reflection(patch, table, rule, {xx, yx, yy}, w);
  else
    return overshoot_of<walled>(patch, table, rule, {xx, yx, yy}, w);
}

template <Kind kind, bool brownian, Walls walls>
PDDSPARSE_STEP Overshoot advance(const PatchLayout &patch, const float *table, const Rule &rule,
                                 Walker &w)
{
  if constexpr (kind == Kind::line_sources_on_spheres)
    return jump<walls != Walls::none>(patch, table, rule, w);
  else
    return step<kind, brownian, walls>(patch, table, rule, w);
}

template <Kind kind, bool brownian, typename Walk>
PDDSPARSE_STEP void specialise_on_wall(const PatchLayout &patch, const Walk &walk)
{
  if (patch.wall_offset >= 0)
    walk.template run<kind, brownian, Walls::absorbing>();
  else
    walk.template run<kind, brownian, Walls::none>();
}

template <Kind kind, typename Walk>
PDDSPARSE_STEP void specialise_on_operator(const PatchLayout &patch, const Walk &walk)
{
  if (patch.openings_offset >= 0)
    walk.template run<kind, false, Walls::reflecting>();
  else if (is_brownian(patch))
    specialise_on_wall<kind, true>(patch, walk);
  else
    specialise_on_wall<kind, false>(patch, walk);
}

/// Calls `walk.run<kind, brownian, walls>()` with the arguments that suit the patch.
template <typename Walk>
PDDSPARSE_STEP void specialise(const PatchLayout &patch, const Walk &walk)
{
  if (walk.rule.on_spheres)
    specialise_on_wall<Kind::line_sources_on_spheres, true>(patch, walk);
  else if (patch.bins_per_side > 0)
    specialise_on_operator<Kind::line_sources>(patch, walk);
  else if (is_controlled(patch))
    specialise_on_operator<Kind::source_and_control>(patch, walk);
  else
    specialise_on_operator<Kind::source>(patch, walk);
}
