// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Which time steps a patch allows, in the time of the generator form.

#include <pddsparse/rows/tables.h>

namespace PDDSparse::internal
{
/// A path must not take more steps than this on average: floats could not add them up.
constexpr double most_steps_per_path = 1e7;

/// Half the largest step that any patch allows. Collective.
double default_time_step(const Skeleton &skeleton, const Tables &tables);

/// For each owned knot, the first of h, h/2, h/4, ... that suits its patch and its distance from
/// the patch's edge. Zero for knots on the boundary.
Vector ladder_time_steps(const Skeleton &skeleton, const Tables &tables, double largest);

/// For each owned knot of a patch with a wall, the step at that wall over `time_steps`.
Vector wall_step_shares(const Skeleton &skeleton, const Tables &tables, const Vector &time_steps);

/// About the most steps that a path on this patch takes on average, if drift does not hold it.
double diffusive_steps(const Grid &grid, const Tables::Extremes &extremes, double time_step);

/// The largest of `diffusive_steps` over all knots. Collective.
double longest_paths(const Skeleton &skeleton, const Tables &tables, const Vector &time_steps);
} // namespace PDDSparse::internal
