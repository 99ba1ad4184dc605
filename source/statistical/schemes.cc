// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/statistical/budgets.h>
#include <pddsparse/statistical/schemes.h>

namespace PDDSparse::internal
{
namespace
{
std::optional<Outcome> run_paths(const Task &task, Run &run, Start start, const bool may_give_up)
{
  if (is_on_defect(task.settings))
    return run_defect(task, run, std::move(start), may_give_up);
  if (task.settings.method.error_control == Settings::ErrorControl::per_row)
    return run_per_row(task, run, std::move(start));
  return run_three_phases(task, run, std::move(start));
}

std::optional<Outcome> climb_to_tolerance(const Task &task, Run &run, const bool may_give_up)
{
  Ladder ladder(task, run);
  while (!ladder.is_done())
    try
    {
      KnotDiscretisation chosen =
          discretise(task, run, discretisation_target(task, ladder.next_tolerance()));
      std::optional<Outcome> outcome = run_paths(task, run, ladder.start_on(std::move(chosen)),
                                                 may_give_up && !ladder.has_answer());
      if (!outcome)
        return std::nullopt;
      ladder.note(std::move(*outcome));
    }
    catch (const OutOfMeans &shortage)
    {
      if (!ladder.has_answer())
        throw;
      ladder.give_up(shortage.what());
    }
  return ladder.take_answer();
}
} // namespace

Outcome run_statistical(const Task &task, Run &run, const bool is_scheme_open)
{
  PDDSPARSE_ASSERT(task.settings.method.scheme &&
                   task.settings.method.scheme != Settings::Scheme::one_pass);
  if (task.settings.method.rows == Settings::Rows::deterministic)
    return run_deterministic(task, run);
  if (std::optional<Outcome> outcome = climb_to_tolerance(task, run, is_scheme_open))
    return std::move(*outcome);

  run.log.detail("  The passes on the defect do not contract; going on with three phases");
  Settings settings = task.settings;
  settings.method.scheme = Settings::Scheme::three_phases;
  settings.monte_carlo.integrator = Settings::Integrator::gobet_menozzi;
  return climb_to_tolerance({settings, task.survey, task.probes}, run, false).value();
}
} // namespace PDDSparse::internal
