// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/statistical/budgets.h>
#include <pddsparse/statistical/ladder.h>

#include <utility>

namespace PDDSparse::internal
{
namespace
{
// Over the size of u: a tolerance below the first may be out of reach, and the approach starts at
// the second.
constexpr double doubtful_tolerance = 1e-4;
constexpr double first_aim = 1e-3;
// Each aim is this many times below the last. A tenth costs three phases a hundred times the paths,
// and the defect scheme gains 300 in about four passes.
constexpr double gain_of_three_phases = 10;
constexpr double gain_on_defect = 300;
/// After this share of the time limit a further aim would not be met.
constexpr double time_share_for_aims = 1. / 3;
/// Each load has 2 to this power numbers for its passes.
constexpr unsigned bits_of_pass = 16;

double steps_of(const Summary &summary)
{
  double steps = 0;
  for (const Summary::Phase &phase : summary.phases)
    steps += static_cast<double>(phase.steps + phase.restored_steps);
  return steps;
}
} // namespace

Ladder::Ladder(const Task &task, const Run &run)
  : task(task), run(run),
    is_approached(task.settings.method.error_control == Settings::ErrorControl::propagated &&
                  task.settings.monte_carlo.stop_after == Settings::StopAfter::production &&
                  task.tolerance() < doubtful_tolerance * task.survey.solution_size() &&
                  (!is_on_defect(task.settings) || run.time_limit.is_set()))
{
  aim_at(is_approached ? first_aim * task.survey.solution_size() : task.tolerance());
}

void Ladder::aim_at(const double tolerance)
{
  aim = tolerance;
  if (run.checkpoint != nullptr)
    for (const double earlier : run.checkpoint->tolerances())
      if (earlier > aim)
        rungs.push_back(earlier);
  rungs.push_back(aim);
  phases.clear();
}

Start Ladder::start_on(KnotDiscretisation chosen)
{
  PDDSPARSE_ASSERT(!is_done());
  const Settings::Decomposition &given = task.settings.decomposition;
  const bool is_fixed =
      given.subdomains && given.knots_per_side && given.subdomain_degree && given.subdomain_cells;
  const double error = is_fixed || !chosen.error ? 0 : chosen.error->bound.largest(task.team());

  Start start{std::move(chosen),
              {},
              std::exchange(guess, std::nullopt),
              (run.load.number << bits_of_pass) + static_cast<std::uint32_t>(phases.size())};
  do
  {
    start.tolerances.push_back(rungs.front());
    rungs.pop_front();
  } while (!rungs.empty() && error <= most_discretisation_share * rungs.front());
  return start;
}

void Ladder::note(Outcome outcome)
{
  phases.insert(phases.end(), outcome.summary.phases.begin(), outcome.summary.phases.end());
  if (!rungs.empty())
  {
    guess = std::move(outcome.solution);
    return;
  }
  outcome.summary.phases = phases;
  keep_if_better(std::move(outcome));
  if (is_approached && best->summary.meets_tolerance &&
      best->summary.budget.total > task.tolerance())
    aim_lower();
}

void Ladder::keep_if_better(Outcome outcome)
{
  if (!best)
  {
    best = std::move(outcome);
    return;
  }
  if (outcome.summary.budget.total < best->summary.budget.total)
    std::swap(outcome, *best);
  else
    best->fall_short(run.time_limit.is_set() ? out_of_time_remedy()
                                             : "more paths do not help; set Rows = deterministic");
  // The answer's phases come last.
  std::vector<Summary::Phase> &all = best->summary.phases;
  all.insert(all.begin(), outcome.summary.phases.begin(), outcome.summary.phases.end());
}

void Ladder::aim_lower()
{
  const double error = best->summary.budget.total;
  const double needed = steps_of(best->summary) * std::pow(error / task.tolerance(), 2);
  if (run.time_limit.is_set() && run.time_limit.seconds_left(time_share_for_aims) < 0)
    best->fall_short(out_of_time_remedy());
  else if (!run.time_limit.is_set() && needed > most_steps)
    best->fall_short(too_many_steps_remedy(needed));
  else
    aim_at(std::max(task.tolerance(),
                    std::min(aim, error) /
                        (is_on_defect(task.settings) ? gain_on_defect : gain_of_three_phases)));
}

void Ladder::give_up(const std::string &remedy)
{
  PDDSPARSE_ASSERT(has_answer());
  rungs.clear();
  best->fall_short(remedy);
}

Outcome Ladder::take_answer()
{
  PDDSPARSE_ASSERT(is_done() && has_answer());
  return std::move(*best);
}
} // namespace PDDSparse::internal
