// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/solver/session.h>

namespace PDDSparse::internal
{
/// Solves with the session's own solver, whose result it leaves in `own`, and then with each of
/// the others. Collective.
std::vector<Comparison> compare(const Session &session, const std::vector<Settings::Solver> &others,
                                std::optional<Outcome> &own);
} // namespace PDDSparse::internal
