// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Lets the paths of one degree serve the same cells at a higher one.

#include <pddsparse/base/sparse.h>
#include <pddsparse/one_pass/knots.h>

namespace PDDSparse::internal::one_pass
{
/// Rows that give a trace at the owned `finer` knots from its values at `knots`, ghosts included.
/// Nothing unless this rank's edges have the same cells in both.
std::optional<PackedRows> interpolation_to_higher_degree(const Knots &knots, const Knots &finer);
} // namespace PDDSparse::internal::one_pass
