// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// One pass: paths from every knot with one control, and the solution that their tallies give.

#include <pddsparse/statistical/path_setup.h>

namespace PDDSparse::internal
{
/// The approximation u0 that a pass corrects, and what else is known beforehand.
struct Control
{
  /// With the ghosts.
  Vector knot_values;
  /// If set, paths collect this in place of f and g.
  std::shared_ptr<const Defect> defect = nullptr;
  /// If set, it stands for the G of these paths.
  std::shared_ptr<const KnotSystem> system = nullptr;
  /// What making all this took.
  double seconds = 0;
};

/// What the tallies of a pass give.
struct PassResult
{
  /// With the ghosts.
  Vector knot_values;
  Solution solution;
  std::shared_ptr<const KnotSystem> system;
  /// Empty unless they are to be written.
  Equations equations;
  // For each owned knot: its paths, its change from u0, and what the iteration left undone.
  std::vector<RowStatistics> rows;
  Vector correction;
  Vector iteration_errors;
  /// In the tallies of all ranks.
  double n_steps;
  /// The solve's figures. Its seconds are this rank's.
  Summary::Phase phase;
};

/// Every call but the getters is collective.
class Pass
{
public:
  /// Each `number` has its own random streams. The pass is void once the setup's tables change.
  Pass(const Task &task, const PathSetup &setup, std::uint32_t number, const Control &control,
       const Vector &time_steps, trajectory::Partner partner);

  /// Brings each row to its count of paths.
  Summary::Phase sample(const Run &run, const std::string &name, const PathCounts &n_paths);
  PassResult solve() const;

  const trajectory::Method &method() const { return tallies.data().method; }
  const MonteCarloRows &rows() const { return tallies; }
  MonteCarloRows &rows() { return tallies; }
  /// The warm-up's count for each knot with paths.
  PathCounts usual_counts() const;
  /// The steps that `n_paths` would take beyond the present tallies, if paths are as they were in
  /// `earlier`.
  double steps_to_reach(const PathCounts &n_paths, const PassResult &earlier) const;

private:
  std::string label() const;

  const Task &task;
  const PathSetup &setup;
  std::shared_ptr<const KnotSystem> known_system;
  MonteCarloRows tallies;
};
} // namespace PDDSparse::internal
