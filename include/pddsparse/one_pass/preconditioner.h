// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The whole preconditioner of one pass.

#include <pddsparse/one_pass/green_function.h>

namespace PDDSparse::internal::one_pass
{
/// About the inverse of S: G^-1 W, and the short waves that paths miss. Every call is collective.
class PathPreconditioner
{
public:
  PathPreconditioner(std::shared_ptr<const KnotSet> knots, Rows rows,
                     Inverse inverse = Inverse::cycle);

  /// For the same cells at a higher degree, by interpolation from this one's knots. It walks no
  /// path. Nothing if the cells differ.
  std::optional<PathPreconditioner>
  at_higher_degree(const std::shared_ptr<const KnotSet> &finer) const;

  /// From a flux defect at the owned knots to the error that causes it. Without `is_multilevel` it
  /// leaves out G^-1.
  Vector error_of(const Vector &defect, bool is_multilevel = true) const;

  /// The same, less any part that is exact, and so free of the paths' noise.
  Vector noisy_error_of(const Vector &defect) const;

  /// On the knots that the rows were made for.
  const GreenFunction &green_function() const { return *green; }

  /// The defect as the rows get it.
  Vector past_sheets(Vector defect) const;

private:
  PathPreconditioner(std::shared_ptr<const KnotSet> knots,
                     std::shared_ptr<const GreenFunction> green, RaisedDegree interpolation);

  Vector from_rows(const Vector &defect, bool is_multilevel) const;
  Vector without_sheets(const Vector &defect, bool is_multilevel) const;
  /// Adds a constant, so that the error's defect has this sum over all ranks' `own_sum`.
  Vector balanced(Vector error, double own_sum) const;

  std::shared_ptr<const KnotSet> knots;
  std::shared_ptr<const GreenFunction> green;
  /// From the Green's function's knots to these, if they are others.
  std::optional<RaisedDegree> interpolation;
  KnotMap short_waves;
  /// Empty beside factors of G, which are exact.
  DefectSplit sheets;
  /// S 1, if S is symmetric and no wall has values. The level of u then hangs on a balance of heat,
  /// which may be far finer than the noise of W, and so is struck exactly.
  std::optional<Vector> defect_of_level;
  /// Where there is one, it takes the place of that, and of G's coarse space.
  std::optional<GalerkinSolve> galerkin_solve;
};
} // namespace PDDSparse::internal::one_pass
