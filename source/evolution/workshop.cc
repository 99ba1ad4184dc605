// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/evolution/peaks_in_u.h>
#include <pddsparse/evolution/workshop.h>

namespace PDDSparse::internal
{
namespace
{
/// A solver goes to a thousandth of its tolerance at the least, so this leaves a third of the error
/// or less.
constexpr double tolerance_per_error = 300;
/// Of the floors that rounding sets on one solve.
constexpr double margin_over_rounding = 10;
} // namespace

Workshop::Workshop(const Evolving &evolving, Run &run)
  : posed(evolving), run(run), laws(posed.problem), settings(posed.task.settings),
    sized(posed.task.survey)
{
  settings.linear_solver.estimate_condition = false;
}

void Workshop::set_size(const double size)
{
  if (size != this->size())
    sized = sized->with_size(size);
}

double Workshop::rounding() const
{
  return margin_over_rounding * (rounding_error(*sized) + rounding_of_islands(*sized));
}

Trace Workshop::solve(TraceSolver &solver, const Vector &right_hand_side, const Vector &guess,
                      const double error, const Effort effort)
{
  PDDSPARSE_ASSERT(error > 0);
  settings.method.tolerance = tolerance_per_error * error;
  Trace result = solver.solve(aim_of({settings, *sized, posed.task.probes}), run, right_hand_side,
                              guess, effort);
  run.n_patch_solves += solver.take_patch_solves();
  ++n_solves;
  const Summary::Phase &own = result.phase;
  add_round(own, work);
  work.iterations += own.iterations;
  work.seconds.solve += own.seconds.solve;
  return result;
}

void Workshop::rethrow_if_final() const
{
  if (team().any(team().is_asked_to_stop()))
    throw;
  try
  {
    throw;
  }
  catch (const OutOfMeans &)
  {
    throw;
  }
  catch (const InputError &)
  {
    if (!laws.is_nonlinear())
      throw;
  }
  catch (const RunError &)
  {
    if (!laws.is_nonlinear())
      throw;
  }
}

void Workshop::report(Summary &summary) const
{
  PDDSPARSE_ASSERT(summary.phases.size() == 1);
  Summary::Phase &phase = summary.phases[0];
  Summary::Phase all = work;
  all.name = phase.name;
  all.nonzeros = phase.nonzeros;
  all.condition = phase.condition;
  all.error = phase.error;
  all.seconds.subdomains += seconds_on_squares;
  all.seconds = slowest(team(), all.seconds);
  phase = all;
  summary.linear_solves = n_solves;
  summary.factorisations = n_factorisations;
}

void Workshop::check_peaks(const Interval &range, Summary &summary) const
{
  // In a range so short, rounding could pass for a peak.
  if (!laws.is_nonlinear() || range.to - range.from < posed.task.tolerance())
    return;
  std::string warning;
  team().collectively(
      [&]
      {
        warning =
            warning_of_peaks_in_u(posed.problem, laws, {offset() + range.from, offset() + range.to},
                                  posed.task.settings.time.end);
      });
  if (warning = team().text_of_largest(warning.empty() ? 0 : 1, warning); !warning.empty())
  {
    summary.meets_tolerance = false;
    summary.warnings.push_back(warning);
  }
}
} // namespace PDDSparse::internal
