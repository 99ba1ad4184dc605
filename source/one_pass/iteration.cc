// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/one_pass/iteration.h>

#include <bitset>

namespace PDDSparse::internal::one_pass
{
namespace
{
// The true error was measured at up to twice the preconditioner's idea of it, and at up to a tenth
// of what that makes of the defect with scrambled signs.
constexpr double error_margin = 2;
constexpr double scrambled_share = 0.25;
/// One cycle of GMRES is asked for no more, since its own residual would drift from the true one.
constexpr double least_reduction = 1e-11;
/// An impatient iteration takes stock this often.
constexpr int patience = 100;
// GMRES minimises the 2-norm, and the goal is for the largest entry, so a cycle aims at this share
// of it. Without G^-1 its norm says still less of the error. Both were chosen by trial on the
// tests.
constexpr double aim_with_g = 0.4;
constexpr double aim_without_g = 1e-3;
/// A cycle gains a digit at the least.
constexpr double most_reduction = 0.1;
// A cycle that met its aim and leaves the first share of the true error is at rounding. Any that
// leaves the second is too slow.
constexpr double stalled_gain = 0.5;
constexpr double slow_gain = 0.9;

/// Each entry times a sign that is as good as random, and depends only on its knot.
Vector with_scrambled_signs(const TraceSystem &system, Vector values)
{
  for (std::size_t knot = 0; knot < values.size(); ++knot)
  {
    const std::uint64_t id = system.owned_id(static_cast<int>(knot));
    values[knot] *= std::bitset<64>(id * 0x9e3779b97f4a7c15U).count() % 2 == 0 ? 1 : -1;
  }
  return values;
}

/// A trace, and what is wrong with it.
struct Iterate
{
  Iterate(const TimeLimit &time_limit, const TraceSystem &system,
          const PathPreconditioner &preconditioner, const Vector &right_hand_side, Vector values)
    : trace(std::move(values)), defect(right_hand_side)
  {
    add(-1, system.apply(trace), defect);
    estimate = preconditioner.error_of(defect);
    // A row of W can be too small by chance, so the true defect counts too, against S's diagonal.
    Vector scaled = defect;
    std::transform(defect.begin(), defect.end(), system.diagonal().begin(), scaled.begin(),
                   std::divides<>());
    // G^-1 amplifies the noise of W r. GMRES cancels that with a smooth error of the trace, which
    // the estimate then hides. The same defect with other signs shows how large it can be.
    const Vector scrambled = preconditioner.noisy_error_of(
        with_scrambled_signs(system, preconditioner.past_sheets(defect)));

    const Vector largest = system.team().max(
        Vector{largest_magnitude(estimate), largest_magnitude(scaled), largest_magnitude(scrambled),
               system.team().is_asked_to_stop() ? 1. : 0., -time_limit.own_seconds_left(),
               largest_magnitude(trace)});
    largest_estimate = largest[0];
    error = std::max({error_margin * largest[0], largest[1], scrambled_share * largest[2]});
    is_late = largest[4] > 0;
    error_of_zero = error_margin * std::max(largest[5], largest[0]);
    if (largest[3] > 0)
      Team::stop();
  }

  Vector trace;
  Vector defect;
  /// The preconditioned defect.
  Vector estimate;
  double largest_estimate;
  double error;
  /// About that of a trace that is zero.
  double error_of_zero;
  bool is_late;
};
} // namespace

IterationResult iterate(const TraceSystem &system, const PathPreconditioner &preconditioner,
                        const Vector &right_hand_side, const IterationGoal &goal,
                        const TimeLimit &time_limit, Vector &trace)
{
  PDDSPARSE_ASSERT(trace.size() == right_hand_side.size() && goal.most_iterations > 0);
  const auto judged = [&](Vector values)
  { return Iterate(time_limit, system, preconditioner, right_hand_side, std::move(values)); };
  const bool is_multilevel = goal.is_multilevel;
  const LinearMap preconditioned = [&](const Matrix &x)
  {
    system.team().progress().note(Progress::iteration);
    return Matrix(preconditioner.error_of(system.apply(x.values()), is_multilevel));
  };

  Iterate latest = judged(trace);
  const auto allowed_for = [&](const Iterate &given)
  { return goal.reduction ? *goal.reduction * given.error_of_zero : goal.error; };
  double allowed = allowed_for(latest);
  IterationResult result{IterationResult::converged, 0, latest.error};
  double least_estimate = latest.largest_estimate;
  while (!(result.error <= allowed) && result.end == IterationResult::converged)
  {
    const double reduction =
        std::clamp((is_multilevel ? aim_with_g : aim_without_g) * allowed / latest.error,
                   least_reduction, most_reduction);
    const int n_allowed = std::min(goal.most_iterations - result.n_iterations,
                                   goal.is_impatient ? patience : longest_gmres_cycle);
    const KrylovResult cycle = krylov_solve(
        system.team(), preconditioned, {},
        Matrix(is_multilevel ? latest.estimate : preconditioner.error_of(latest.defect, false)),
        {reduction, n_allowed});
    result.n_iterations += cycle.n_iterations;
    add(1, cycle.solution.values(), latest.trace);
    latest = judged(std::move(latest.trace));

    const double gain =
        std::min(latest.error / result.error, latest.largest_estimate / least_estimate);
    least_estimate = std::min(least_estimate, latest.largest_estimate);
    if (latest.error < result.error)
    {
      trace = latest.trace;
      result.error = latest.error;
      allowed = allowed_for(latest);
    }
    if (result.error <= allowed)
      break;
    if (latest.is_late)
      result.end = IterationResult::out_of_time;
    // Belos also ends a cycle early when rounding keeps it from its aim.
    else if ((cycle.has_converged || cycle.n_iterations < n_allowed) && !(gain < stalled_gain))
      result.end = IterationResult::at_rounding;
    else if (!(gain < slow_gain) || result.n_iterations >= goal.most_iterations ||
             (cycle.n_iterations == patience && goal.is_impatient && gain * result.error > allowed))
      result.end = IterationResult::too_slow;
  }
  result.reduction = latest.error_of_zero > 0 ? allowed / latest.error_of_zero : 1;
  return result;
}
} // namespace PDDSparse::internal::one_pass
