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
    if (n_without_progress >= 8 || !std::isfinite(error))
      return plan.remedy();
    if (std::string remedy = trial.refine(plan); !remedy.empty())
      return remedy;
  }
}
} // namespace PDDSparse::internal
