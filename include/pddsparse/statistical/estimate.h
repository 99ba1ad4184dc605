// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Measures the error that knots and cells cause, by solves that have no noise.

#include <pddsparse/statistical/knot_refinement.h>

namespace PDDSparse::internal
{
/// Fills the solve and the error of `current`, by solving again on the finer cells, and then with
/// the finer knots too. Returns that last solution. Collective.
Solution estimate_error(const Task &task, Run &run, KnotDiscretisation &current,
                        const std::shared_ptr<const Subdomains> &finer_subdomains,
                        const Skeleton &finer_skeleton, double target);

/// The discretisation of an earlier load, if it resolves this one to the target too. Collective.
std::optional<KnotDiscretisation> reuse_operators(const Task &task, Run &run, double target);
} // namespace PDDSparse::internal
