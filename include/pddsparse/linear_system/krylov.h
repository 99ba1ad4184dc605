// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/linear_system/sparse_matrix.h>

namespace PDDSparse::internal
{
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

/// Solves for each column with Belos. `preconditioner` may be empty. Collective.
KrylovResult krylov_solve(const Team &team, const LinearMap &matrix,
                          const LinearMap &preconditioner, const Matrix &right_hand_sides,
                          const KrylovControl &control);

/// Of each column, over all ranks.
Vector column_norms(const Team &team, const Matrix &vectors);
} // namespace PDDSparse::internal
