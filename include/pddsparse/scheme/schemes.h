// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/scheme/outcome.h>
#include <pddsparse/scheme/stages.h>

// The ways to run PDDSparse. All are collective.
namespace PDDSparse::internal
{
/// The paper's three phases, which size each row's error alone, by its (40) and (41).
Outcome run_per_row(const Context &context);

/// Passes on the defect, each of which divides the error: the sequential control variates of Gobet
/// and Maire, carried over to a decomposition. Nothing if they do not contract.
std::optional<Outcome> run_defect(const Context &context, Start start, double tolerance);

/// Passes of paths until the error of the solution itself is below the tolerance.
Outcome run_propagated(const Context &context);

Outcome run_deterministic(const Context &context);
} // namespace PDDSparse::internal
