// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/discretisation/outcome.h>
#include <pddsparse/statistical/stages.h>

// The schemes whose answer is a Monte Carlo estimate, and the same system with deterministic rows.
// All are collective.
namespace PDDSparse::internal
{
/// Whichever of those below the settings name.
Outcome run_statistical(const StatisticalContext &context);

/// The paper's three phases, which size each row's error alone, by its (40) and (41).
Outcome run_per_row(const StatisticalContext &context);

/// Passes on the defect, each of which divides the error: the sequential control variates of Gobet
/// and Maire, carried over to a decomposition. Nothing if they do not contract.
std::optional<Outcome> run_defect(const StatisticalContext &context, Start start, double tolerance);

/// Passes of paths until the error of the solution itself is below the tolerance.
Outcome run_propagated(const StatisticalContext &context);

Outcome run_deterministic(const StatisticalContext &context);
} // namespace PDDSparse::internal
