// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A series of passes on one discretisation. A scheme decides what each pass corrects and how many
/// paths it gets; this runs them, and keeps the latest solution.

#include <pddsparse/base/watchdog.h>
#include <pddsparse/statistical/ladder.h>
#include <pddsparse/statistical/logbook.h>

namespace PDDSparse::internal
{
/// Every call but the getters is collective.
class Passes
{
public:
  /// Makes the warm-up's control from its values at the knots, with the ghosts.
  using FirstControl = std::function<Control(PathSetup &, Vector knot_values)>;

  /// Runs the warm-up, which may move squares between ranks. So there is always a latest solution.
  Passes(const Task &task, Run &run, Start start, const PathSetup::AdditionalData &data,
         const FirstControl &first_control);

  /// Drops the tallies. New paths will have this control, and these steps and partners.
  void begin(const Control &control, const Vector &time_steps, trajectory::Partner partner);
  /// Samples until each knot has its count, and solves.
  void advance(const std::string &name, const PathCounts &n_paths);

  PathSetup &setup() { return ground; }
  const PathSetup &setup() const { return ground; }
  const Skeleton &skeleton() const { return ground.skeleton(); }
  const Pass &pass() const { return *current; }
  const PassResult &latest() const { return *result; }
  Logbook &logbook() { return book; }

  /// The steps that so many paths would take beyond the present tallies.
  double steps_to_reach(const Vector &n_paths) const
  {
    return pass().steps_to_reach(ground.in_whole_jobs(n_paths), latest());
  }

  /// All but the error bars.
  Outcome outcome() const;

private:
  void rebalance(const std::function<void()> &begin_again);
  void solve();

  const Task &task;
  Run &run;
  /// Until the warm-up has given an answer. Later passes are planned from its pace.
  std::unique_ptr<Watchdog> watchdog;
  PathSetup ground;
  Logbook book;
  std::uint32_t next_number;
  std::optional<Pass> current;
  bool has_new_tallies = true;
  double seconds_on_control = 0;
  std::optional<PassResult> result;
};
} // namespace PDDSparse::internal
