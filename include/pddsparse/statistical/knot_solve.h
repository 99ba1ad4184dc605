// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Solves G u = b on evenly spaced knots, with rows that have no noise.

#include <pddsparse/discretisation/outcome.h>
#include <pddsparse/statistical/operators.h>

namespace PDDSparse::internal
{
/// Solves with G need a few dozen iterations. One that needs this many has failed.
constexpr int most_knot_iterations = 2000;
/// For a solve whose result is itself only an estimate of an error.
constexpr KrylovControl to_three_digits = {1e-3, most_knot_iterations};
/// For one that decides counts of paths, so that rounding changes none from one number of ranks to
/// another.
constexpr KrylovControl to_nine_digits = {1e-9, most_knot_iterations};
/// An answer's residual falls by this at the least, for the same reason.
constexpr double loosest_knot_reduction = 1e-11;

/// The user's limits, or ones tight enough that the iteration adds no error that matters.
KrylovControl krylov_control(const Task &task);

/// What an iteration left undone at each owned knot, if the user chose where it stops. Collective.
Vector iteration_error(const Settings::LinearSolver &keys, const KnotSystem &system,
                       const Vector &right_hand_side, const Vector &solution);

/// Gives an outcome its knots, and counts their `rows` by kind. Collective.
void record_knots(const Skeleton &skeleton, const std::vector<RowStatistics> &rows,
                  Outcome &outcome);

/// Solved rows with one load's b.
struct LoadedRows
{
  std::shared_ptr<const SolvedRows> matrix;
  Vector right_hand_side;
  double seconds;
};

/// Those of the patches that are `selected`. They are taken from `kept` if it has them, and else
/// left there if the run keeps operators. Collective.
LoadedRows solve_rows(Run &run, const Skeleton &skeleton, const Subdomains &subdomains,
                      std::shared_ptr<const SolvedRows> &kept,
                      const std::function<bool(const Patch &)> &selected = {});

/// The same for all patches, with their system.
LoadedRows solve_all_rows(const Task &task, Run &run, const Skeleton &skeleton,
                          const Subdomains &subdomains, std::shared_ptr<const SolvedRows> &kept);

/// A solve with such rows.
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
PatchwiseSolve solve_patchwise(const Skeleton &skeleton,
                               const std::shared_ptr<const Subdomains> &subdomains,
                               const LoadedRows &rows, const KrylovControl &control,
                               const Solution *guess = nullptr);

/// The same knots on better cells. G hardly changes, so one correction with the old G will do for
/// an estimate. Collective.
Solution solve_again(const Skeleton &skeleton, const std::shared_ptr<const Subdomains> &subdomains,
                     const LoadedRows &rows, const PatchwiseSolve &before,
                     const KrylovControl &control);
} // namespace PDDSparse::internal
