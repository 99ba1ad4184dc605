// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/one_pass/iteration.h>

namespace PDDSparse::internal::one_pass
{
namespace
{
/// The preconditioner's idea of the error may be short by this factor.
constexpr double error_margin = 2;
/// One cycle of GMRES is asked for no more, since its own residual would drift from the true one.
constexpr double least_reduction = 1e-10;
/// An impatient iteration takes stock this often.
constexpr int patience = 100;

/// A trace, and what is wrong with it.
struct Iterate
{
  Iterate(const Context &context, const Discretisation &discretisation,
          const Preconditioner &preconditioner, const Vector &right_hand_side, Vector values)
    : trace(std::move(values)), defect(right_hand_side)
  {
    add(-1, discretisation.apply(trace), defect);
    estimate = preconditioner.error_of(defect);
    // A row of W can be too small by chance, so the defect counts too, against S's diagonal.
    Vector scaled = defect;
    std::transform(defect.begin(), defect.end(), discretisation.diagonal().begin(), scaled.begin(),
                   std::divides<>());
    const Vector largest = context.team.max(
        Vector{std::max(error_margin * largest_magnitude(estimate), largest_magnitude(scaled)),
               context.team.is_asked_to_stop() ? 1. : 0., -context.own_seconds_left()});
    if (largest[1] > 0)
      Team::stop();
    error = largest[0];
    is_late = largest[2] > 0;
  }

  Vector trace;
  Vector defect;
  Vector estimate;
  double error;
  bool is_late;
};
} // namespace

IterationResult iterate(const Context &context, const Discretisation &discretisation,
                        const Preconditioner &preconditioner, const Vector &right_hand_side,
                        const IterationGoal &goal, Vector &trace)
{
  const auto judged = [&](Vector values)
  { return Iterate(context, discretisation, preconditioner, right_hand_side, std::move(values)); };
  const bool is_multilevel =
      context.settings.linear_solver.preconditioner == Settings::Preconditioner::multilevel;
  const LinearMap preconditioned = [&](const Matrix &x)
  { return Matrix(preconditioner.error_of(discretisation.apply(x.values()), is_multilevel)); };

  Iterate best = judged(trace);
  const double first_error = goal.reduction ? judged(Vector(trace.size(), 0.)).error : best.error;
  const double allowed = goal.reduction ? *goal.reduction * first_error : goal.error;
  IterationResult result;
  while (!(best.error <= allowed) && result.end == IterationResult::converged)
  {
    // GMRES minimises the 2-norm, and the goal is for the largest entry. Without G^-1 its norm says
    // still less of the error.
    const double reduction = std::clamp(
        (is_multilevel ? TUNE("aim", 0.5) : 1e-3) * allowed / best.error, least_reduction, 0.1);
    const int n_allowed = std::min(goal.most_iterations - result.n_iterations,
                                   goal.is_impatient ? patience : longest_gmres_cycle);
    const KrylovResult cycle = krylov_solve(
        context.team, preconditioned, {},
        Matrix(is_multilevel ? best.estimate : preconditioner.error_of(best.defect, false)),
        {reduction, n_allowed});
    result.n_iterations += cycle.n_iterations;
    Vector improved = best.trace;
    add(1, cycle.solution.values(), improved);
    Iterate next = judged(std::move(improved));
    if (TUNE("verbose", 0))
      context.log.line("    cycle ", best.error, " -> ", next.error, " in ", cycle.n_iterations,
                       " aim ", allowed);

    const double gain = next.error / best.error;
    if (next.error <= allowed)
      result.end = IterationResult::converged;
    else if (next.is_late)
      result.end = IterationResult::out_of_time;
    else if (cycle.has_converged && !(gain < 0.5))
      result.end = IterationResult::at_rounding;
    else if (!(gain < 0.9) || result.n_iterations >= goal.most_iterations ||
             (!cycle.has_converged && goal.is_impatient && gain * next.error > allowed))
      result.end = IterationResult::too_slow;
    if (gain < 1)
      best = std::move(next);
  }
  trace = std::move(best.trace);
  result.error = best.error;
  result.reduction = first_error > 0 ? allowed / first_error : 1;
  return result;
}
} // namespace PDDSparse::internal::one_pass
