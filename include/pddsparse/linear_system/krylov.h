// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/linear_system/stack.h>

namespace PDDSparse::internal
{
/// Solves for each column. `preconditioner` may be empty. Collective.
KrylovResult krylov_solve(const Stack &stack, const Team &team, const LinearMap &matrix,
                          const LinearMap &preconditioner, const Matrix &right_hand_sides,
                          const KrylovControl &control);

/// Of each column, over all ranks.
Vector column_norms(const Team &team, const Matrix &vectors);
} // namespace PDDSparse::internal
