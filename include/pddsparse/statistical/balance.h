// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Moves squares between ranks once the cost of their paths is known.

#include <pddsparse/rows/monte_carlo.h>
#include <pddsparse/statistical/knot_refinement.h>

namespace PDDSparse::internal
{
/// The same discretisation, shared out by the steps that the rows took, if that is worth
/// factorising the squares again. Collective.
std::optional<KnotDiscretisation> rebalanced(const Problem &problem, Settings::Elements elements,
                                             const KnotDiscretisation &chosen,
                                             const MonteCarloRows &rows);
} // namespace PDDSparse::internal
