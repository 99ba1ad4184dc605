// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A coarse solve that finds how far each conductor rises as a whole.

#include <pddsparse/base/sparse.h>
#include <pddsparse/discretisation/coarse_solve.h>
#include <pddsparse/discretisation/discretisation.h>

namespace PDDSparse::internal
{
/**
 * Solves S e = r among the StretchFunctions. A well-conducting island loses one path in a million,
 * which a few paths cannot see. So its level comes from S itself, and not from G. Every call is
 * collective.
 */
class StretchSolve
{
public:
  explicit StretchSolve(const Discretisation &discretisation);

  /// From a defect at the owned knots to the error that it causes.
  Vector solve(const Vector &defect) const;

private:
  const Team *team;
  /// From the functions of this rank's squares to its owned knots.
  PackedRows prolongation;
  std::size_t n_functions = 0;
  CoarseSolve coarse_solve;
};
} // namespace PDDSparse::internal
