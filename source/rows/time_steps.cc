// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/rows/time_steps.h>

namespace PDDSparse::internal
{
namespace
{
/// The shifted edge is a good model only for paths that start this many deviations away.
constexpr double least_deviations = 1.6;
// Unless a line says otherwise, the rest were chosen by trial on the examples.
/// A step loses at most this share of its weight, and goes this share of a side.
constexpr double most_reaction_per_step = 0.2;
constexpr double strides_per_side = 8;
/// A layer shortens the step to no less than this share of that for the drift alone.
constexpr double steps_per_stride_in_layers = 100;
/// At a hole, a step's deviation is this many times smaller than the hole.
constexpr double deviations_per_hole = 30;
/// In sides: floats could not add up shorter steps.
constexpr double least_deviation = 4e-6;
/// At a wall a step is at most this share of the knot's own.
constexpr double most_wall_share = 1. / 16;
/// With strong drift a path is taken to need this many times as long as the drift does for a side.
constexpr double crossings_with_drift = 100;

/// The longest step that suits a knot's distance from the edges of its patch.
double step_for_edges(const Skeleton &skeleton, const Patch &patch, const int knot,
                      const Tables::Extremes &extremes)
{
  double limit = HUGE_VAL;
  for (int axis = 0; axis < 2; ++axis)
  {
    const double from_lower = skeleton.start(knot)[axis] - patch.lower[axis];
    const double distance =
        skeleton.grid().side(axis) * std::min(from_lower, patch.n_squares[axis] - from_lower);
    limit =
        std::min({limit, std::pow(distance / least_deviations, 2) / extremes.most_diffusion[axis],
                  distance / (2 * extremes.most_drift[axis])});
  }
  return limit;
}

double largest_time_step(const Grid &grid, const Patch &patch, const Tables &tables)
{
  const Tables::Extremes extremes = tables.extremes(patch);
  double largest =
      extremes.most_reaction > 0 ? most_reaction_per_step / extremes.most_reaction : HUGE_VAL;
  for (int axis = 0; axis < 2; ++axis)
  {
    const double stride = grid.side(axis) / strides_per_side;
    largest = std::min(largest, stride * stride / extremes.most_diffusion[axis]);
    const double drift = extremes.most_drift[axis];
    if (drift == 0)
      continue;
    largest = std::min(largest, stride / drift);
    // A layer on the boundary is A/d thick. A step across it would hide its bias from the estimate.
    if (tables.has_wall(patch) || patch.lower[axis] == 0 ||
        patch.lower[axis] + patch.n_squares[axis] == grid.n_squares[axis])
      largest = std::min(largest, std::max(extremes.least_diffusion[axis] / (4 * drift * drift),
                                           stride / (steps_per_stride_in_layers * drift)));
  }
  return largest;
}
} // namespace

double default_time_step(const Skeleton &skeleton, const Tables &tables)
{
  double largest = 0;
  for (const Patch &patch : skeleton.patches())
    largest = std::max(largest, largest_time_step(skeleton.grid(), patch, tables));
  largest = skeleton.partition().team().max(largest);
  return largest > 0 ? largest / 2 : tables.time_unit();
}

Vector ladder_time_steps(const Skeleton &skeleton, const Tables &tables, const double largest)
{
  PDDSPARSE_ASSERT(largest > 0);
  Vector time_steps(skeleton.n_owned(), 0.);
  for (const Patch &patch : skeleton.patches())
  {
    const Tables::Extremes extremes = tables.extremes(patch);
    const double of_patch = largest_time_step(skeleton.grid(), patch, tables);
    const bool has_wall = tables.has_wall(patch);
    for (int knot = patch.first_knot; knot < patch.first_knot + patch.n_knots; ++knot)
    {
      const double limit =
          has_wall ? of_patch : std::min(of_patch, step_for_edges(skeleton, patch, knot, extremes));
      for (time_steps[knot] = largest; time_steps[knot] > limit;)
        time_steps[knot] /= 2;
    }
  }
  return time_steps;
}

Vector wall_step_shares(const Skeleton &skeleton, const Tables &tables, const Vector &time_steps)
{
  PDDSPARSE_ASSERT(has_size(time_steps, skeleton.n_owned()));
  const Domain &domain = skeleton.partition().domain();
  Vector shares(skeleton.n_owned(), 1.);
  for (const Patch &patch : skeleton.patches())
  {
    if (!tables.has_wall(patch))
      continue;
    const Tables::Extremes extremes = tables.extremes(patch);
    const double diffusion = std::max(extremes.most_diffusion[0], extremes.most_diffusion[1]);
    const Box box = patch.box(skeleton.grid());
    double deviation = HUGE_VAL;
    for (const Box &loop : domain.loops())
      if (distance(box, loop.centre()) < loop.diameter())
        deviation = std::min(deviation, loop.diameter() / deviations_per_hole);

    const double shortest =
        std::pow(least_deviation * WallTable::length_unit(skeleton.grid()), 2) / diffusion;
    for (int knot = patch.first_knot; knot < patch.first_knot + patch.n_knots; ++knot)
    {
      const double for_wall =
          std::pow(std::min(deviation, domain.distance_to_fixed_wall(skeleton.position(knot)) /
                                           (4 * least_deviations)),
                   2) /
          diffusion;
      const double step = std::max(
          shortest, std::min(for_wall, step_for_edges(skeleton, patch, knot, extremes) / 4));
      shares[knot] = time_steps[knot] > 0 ? std::min(most_wall_share, step / time_steps[knot]) : 1;
    }
  }
  return shares;
}

double diffusive_steps(const Grid &grid, const Tables::Extremes &extremes, const double time_step)
{
  PDDSPARSE_ASSERT(time_step > 0);
  double time = HUGE_VAL;
  for (int axis = 0; axis < 2; ++axis)
    time = std::min({time, std::pow(grid.side(axis), 2) / extremes.least_diffusion[axis],
                     crossings_with_drift * grid.side(axis) / extremes.most_drift[axis]});
  return time / time_step;
}

double longest_paths(const Skeleton &skeleton, const Tables &tables, const Vector &time_steps)
{
  PDDSPARSE_ASSERT(has_size(time_steps, skeleton.n_owned()));
  double longest = 0;
  for (const Patch &patch : skeleton.patches())
  {
    const auto first = time_steps.begin() + patch.first_knot;
    if (*first > 0)
      longest = std::max(longest, diffusive_steps(skeleton.grid(), tables.extremes(patch),
                                                  *std::min_element(first, first + patch.n_knots)));
  }
  return skeleton.partition().team().max(longest);
}
} // namespace PDDSparse::internal
