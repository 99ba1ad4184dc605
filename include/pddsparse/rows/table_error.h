// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// How much error the paths' tables of the data cause.

#include <pddsparse/subdomain/solution.h>

namespace PDDSparse::internal
{
/// The drift of paths differentiates K over this share of a table's cell.
constexpr double difference_per_cell = 0.01;

/**
 * For each square that `solution` covers, the size of the false source that tables with this many
 * cells add to the equation: the residual of `solution` under the tables' quadrature, less that
 * under a finer one. Paths average it, so it is averaged over quarters of a side. Collective.
 */
Vector false_sources(const Problem &problem, const Solution &solution, int cells_per_side);

/// How much the solution's slope changes from one cell of a table to the next, relative to that
/// slope, in the mean square over the domain. Collective.
double gradient_roughness(const Solution &solution, int cells_per_side);
} // namespace PDDSparse::internal
