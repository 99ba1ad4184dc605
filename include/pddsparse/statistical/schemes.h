// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The schemes whose answer is a Monte Carlo estimate, and the same system with rows that have no
/// noise. All are collective.

#include <pddsparse/statistical/ladder.h>

namespace PDDSparse::internal
{
/// Whichever of those below the settings name. If `is_scheme_open`, that was our own choice, and
/// three phases may take the place of the defect scheme.
Outcome run_statistical(const Task &task, Run &run, bool is_scheme_open);

/// The paper's three phases, which size each row's error alone, by its (40) and (41).
Outcome run_per_row(const Task &task, Run &run, Start start);

/// Passes of paths until the error of the solution itself is below the tolerance.
Outcome run_three_phases(const Task &task, Run &run, Start start);

/// Passes on the defect, each of which divides the error: the sequential control variates of Gobet
/// and Maire, carried over to a decomposition. Nothing if they do not contract and it
/// `may_give_up`.
std::optional<Outcome> run_defect(const Task &task, Run &run, Start start, bool may_give_up);

Outcome run_deterministic(const Task &task, Run &run);
} // namespace PDDSparse::internal
