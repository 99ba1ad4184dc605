// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/discretisation/difference.h>
#include <pddsparse/discretisation/refinement.h>

namespace PDDSparse::internal
{
std::string refine_to_target(MeshPlan &plan, Trial &trial, const double time_share)
{
  const Context &context = plan.context;
  double least_error = HUGE_VAL;
  int n_without_progress = 0;
  for (Stopwatch stopwatch;;)
  {
    const double error = trial.estimate(plan);
    if (error <= plan.target)
      return "";
    // The next round may cost four times this one.
    if (context.has_time_limit() &&
        context.seconds_left(time_share) < 4 * context.team.max(stopwatch.lap()))
      return "the Time limit stopped the refinement; raise it";

    n_without_progress = error < 0.7 * least_error ? 0 : n_without_progress + 1;
    least_error = std::min(least_error, error);
    if (error < 4 * rounding_error(context) ||
        (error < 1e-8 * context.survey.solution_size() && n_without_progress >= 2))
      return "rounding errors are of that size; raise Tolerance";

    std::string remedy =
        n_without_progress >= 8 || !std::isfinite(error) ? plan.remedy() : trial.refine(plan);
    if (remedy.empty())
      continue;
    // Coarse cells leak, so finer ones can make a trap far worse.
    const bool is_trapped = context.survey.may_trap() && error > 100 * least_error;
    return is_trapped && remedy == plan.remedy() ? remedy_for_trap() + "; failing that, " + remedy
                                                 : remedy;
  }
}

std::string remedy_for_trap()
{
  return "drift, poor conductors or insulated walls trap what enters, so that an error of that "
         "size leaves next to no defect; give values on a wall through which drift enters, or "
         "raise Tolerance";
}
} // namespace PDDSparse::internal
