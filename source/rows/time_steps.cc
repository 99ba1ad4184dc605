// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/rows/time_steps.h>

namespace PDDSparse::internal
{
namespace
{
double largest_time_step(const Grid &grid, const Patch &patch, const Tables::Extremes &extremes)
{
  double largest = extremes.most_reaction > 0 ? 0.2 / extremes.most_reaction : HUGE_VAL;
  for (int axis = 0; axis < 2; ++axis)
  {
    const double stride = grid.side(axis) / 8;
    largest = std::min(largest, stride * stride / extremes.most_diffusion[axis]);
    const double drift = extremes.most_drift[axis];
    if (drift == 0)
      continue;
    largest = std::min(largest, stride / drift);
    // A layer on the boundary is A/d thick. A step across it would hide its bias from the estimate.
    if (patch.lower[axis] == 0 || patch.lower[axis] + patch.n_squares[axis] == grid.n_squares[axis])
      largest = std::min(largest, std::max(extremes.least_diffusion[axis] / (4 * drift * drift),
                                           stride / (100 * drift)));
  }
  return largest;
}
} // namespace

double default_time_step(const Skeleton &skeleton, const Tables &tables)
{
  double largest = 0;
  for (const Patch &patch : skeleton.patches())
    largest = std::max(largest, largest_time_step(skeleton.grid(), patch, tables.extremes(patch)));
  largest = skeleton.partition().team().max(largest);
  return largest > 0 ? largest / 2 : tables.time_unit();
}

Vector ladder_time_steps(const Skeleton &skeleton, const Tables &tables, const double largest)
{
  // The shifted edge is a good model only for paths that start this many deviations away.
  constexpr double clearance = 1.6;
  Vector time_steps(skeleton.n_owned(), 0.);
  for (const Patch &patch : skeleton.patches())
  {
    const Tables::Extremes extremes = tables.extremes(patch);
    for (int knot = patch.first_knot; knot < patch.first_knot + patch.n_knots; ++knot)
    {
      double limit = largest_time_step(skeleton.grid(), patch, extremes);
      for (int axis = 0; axis < 2; ++axis)
      {
        const double from_lower = skeleton.grid_position(knot)[axis] - patch.lower[axis];
        const double distance =
            skeleton.grid().side(axis) * std::min(from_lower, patch.n_squares[axis] - from_lower);
        limit = std::min({limit, std::pow(distance / clearance, 2) / extremes.most_diffusion[axis],
                          distance / (2 * extremes.most_drift[axis])});
      }
      for (time_steps[knot] = largest; time_steps[knot] > limit;)
        time_steps[knot] /= 2;
    }
  }
  return time_steps;
}

double diffusive_steps(const Grid &grid, const Tables::Extremes &extremes, const double time_step)
{
  double time = HUGE_VAL;
  for (int axis = 0; axis < 2; ++axis)
    time = std::min({time, std::pow(grid.side(axis), 2) / extremes.least_diffusion[axis],
                     100 * grid.side(axis) / extremes.most_drift[axis]});
  return time / time_step;
}

double longest_paths(const Skeleton &skeleton, const Tables &tables, const Vector &time_steps)
{
  double longest = 0;
  for (const Patch &patch : skeleton.patches())
  {
    const auto first = time_steps.begin() + patch.first_knot;
    longest = std::max(longest, diffusive_steps(skeleton.grid(), tables.extremes(patch),
                                                *std::min_element(first, first + patch.n_knots)));
  }
  return skeleton.partition().team().max(longest);
}
} // namespace PDDSparse::internal
