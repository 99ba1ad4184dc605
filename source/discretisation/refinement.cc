// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/landscape.h>
#include <pddsparse/base/watchdog.h>
#include <pddsparse/discretisation/difference.h>
#include <pddsparse/discretisation/refinement.h>

namespace PDDSparse::internal
{
namespace
{
/// Halving every cell makes the next round cost this many times the last.
constexpr double growth_of_cost = 4;
/// An error within this many of `rounding_error` is taken for rounding. So is one below this share
/// of the size of u that two rounds did not lower.
constexpr double rounding_margin = 4;
constexpr double possibly_rounding = 1e-8;
/// Finding a corner's cells can take a few rounds, in which the largest error stays.
constexpr int most_rounds_without_progress = 8;
/// Coarse cells leak, so finer ones can make a trap far worse. Such a growth of the error shows
/// one.
constexpr double growth_in_traps = 100;
/// Refinement aims this many times below the target, so that one more round is usually enough.
constexpr double refinement_margin = 2;
/// A feature that the cells miss spoils the solution everywhere, which must not be blamed on the
/// rest.
constexpr double most_reduction_beside_cuts = 30;
/// From this share of the memory on, a round may outgrow its forecast and the memory.
constexpr double doubtful_share_of_memory = 0.25;

double watched_estimate(MeshPlan &plan, Trial &trial, const Means &means)
try
{
  const Watchdog watchdog(plan.survey.team(), means.time_limit);
  plan.survey.team().progress().begin_mesh();
  return trial.estimate(plan);
}
catch (const std::bad_alloc &)
{
  // Other ranks would not know of it.
  if (plan.survey.team().n_ranks() > 1)
    throw;
  throw OutOfMeans(out_of_memory_text());
}
} // namespace

std::string refine_to_target(MeshPlan &plan, Trial &trial, const Means &means,
                             const double time_share)
{
  PDDSPARSE_ASSERT(time_share > 0 && time_share <= 1);
  const Survey &survey = plan.survey;
  double least_error = HUGE_VAL;
  int n_without_progress = 0;
  const TimeLimit &time_limit = means.time_limit;
  Stopwatch stopwatch;
  for (bool is_first = true;; is_first = false)
  {
    const double share = means.memory.share_for(*plan.mesh(), trial.n_knots_per_side());
    if (share > 1 && is_first)
      throw InputError(means.memory.refusal(*plan.mesh(), trial.n_knots_per_side()));
    if (share > 1)
    {
      std::string remedy = means.memory.remedy(*plan.mesh(), trial.n_knots_per_side());
      trial.fall_back();
      return remedy;
    }
    const bool keeps_last = !is_first && (time_limit.is_set() || share > doubtful_share_of_memory);
    trial.keep_answer(keeps_last);
    double error = 0;
    try
    {
      error = watched_estimate(plan, trial, means);
    }
    catch (const OutOfMeans &shortage)
    {
      if (!keeps_last)
        throw;
      trial.fall_back();
      return shortage.what();
    }
    if (error <= plan.target)
      return "";

    if (time_limit.is_set() &&
        time_limit.seconds_left(time_share) < growth_of_cost * survey.team().max(stopwatch.lap()))
      return "the Time limit stopped the refinement; raise it";

    n_without_progress = error < progress_share * least_error ? 0 : n_without_progress + 1;
    least_error = std::min(least_error, error);
    if (error < rounding_margin * rounding_error(survey) ||
        (error < possibly_rounding * survey.solution_size() +
                     rounding_margin * rounding_of_islands(survey) &&
         n_without_progress >= 2))
      return "rounding errors are of that size; raise Tolerance";

    std::string remedy = n_without_progress >= most_rounds_without_progress || !std::isfinite(error)
                             ? plan.remedy()
                             : trial.refine(plan);
    if (remedy.empty())
      continue;

    const bool is_trapped = survey.may_trap() && error > growth_in_traps * least_error;
    return is_trapped && remedy == plan.remedy()
               ? std::string(remedy_for_trap) + "; failing that, " + remedy
               : remedy;
  }
}

bool refine_cells(MeshPlan &plan, const Solution &reference, const double shown,
                  const std::vector<Point> &worst_places, const Unseen &unseen)
{
  const Team &team = plan.survey.team();
  const bool is_mostly_unseen = refinement_margin * unseen.largest > plan.target;
  // Where the user fixed the cells, only a higher degree can show more.
  const double error = is_mostly_unseen && plan.may_cut() ? shown : shown + unseen.largest;
  const double reduction = std::min(
      refinement_margin * error / plan.target,
      unseen.largest > plan.target && plan.may_cut() ? most_reduction_beside_cuts : HUGE_VAL);
  const bool is_refined =
      (!is_mostly_unseen || reduction > 1) && plan.refine(reference, reduction, worst_places);
  const std::vector<Cut> cuts =
      unseen.largest > 0 ? all_cuts(team, unseen.cuts) : std::vector<Cut>();
  const bool is_cut = !cuts.empty() && plan.cut(cuts);
  return is_cut || (is_refined && (unseen.largest <= plan.target || !plan.may_cut()));
}
} // namespace PDDSparse::internal
