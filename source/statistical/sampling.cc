// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/statistical/random_signs.h>
#include <pddsparse/statistical/sampling.h>

namespace PDDSparse::internal
{
namespace
{
/// Saved paths serve if their u0 was within this share of the tolerance: far below it, and far
/// above rounding.
constexpr double closeness_of_controls = 1e-4;
// In seconds. The ranks meet this often in any case, to learn of a signal or an error that only one
// has had. They run for at least a few calls.
constexpr double longest_stint = 5;
constexpr double shortest_stint = 0.02;
/// In seconds: keeps a rate finite if the clock has not moved.
constexpr double clock_tick = 1e-6;

PassIdentity identity_of(const Skeleton &skeleton, const MonteCarloRows &rows,
                         const std::string &label)
{
  const Matrix signed_values = with_random_signs(skeleton, rows.data().knot_values, 3, 0);
  return {label,
          skeleton.partition().team().sum(product(
              signed_values, Vector(skeleton.n_owned(), 1 / std::sqrt(skeleton.n_knots() + 1)),
              Transpose::first))};
}

class Sampling
{
public:
  Sampling(const Task &task, const Run &run, const Skeleton &skeleton, MonteCarloRows &rows,
           const std::string &label)
    : task(task), run(run), team(task.team()), skeleton(skeleton), rows(rows),
      checkpoint(run.checkpoint)
  {
    if (checkpoint != nullptr)
      identity = identity_of(skeleton, rows, label);
  }

  Summary::Phase sample(PathCounts targets, const std::string &name)
  {
    const PathCounts before = rows.counts();
    const double steps_before = rows.own_steps();
    if (checkpoint != nullptr)
      checkpoint->restore(identity, closeness_of_controls * task.tolerance(), skeleton.partition(),
                          rows.restorer(targets));
    const PathCounts at_start = saved = rows.counts();
    steps_at_start = rows.own_steps();

    double n_missing = 0;
    for (int knot = 0; knot < skeleton.n_owned(); ++knot)
      n_missing += static_cast<double>(rows.n_missing(knot, targets));
    team.progress().begin("the paths of " + name, n_missing);
    while (!sample_for_a_while(targets))
    {
    }

    team.progress().begin("the solve of " + name);

    double n_paths = 0;
    double n_new_paths = 0;
    for (int knot = 0; knot < skeleton.n_owned(); ++knot)
    {
      n_paths += static_cast<double>(rows.n_paths(knot) - before[knot]);
      n_new_paths += static_cast<double>(rows.n_paths(knot) - at_start[knot]);
    }
    Summary::Phase phase = report(n_new_paths);
    phase.paths = static_cast<std::uint64_t>(team.sum(n_paths));
    phase.restored_steps = static_cast<std::uint64_t>(team.sum(steps_at_start - steps_before));
    return phase;
  }

private:
  /// Returns whether the rows are complete.
  bool sample_for_a_while(PathCounts &targets)
  {
    const bool is_late = run.time_limit.seconds_left() < 0;
    for (int knot = 0; knot < skeleton.n_owned() && is_late; ++knot)
      targets[knot] = rows.n_paths(knot) > 0 ? 0 : targets[knot];

    const double length =
        std::clamp(std::min(checkpoint != nullptr ? checkpoint->seconds_until_due() : longest_stint,
                            is_late ? longest_stint : run.time_limit.own_seconds_left()),
                   shortest_stint, longest_stint);
    const Stopwatch stopwatch;
    const auto should_pause = [&] { return stopwatch.seconds() > length || is_halted(); };
    const bool is_saving = checkpoint != nullptr && checkpoint->is_writing();
    bool is_complete = false;
    try
    {
      is_complete = rows.sample(targets, run.backend, team.progress(), should_pause, labour);
      seconds += stopwatch.seconds();
      team.collectively([&] { team.check_in(); });
    }
    catch (const RunError &)
    {
      if (is_saving && team.any(is_halted()))
        save();
      throw;
    }
    if (is_saving && team.any(is_complete || checkpoint->seconds_until_due() <= 0))
      save();
    return is_complete;
  }

  bool is_halted() const
  {
    return team.is_asked_to_stop() || (team.halt_flag() != nullptr && *team.halt_flag());
  }

  void save()
  {
    std::vector<int> changed;
    for (int knot = 0; knot < skeleton.n_owned(); ++knot)
      if (rows.n_paths(knot) > saved[knot])
        changed.push_back(knot);
    if (checkpoint->save(identity, rows.records(changed), steps_per_second(report(0))))
      saved = rows.counts();
  }

  Summary::Phase report(const double n_paths) const
  {
    const double n_steps = rows.own_steps() - steps_at_start;
    const Vector own = {n_steps, labour.busy_seconds, static_cast<double>(labour.stolen_jobs),
                        static_cast<double>(labour.redone_jobs),
                        n_steps + steps_per_start * n_paths};
    const Vector sums = team.sum(own);
    const Vector most = team.max(own);
    const auto imbalance = [&](const int k)
    { return sums[0] > 0 ? most[k] * team.n_ranks() / sums[k] - 1 : 0; };
    Summary::Phase phase;
    phase.steps = static_cast<std::uint64_t>(sums[0]);
    phase.imbalance_of_ownership = imbalance(4);
    phase.imbalance = imbalance(1);
    phase.stolen_jobs = static_cast<std::uint64_t>(sums[2]);
    phase.redone_jobs = static_cast<std::uint64_t>(sums[3]);
    phase.seconds.rows = team.max(seconds);
    return phase;
  }

  const Task &task;
  const Run &run;
  const Team &team;
  const Skeleton &skeleton;
  MonteCarloRows &rows;
  Checkpoint *checkpoint;
  PassIdentity identity;
  PathCounts saved;
  double steps_at_start = 0;
  double seconds = 0;
  Labour labour;
};
} // namespace

Summary::Phase sample_rows(const Task &task, const Run &run, const Skeleton &skeleton,
                           MonteCarloRows &rows, PathCounts targets, const std::string &name,
                           const std::string &label)
{
  PDDSPARSE_ASSERT(has_size(targets, skeleton.n_owned()));
  return Sampling(task, run, skeleton, rows, label).sample(std::move(targets), name);
}

double steps_per_second(const Summary::Phase &phase)
{
  return static_cast<double>(phase.steps) / (phase.seconds.rows + clock_tick);
}

} // namespace PDDSparse::internal
