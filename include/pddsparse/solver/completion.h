// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What every scheme's outcome still lacks before a user sees it.

#include <pddsparse/discretisation/outcome.h>

namespace PDDSparse::internal
{
/// The figures that say how it was run. Collective.
template <std::size_t dim>
void describe_run(const Settings &settings, const Team &team, const Run &run,
                  Results<dim> &results);

/// Resolves the autos of the machine and of the files.
void complete_execution(const Settings &settings, const Team &team, const Summary &summary,
                        Settings &used);

/// Fills the summary's general figures and warnings. Collective.
void complete_summary(const Task &task, const Run &run, Outcome &outcome);

/// Resolves the autos that the scheme left, so that the settings can be written and run again.
/// Collective.
void complete_settings(const Task &task, Outcome &outcome);
} // namespace PDDSparse::internal
