// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/statistical/budgets.h>
#include <pddsparse/statistical/logbook.h>
#include <pddsparse/statistical/sampling.h>

namespace PDDSparse::internal
{
namespace
{
/// Paths may use this share of the time limit. The rest is for the bars and the files.
constexpr double time_share_of_paths = 0.95;
/// A phase that read more than this many times the steps that it ran spent its time on reading.
constexpr std::uint64_t most_restored_per_run = 10;
/// A week. Only a phase of at least the next many seconds shows the pace well enough to give up.
constexpr double most_seconds_of_paths = 7 * 86400;
constexpr double seconds_to_believe = 1;
} // namespace

Logbook::Logbook(const Team &team, const Run &run) : team(team), run(run)
{
  if (run.checkpoint != nullptr)
    pace = std::max(pace, run.checkpoint->steps_per_second());
}

void Logbook::note_paths(const std::string &name, const Summary::Phase &round,
                         const bool opens_phase)
{
  PDDSPARSE_ASSERT(opens_phase || !all_phases.empty());
  if (opens_phase || all_phases.back().name != name)
  {
    all_phases.emplace_back().name = name;
    all_records.emplace_back().name = name;
  }
  last_round = round;
  add_round(round, all_phases.back());
  since_sampling.lap();
}

void Logbook::note_solve(const PassResult &result, const Summary::Seconds &own_seconds)
{
  PDDSPARSE_ASSERT(!all_phases.empty());
  all_records.back().knot_values = result.knot_values;
  all_records.back().rows = result.rows;

  Summary::Phase &phase = all_phases.back();
  phase.nonzeros = result.phase.nonzeros;
  phase.iterations = result.phase.iterations;
  phase.condition = result.phase.condition;
  phase.variance_reduction = result.phase.variance_reduction;
  phase.error = result.phase.error;
  const Summary::Seconds seconds = slowest(team, own_seconds);
  phase.seconds = sum_of(phase.seconds, seconds);
  if (phase.steps > phase.restored_steps / most_restored_per_run)
    pace = steps_per_second(phase);

  run.log.detail(
      "  ", phase.name, ": ", count_text(static_cast<double>(last_round.paths)), " paths, ",
      count_text(static_cast<double>(last_round.steps)), " steps",
      last_round.restored_steps > 0
          ? " and " + count_text(static_cast<double>(last_round.restored_steps)) +
                " from the checkpoint, "
          : ", ",
      duration_text(last_round.seconds.rows + seconds.rows + seconds.solve + seconds.subdomains));
}

void Logbook::rename_last_phase(const std::string &name)
{
  PDDSPARSE_ASSERT(!all_phases.empty());
  all_phases.back().name = name;
  all_records.back().name = name;
}

void Logbook::print_forecast(const double n_steps) const
{
  run.log.detail("  forecast: ", count_text(n_steps), " more steps, ",
                 duration_text(n_steps / pace));
}

std::string Logbook::lack_of_hope(const double n_steps) const
{
  PDDSPARSE_ASSERT(!all_phases.empty());
  if (run.time_limit.is_set())
    return "";
  if (n_steps > most_steps)
    return too_many_steps_remedy(n_steps);
  if (n_steps > most_seconds_of_paths * pace && all_phases.back().seconds.rows > seconds_to_believe)
    return text("meeting it would take about ", duration_text(n_steps / pace),
                "; set Rows = deterministic, use more ranks, or allow that with a Time limit");
  return "";
}

double Logbook::affordable_steps() const
{
  if (!run.time_limit.is_set())
    return HUGE_VAL;
  // What followed the last sampling will follow the next.
  return std::max(0., run.time_limit.seconds_left(time_share_of_paths) -
                          team.max(since_sampling.seconds())) *
         pace;
}
} // namespace PDDSparse::internal
