// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Solves one problem with several solvers, and measures each.

#include <pddsparse/solver/series.h>

namespace PDDSparse::internal
{
/// Solves with the series' own solver, whose result it leaves in `own`, and then with each of
/// the others. Collective.
template <typename Session>
std::vector<Comparison> compare(SeriesOf<Session> &series,
                                const std::vector<Settings::Solver> &others,
                                std::optional<typename Session::Outcome> &own);
} // namespace PDDSparse::internal
