// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The statistical schemes' system G u = b for the values at the knots, and its solver.

#include <pddsparse/linear_system/stack.h>
#include <pddsparse/skeleton/skeleton.h>

namespace PDDSparse::internal
{
/**
 * G, solved by GMRES. G is close to the identity except on smooth vectors, so the preconditioner
 * only corrects in the space P of bilinear functions on the grid's crossings, where multigrid
 * solves with P'GP. Every call is collective.
 */
class KnotSystem
{
public:
  KnotSystem(const Skeleton &skeleton, const std::vector<SparseRow> &rows,
             const Settings &settings);

  double n_nonzeros() const { return matrix->n_nonzeros(); }
  Matrix apply(const Matrix &vectors) const { return matrix->apply(vectors); }

  /// Goes no further than rounding allows. Throws RunError if it does not converge.
  KrylovResult solve(const Matrix &right_hand_sides, const KrylovControl &control,
                     bool transposed = false) const;

  /// A lower bound of the condition number in the 2-norm, from a few power iterations.
  double condition_estimate() const;

private:
  LinearMap coarse_correction(bool transposed) const;
  bool is_at_rounding(const Matrix &right_hand_sides, const Matrix &solution,
                      bool transposed) const;
  KrylovResult iterate(const Matrix &right_hand_sides, const KrylovControl &control,
                       bool transposed) const;

  const Team *team;
  const Stack *stack;
  int n_owned;
  /// The inverse of G grows with the square of the grid's width, and so does the least residual.
  double least_reduction;
  SparseMatrix::Pointer matrix;
  SparseMatrix::Pointer prolongation;
  /// For G and its transpose, which multigrid cannot apply. Made when first needed.
  mutable std::array<LinearMap, 2> preconditioners;
  mutable std::optional<double> condition;
};
} // namespace PDDSparse::internal
