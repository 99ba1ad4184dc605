// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// GMRES and CG, for operators that are given as functions.

#include <pddsparse/base/dense.h>
#include <pddsparse/base/team.h>

namespace PDDSparse::internal
{
/// Acts on each column. Vectors are spread over the ranks by rows.
using LinearMap = std::function<Matrix(const Matrix &)>;

/// GMRES on one column restarts after this many iterations.
constexpr int longest_gmres_cycle = 200;

struct KrylovControl
{
  double reduction = 1e-10;
  int most_iterations = 1000;
  /// CG in place of GMRES.
  bool is_symmetric = false;
};

struct KrylovResult
{
  Matrix solution;
  int n_iterations = 0;
  bool has_converged = true;
  /// Of the preconditioned matrix, from CG's coefficients; zero with GMRES.
  double condition = 0;
};

/// Solves for each column, with Belos. `preconditioner` may be empty. Collective.
KrylovResult krylov_solve(const Team &team, const LinearMap &matrix,
                          const LinearMap &preconditioner, const Matrix &right_hand_sides,
                          const KrylovControl &control);

/// Of each column, over all ranks.
Vector column_norms(const Team &team, const Matrix &vectors);
} // namespace PDDSparse::internal
