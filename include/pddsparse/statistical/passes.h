// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/statistical/knot_refinement.h>
#include <pddsparse/statistical/stages.h>

namespace PDDSparse::internal
{

/// Resolves the autos that do not depend on the problem.
Settings::MonteCarlo with_defaults(Settings::MonteCarlo options);

/// The state that Monte Carlo phases hand on: tables, tallies, G and the latest solution. Every
/// call that is not a plain getter is collective.
class Passes
{
public:
  Passes(const StatisticalContext &context, Start start, double tolerance);

  /// The first pass, from the guess or from u0 = 0 at the knots. It may move squares between ranks.
  void warm_up();

  /// Takes the latest solution as u0, whose gradient gives the control variate, or whose defect the
  /// source.
  void update_control(double relaxation = 1);

  /// Drops the control variate. False if the user fixed the tables, or they are at their limit.
  bool refine_tables();

  /// Drops the tallies. New paths will have these steps and partners.
  void begin(const Vector &time_steps, trajectory::Partner partner);

  /// Samples until each knot has its count, solves G and the squares, and records a phase. If the
  /// last phase has the same name and tallies, it grows instead.
  void run(const std::string &name, const PathCounts &n_paths);

  /// From now on G comes from each pass's own paths, and not from the first load's.
  void drop_kept_system() { kept_system.reset(); }

  /// Marks the last phase's tallies as no part of the answer.
  void rename_last_phase(const std::string &name);

  /// The warm-up's count for each knot with paths.
  PathCounts warm_up_counts() const;
  PathCounts counts() const { return rows->counts(); }
  /// Rounded up to whole jobs, and none for a knot whose row is given.
  PathCounts in_whole_jobs(const Vector &n_paths) const;

  /// The steps that `n_paths` would take beyond the present tallies, at their steps a path.
  double steps_to_reach(const PathCounts &n_paths) const;
  double steps_in_tallies() const { return context.team.sum(rows->own_steps()); }
  /// Says what so many more steps will take.
  void print_forecast(double n_steps) const;
  /// How many more steps the time limit allows.
  double affordable_steps() const;

  const KnotDiscretisation &discretisation() const { return chosen; }
  const Skeleton &skeleton() const { return *chosen.skeleton; }
  const Tables &tables() const { return *coefficient_tables; }
  const Vector &warm_up_time_steps() const { return first_time_steps; }
  const trajectory::Method &method() const { return rows->data().method; }
  const KnotSystem &system() const { return *knot_system; }
  const std::vector<RowStatistics> &statistics() const { return records.back().rows; }
  const Vector &knot_values() const { return records.back().knot_values; }
  /// What the last pass changed at the owned knots.
  Vector correction() const;
  const Vector &iteration_errors() const { return undone; }
  /// For each owned knot, about the most that the tables move its row.
  Vector table_biases();

  /// All but the error bars.
  Outcome outcome() const;

private:
  void make_tables();
  void prepare_rows();
  void begin_warm_up();
  void rebalance();
  std::string label() const;
  void sample(const std::string &name, const PathCounts &n_paths);
  void solve();
  void solve_system(Summary::Phase &phase);

  const StatisticalContext &context;
  KnotDiscretisation chosen;
  std::optional<Solution> guess;
  /// With each auto resolved.
  Settings::MonteCarlo options;
  std::shared_ptr<Tables> coefficient_tables;
  std::optional<Vector> table_sources;
  /// The rows that need no paths.
  Equations given_rows;
  Vector first_time_steps;
  Vector wall_shares;
  double wall_accuracy;
  Vector control_values;
  std::shared_ptr<const Defect> defect;
  std::optional<MonteCarloRows> rows;
  std::uint32_t first_pass;
  std::uint32_t next_pass = 0;
  bool has_new_tallies = true;
  Summary::Seconds unrecorded;
  std::shared_ptr<const KnotSystem> kept_system;
  std::shared_ptr<const KnotSystem> knot_system;
  Equations last_equations;
  Vector undone;
  std::optional<Solution> solution;
  std::vector<Summary::Phase> phases;
  std::vector<PhaseRecord> records;

  Summary::Phase last_round;
  /// Of all ranks together, as last measured.
  double steps_per_second = 1;
  Stopwatch since_sampling;
};
} // namespace PDDSparse::internal
