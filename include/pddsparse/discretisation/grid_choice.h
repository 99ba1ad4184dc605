// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Chooses how many squares cover the domain, if the user does not.

#include <pddsparse/problem/survey.h>
#include <pddsparse/skeleton/grid.h>

namespace PDDSparse::internal
{
/// A place where the diffusion jumps along `axis`, away from the grid's lines.
std::optional<Point> stray_jump(const Survey &survey, const Grid &grid, int axis);

/// How squares are chosen where the user left them open.
enum class GridRule
{
  /// For the solvers whose unknowns are the cells' own nodes.
  for_speed,
  /// For the statistical schemes. Their knots are evenly spaced and cannot crowd round a feature,
  /// so the lines keep clear of rough data.
  for_even_knots
};

/// `keys` must have Subdomains.
Grid grid_of(const Settings::Decomposition &keys, const Box &box);

Grid first_grid(const Settings::Decomposition &keys, const Survey &survey, GridRule rule);
} // namespace PDDSparse::internal
