// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Rows of G and W from solves on patches of squares.

#include <pddsparse/one_pass/knots.h>

namespace PDDSparse::internal::one_pass
{
/// Fills the rows of these patches without noise or bias, by one solve on each. Collective.
void solve_rows(const Knots &knots, const std::vector<Patch> &patches, Rows &rows);
} // namespace PDDSparse::internal::one_pass
