// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/problem/survey.h>
#include <pddsparse/skeleton/grid.h>

namespace PDDSparse::internal
{
/// A place where the diffusion jumps along `axis`, away from the grid's lines.
std::optional<Point> stray_jump(const Survey &survey, const Grid &grid, int axis);

/// The user's squares, or a few whose lines keep clear of rough data, since knots are evenly
/// spaced and cannot crowd round a feature.
Grid first_grid(const Settings &settings, const Problem &problem, const Survey &survey);
} // namespace PDDSparse::internal
