// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/discretisation/outcome.h>
#include <pddsparse/linear_system/knot_system.h>
#include <pddsparse/statistical/operators.h>
#include <pddsparse/subdomain/subdomains.h>

namespace PDDSparse::internal
{
/// The user's limits, or ones tight enough that the iteration adds no error that matters.
KrylovControl krylov_control(const Context &context);

/// What an iteration left undone at each owned knot, if the user chose where it stops. Collective.
Vector iteration_error(const StatisticalContext &context, const KnotSystem &system,
                       const Vector &right_hand_side, const Vector &solution);

/// Gives an outcome its knots, and counts their `rows` by kind. Collective.
void record_knots(const Skeleton &skeleton, const std::vector<RowStatistics> &rows,
                  Outcome &outcome);

/// A solve with deterministic rows.
struct PatchwiseSolve
{
  Solution solution;
  /// With the ghosts.
  Vector knot_values;
  Equations equations;
  std::shared_ptr<const KnotSystem> system;
  Summary::Phase phase;
};

/// With a `guess` on the same squares, the control's reduction applies to what that leaves.
/// Collective.
PatchwiseSolve solve_patchwise(const StatisticalContext &context, const Skeleton &skeleton,
                               const std::shared_ptr<const Subdomains> &subdomains,
                               const KrylovControl &control, const Solution *guess = nullptr,
                               KeptRows *kept = nullptr);
/// The same knots on better cells. G hardly changes, so one correction with the old G will do for
/// an estimate. Collective.
Solution solve_again(const StatisticalContext &context, const Skeleton &skeleton,
                     const std::shared_ptr<const Subdomains> &subdomains,
                     const PatchwiseSolve &before, const KrylovControl &control, KeptRows *kept);
} // namespace PDDSparse::internal
