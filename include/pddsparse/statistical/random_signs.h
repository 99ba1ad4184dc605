// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Samples of noise that are the same on any number of ranks. Solving for a few of them shows how G
/// spreads the noise of its rows.

#include <pddsparse/skeleton/skeleton.h>

namespace PDDSparse::internal
{
/// Columns of `sizes` times random signs, which depend only on the seed and each knot's id.
Matrix with_random_signs(const Skeleton &skeleton, const Vector &sizes, int n_columns,
                         std::uint32_t seed);

/// The mean square of each row of the first `n_columns`.
Vector mean_squares(const Matrix &samples, int n_columns);
} // namespace PDDSparse::internal
