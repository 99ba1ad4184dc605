// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/discretisation/round_trial.h>
#include <pddsparse/evolution/newton.h>
#include <pddsparse/evolution/steady.h>
#include <pddsparse/evolution/verdict.h>

namespace PDDSparse::internal
{
namespace
{
/// Ranks and stacks must agree to a thousandth of the tolerance.
constexpr double newton_error_per_tolerance = 3e-4;
// A Jacobian costs as much as some ten solves. From a poor guess an exponential needs many.
constexpr double slowest_steady_contraction = 0.2;
constexpr double shortest_steady_step = 1e-4;
constexpr int most_steady_jacobians = 50;

// Steps in a false time lead to a stable solution where Newton's method alone does not. The first
// has the rate of the slowest mode, and each changes it by a factor.
constexpr double slowest_mode = 10;
constexpr double change_of_rate = 4;
constexpr int most_false_steps = 40;
constexpr int false_steps_per_try = 4;
/// Over the first rate. Steps that must be so short are running away.
constexpr double highest_false_rate = 1e4;
/// Of the size of u. The way need not be exact.
constexpr double error_of_false_steps = 1e-3;
constexpr double shortest_false_step = 0.1;
constexpr int most_false_jacobians = 8;

class NewtonTrial : RoundTrial
{
public:
  NewtonTrial(const Evolving &evolving, Run &run)
    : RoundTrial(evolving.task, run), shop(evolving, run)
  {
  }

  Outcome outcome()
  {
    Outcome result = refined_outcome();
    shop.report(result.summary);
    shop.check_peaks(range, result.summary);
    return result;
  }

private:
  double estimate(MeshPlan &plan) override
  {
    const std::shared_ptr<const Mesh> mesh = plan.mesh();
    share_out(mesh->grid());
    if (!guess || !guess->is_solved() || &guess->solution().partition() != partition.get())
      guess = std::make_shared<const Snapshot>(shop.posed.initial_values, shop.offset());
    round = {};
    verdict.reset();

    KeptJacobian lower{{mesh, partition, Effort::answer}};
    const Solved answer = solve(lower, guess);
    saved.note(mesh);
    task.team().progress().begin_error_bars();
    KeptJacobian higher{{plan.reference(), partition, Effort::reference},
                        [&] { return lower.current; }};
    const Solved reference = solve(higher, answer.snapshot);
    guess = reference.snapshot;

    verdict.emplace(shop, task.survey, shop.posed.problem, 0, 0, answer, reference);
    verdict->fill(round);
    round.answer->trace.error += newton_error();
    judge(verdict->task());
    return round.error;
  }

  Task judged_task() const override { return verdict->task(); }

  double newton_error() const
  {
    return std::max(newton_error_per_tolerance * tolerance, shop.rounding());
  }

  Solved solve(KeptJacobian &jacobian, const SnapshotPointer &start)
  {
    SnapshotPointer result;
    try
    {
      result = by_newton(jacobian, start, most_steady_jacobians);
    }
    catch (const NoConvergence &failure)
    {
      run.log.detail("  Newton's method fails from the guess, so it takes steps in a false time");
      result = by_false_time(jacobian, start);
      if (!result)
        throw RunError(text("Newton's method did not converge: ", failure.what(),
                            ". The problem may have no solution; if it has one, give a closer "
                            "guess as Problem/Initial values, approach it with Time/End, or smooth "
                            "a term that jumps with u"));
    }
    const Cells &cells = jacobian.current->cells();
    range = cells.range(result->on(cells));
    shop.set_size(largest_size_in(range));
    return {result, jacobian.current};
  }

  SnapshotPointer by_newton(KeptJacobian &jacobian, const SnapshotPointer &start,
                            const int most_jacobians)
  {
    return solve_stage(
        jacobian, start, nullptr,
        {newton_error(), slowest_steady_contraction, shortest_steady_step, most_jacobians});
  }

  SnapshotPointer solve_stage(KeptJacobian &jacobian, const SnapshotPointer &start,
                              Inertia *inertia, const NewtonControl &control)
  {
    const auto data = [&](const Jacobian &own) { return own.loads_of(shop.posed.problem); };
    return solve_by_newton(shop, {shop, 0, data, inertia}, shop.shared_problem(), Blend(start),
                           control, jacobian);
  }

  /// Null if that fails too.
  SnapshotPointer by_false_time(KeptJacobian &steady, SnapshotPointer state)
  {
    const HeatContent content(shop.posed.problem, shop.laws, {});
    const StartRule plain;
    const double first_rate = slowest_mode * task.survey.central_diffusion().smallest_eigenvalue() /
                              std::pow(task.problem().domain().extent().diameter(), 2);
    double rate = first_rate;
    for (int step = 1, n_taken = 0;
         step <= most_false_steps && rate < highest_false_rate * first_rate; ++step)
    {
      KeptJacobian jacobian{steady.place};
      jacobian.place.rate = rate;
      Inertia inertia(content, shop.laws, state, 0, plain);
      try
      {
        state =
            solve_stage(jacobian, state, &inertia,
                        {std::max(newton_error(), error_of_false_steps * shop.size()),
                         slowest_steady_contraction, shortest_false_step, most_false_jacobians});
        rate /= change_of_rate;
      }
      catch (const NoConvergence &)
      {
        rate *= change_of_rate * change_of_rate;
        continue;
      }
      try
      {
        if (++n_taken % false_steps_per_try == 0)
          return by_newton(steady, state, most_false_jacobians);
      }
      catch (const NoConvergence &)
      {
        // The steps go on.
      }
    }
    return nullptr;
  }

  Workshop shop;
  /// The last round's reference.
  SnapshotPointer guess;
  /// Of its values.
  Interval range = {0, 0};
  std::optional<Verdict> verdict;
};
} // namespace

Outcome solve_nonlinear(const Evolving &evolving, Run &run)
{
  PDDSPARSE_ASSERT(evolving.task.settings.time.end == 0 && evolving.problem.load().evolves());
  return NewtonTrial(evolving, run).outcome();
}
} // namespace PDDSparse::internal
