// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A coarse solve that finds how far each conductor rises as a whole.

#include <pddsparse/base/sparse.h>
#include <pddsparse/discretisation/coarse_solve.h>
#include <pddsparse/discretisation/trace_system.h>

namespace PDDSparse::internal
{
/**
 * Solves S e = r among a few functions on each part. A well-conducting island loses one path in a
 * million, which a few paths cannot see. So its level comes from S itself, and not from G. Every
 * call is collective.
 */
class GalerkinSolve
{
public:
  struct AdditionalData
  {
    /// As for make_coarse_solve.
    double most_direct;
    /// The diagonal grows by this share, for functions that may not be independent.
    double regularisation;
  };

  GalerkinSolve(const TraceSystem &system,
                const std::function<PartFunctions(std::size_t part)> &functions_on,
                const AdditionalData &data = {most_direct_squares, 0});

  /// From a defect at the owned unknowns to the error that it causes.
  Vector solve(const Vector &defect) const;
  /// The same, and takes that error's own defect away.
  Vector solve_and_reduce(Vector &defect) const;

private:
  Vector coefficients_for(const Vector &defect) const;

  const TraceSystem *system;
  /// From the functions of this rank's parts to its owned unknowns.
  PackedRows prolongation;
  std::size_t n_functions = 0;
  /// For each part: which functions it has, and its matrix times them.
  std::vector<std::vector<int>> columns;
  std::vector<Matrix> images;
  CoarseSolve coarse_solve;
};
} // namespace PDDSparse::internal
