// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A coarse space that holds at any contrast of the materials.

#include <pddsparse/discretisation/discretisation.h>
#include <pddsparse/discretisation/galerkin_solve.h>

namespace PDDSparse::internal
{
/**
 * A constant and a linear function on each stretch of a square's edges, that is between two walls,
 * interfaces or crossings. They are zero on all other stretches. So whatever conducts well can rise
 * as a whole, apart from all that it hardly touches.
 */
PartFunctions stretch_functions(const Discretisation &discretisation, std::size_t square);

/// Among those. Collective.
GalerkinSolve stretch_solve(const Discretisation &discretisation);
} // namespace PDDSparse::internal
