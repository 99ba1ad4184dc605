// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Chooses a rectangle's first degree and cells from how fast the source's coefficients fall.

#include <pddsparse/problem/survey.h>
#include <pddsparse/skeleton/grid.h>

namespace PDDSparse::internal
{
struct EqualCells
{
  int degree;
  /// Along each side of a square.
  int per_side;
};

/// The cheapest that is likely to meet the target, with a degree from `least` to `most`. That is
/// one cell of the least degree unless the source is a smooth formula, and the operator is
/// constant. Narrow features do not count, since they get cells of their own. Collective.
EqualCells forecast_cells(const Survey &survey, const Grid &grid, double target, int least,
                          int most);
} // namespace PDDSparse::internal
