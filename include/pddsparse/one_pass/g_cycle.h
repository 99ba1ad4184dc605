// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// An approximate inverse of G, the matrix of where paths leave their patches.

#include <pddsparse/base/halo.h>
#include <pddsparse/discretisation/coarse_solve.h>

namespace PDDSparse::internal::one_pass
{
/**
 * One multigrid cycle for G. A path forgets in one patch where it started, so G is close to the
 * identity on all but smooth vectors. Those are corrected in a coarse space P, by a solve with
 * P'DGP. A sweep of Gauss-Seidel follows, for the knots round a crossing, whose paths are short.
 * Every call is collective.
 */
class GCycle
{
public:
  using CoarseSolveMaker = std::function<CoarseSolve(std::vector<SparseRow>)>;

  /// G has the owned rows, and P those of the ghosts too. D is `measure`: about how often a chain
  /// of paths visits each owned knot. A sweep takes the knots of one colour at once, so it does not
  /// depend on the ranks. Without `make_coarse_solve` the cycle is that sweep alone.
  GCycle(const Team &team, const Halo &halo, PackedRows g, PackedRows prolongation,
         std::size_t n_coarse, Vector measure, std::vector<std::vector<int>> colours,
         const CoarseSolveMaker &make_coarse_solve);

  const PackedRows &matrix() const { return g; }
  /// G x
  Vector apply(const Vector &x) const { return g.times(*team, halo->with_ghosts(x)); }
  /// About G^-1 b.
  Vector solve(const Vector &b, int n_sweeps = 1) const;

  /// In the maximum norm, by one solve. It is exact for rows from paths, since the inverse of G
  /// then has no negative entry, and else a lower bound.
  double condition_estimate() const;

private:
  void sweep(const Vector &b, Vector &x) const;

  const Team *team;
  const Halo *halo;
  PackedRows g;
  PackedRows prolongation;
  std::size_t n_coarse;
  Vector measure;
  std::vector<std::vector<int>> colours;
  CoarseSolve coarse_solve;
};
} // namespace PDDSparse::internal::one_pass
