// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Decides how many paths each knot gets.

#include <pddsparse/statistical/error_bars.h>

namespace PDDSparse::internal
{
/// By what factor the noise must shrink for the paths' largest bar to be `goal`. Collective.
double required_shrinkage(const Team &team, const ErrorBars &bars, double goal);

/**
 * The cheapest path counts that shrink the noise by that factor where it is largest. A row's count
 * goes as sqrt(influence * variance / cost), and its influence is a weighted sum of the squares of
 * its column of the inverse of G, which a few solves with the transpose estimate. Collective.
 */
Vector allocate_paths(const Passes &passes, const ErrorBars &bars, double shrinkage, unsigned seed);
} // namespace PDDSparse::internal
