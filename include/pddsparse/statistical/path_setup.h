// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// All that the passes of paths on one discretisation share: the tables that paths read, the first
/// time steps, and the rows that need no paths.

#include <pddsparse/statistical/knot_refinement.h>

#include <utility>

namespace PDDSparse::internal
{
/// Resolves the autos that do not depend on the problem.
Settings::MonteCarlo with_defaults(Settings::MonteCarlo options);

/// Every call that is not const is collective.
class PathSetup
{
public:
  struct AdditionalData
  {
    /// The share of the size of u that the walls' tables may be off by.
    double wall_accuracy;
    /// Whether paths read f and g. If not, a further load can have the first one's tables.
    bool has_data;
  };

  /// Throws InputError if paths would be too long.
  PathSetup(const Task &task, Run &run, KnotDiscretisation chosen, const AdditionalData &data);

  /// To the same discretisation, shared out in another way.
  void move_to(KnotDiscretisation balanced);
  /// Drops the control variate. False if the user fixed the tables, or they are at their limit.
  bool refine_tables();
  /// Paths take the gradient of this solution as their control variate, or none if it is null.
  void set_gradient(const Solution *solution);
  /// What was spent here since the last call.
  Summary::Seconds take_seconds() { return std::exchange(seconds, {}); }

  const KnotDiscretisation &discretisation() const { return chosen; }
  const Skeleton &skeleton() const { return *chosen.skeleton; }
  /// With each auto resolved.
  const Settings::MonteCarlo &options() const { return keys; }
  const std::shared_ptr<const Tables> &tables() const { return all_tables; }
  double wall_accuracy() const { return data.wall_accuracy; }
  /// Empty for a knot with paths.
  const Equations &given_rows() const { return solved; }
  /// Zero for a knot without.
  const Vector &first_time_steps() const { return time_steps; }
  const Vector &wall_step_shares() const { return wall_shares; }

  /// That many for each knot with paths.
  PathCounts for_each_knot(std::uint64_t n_paths) const;
  /// Rounded up to whole jobs, and none for a knot whose row is given.
  PathCounts in_whole_jobs(const Vector &n_paths) const;

private:
  void make_tables();
  void prepare_rows();

  const Task &task;
  Run &run;
  KnotDiscretisation chosen;
  AdditionalData data;
  Settings::MonteCarlo keys;
  std::shared_ptr<const Tables> all_tables;
  /// The same, unless they are another load's.
  std::shared_ptr<Tables> own_tables;
  Equations solved;
  Vector time_steps;
  Vector wall_shares;
  Summary::Seconds seconds;
};
} // namespace PDDSparse::internal
