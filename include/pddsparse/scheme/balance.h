// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/rows/monte_carlo.h>
#include <pddsparse/scheme/refinement.h>

namespace PDDSparse::internal
{
/// The same discretisation, shared out by the steps that the rows took, if that is worth
/// factorising the squares again. Collective.
std::optional<Discretisation> rebalanced(const Context &context, const Discretisation &chosen,
                                         const MonteCarloRows &rows);
} // namespace PDDSparse::internal
