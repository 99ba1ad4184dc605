// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/watchdog.h>
#include <pddsparse/discretisation/features.h>
#include <pddsparse/discretisation/pilot.h>
#include <pddsparse/discretisation/round_trial.h>
#include <pddsparse/discretisation/tolerance_solve.h>

#include <utility>

namespace PDDSparse::internal
{
namespace
{
struct KeptLevels : KeptOperators
{
  Level level;
  Level reference_level;
};

class ToleranceSolve : RoundTrial
{
public:
  ToleranceSolve(const Task &task, Run &run, const TraceSolver::Maker &make_solver)
    : RoundTrial(task, run), make_solver(make_solver)
  {
  }

  Outcome outcome()
  {
    const bool reuses_levels = try_kept_levels();
    Outcome outcome = reuses_levels ? outcome_of_round() : refined_outcome();
    if (round.answer && (run.load.keeps_operators || reuses_levels))
      outcome.operators = kept_levels();
    return outcome;
  }

private:
  /// Whether the first load's meshes serve this one too.
  bool try_kept_levels()
  {
    const auto kept = std::dynamic_pointer_cast<const KeptLevels>(run.load.earlier_operators);
    if (!kept)
      return false;
    const Mesh &finer = kept->reference_level.discretisation->mesh();
    if (hides_features({task.survey, tolerance, finer.degree(), BlindSpots::Seen::inherited},
                       finer) ||
        !kept->level.discretisation->subdomains().can_take_wells_of(task.problem()))
      return false;
    const auto reloaded = [&](const Level &level)
    {
      return std::pair(level, std::make_shared<const Subdomains>(
                                  task.problem(), level.discretisation->subdomains()));
    };
    const Watchdog watchdog(task.team(), run.time_limit);
    task.team().progress().begin_mesh();
    // This mesh is only on trial, and must not replace one that was saved for this load.
    solve_answer([&] { return reloaded(kept->level); });
    judge_by([&] { return reloaded(kept->reference_level); });
    return round.error <= tolerance;
  }

  double estimate(MeshPlan &plan) override
  {
    const std::shared_ptr<const Mesh> mesh = plan.mesh();
    const std::shared_ptr<const Mesh> finer = plan.reference();
    share_out(mesh->grid());
    Subdomains::Spares spares;
    Subdomains::Spares finer_spares;
    if (round.reference && &round.reference->solution->partition() == partition.get())
    {
      const Solution &answer = last_outcome ? last_outcome->solution : *round.answer->solution;
      spares = answer.subdomains().spares_for(*mesh);
      finer_spares = round.reference->solution->subdomains().spares_for(*finer);
      earlier = std::move(round.reference->solution);
    }
    round = {};
    solve_answer([&] { return build(mesh, spares); });
    saved.note(round.level.discretisation, round.answer->trace.values);
    judge_by([&] { return build(finer, finer_spares); });
    return round.error;
  }

  void fall_back() override
  {
    RoundTrial::fall_back();
    earlier.reset();
  }

  /// A level, and its squares with this load.
  using LoadedLevel = std::pair<Level, std::shared_ptr<const Subdomains>>;

  LoadedLevel build(std::shared_ptr<const Mesh> mesh, const Subdomains::Spares &spares)
  {
    Subdomains::AdditionalData data;
    data.elements = task.settings.decomposition.elements;
    data.with_neighbours = false;
    data.spares = spares;
    const auto squares =
        std::make_shared<const Subdomains>(task.problem(), std::move(mesh), partition, data);
    const auto discretisation =
        std::make_shared<const Discretisation>(squares, stack_of(task.settings), run.backend);
    return {{discretisation, nullptr}, squares};
  }

  void solve_answer(const std::function<LoadedLevel()> &of_answer)
  {
    const Stopwatch stopwatch;
    std::shared_ptr<const Subdomains> loaded;
    std::tie(round.level, loaded) = of_answer();
    const double seconds_on_squares = stopwatch.seconds();
    round.answer =
        solve(round.level, loaded, take_guess(*round.level.discretisation), Effort::answer);
    round.answer->trace.phase.seconds.subdomains += seconds_on_squares;
    round.knots =
        round.level.solver->report(round.answer->trace.values, task.settings.output.write_system);
    if (!run.load.keeps_operators && !task.settings.linear_solver.residual_reduction &&
        !round.level.solver->serves_reference())
      round.level.solver.reset();
  }

  void judge_by(const std::function<LoadedLevel()> &of_reference)
  {
    task.team().progress().begin_error_bars();
    std::shared_ptr<const Subdomains> loaded;
    std::tie(round.reference_level, loaded) = of_reference();
    if (!round.reference_level.solver && round.level.solver)
      round.reference_level.solver =
          round.level.solver->for_reference(*round.reference_level.discretisation);
    round.reference = solve(round.reference_level, loaded,
                            round.reference_level.discretisation->trace_of(*round.answer->solution),
                            Effort::reference);
    judge(task);
    run.n_patch_solves += round.reference_level.solver->take_patch_solves();
  }

  /// From the round before, or from the checkpoint.
  std::optional<Vector> take_guess(const Discretisation &discretisation)
  {
    const std::optional<Solution> solution = std::exchange(earlier, std::nullopt);
    return solution ? discretisation.trace_of(*solution) : saved.take_trace(discretisation);
  }

  LevelSolve solve(Level &level, const std::shared_ptr<const Subdomains> &loaded,
                   const std::optional<Vector> &guess, const Effort effort)
  {
    if (!level.solver)
      level.solver = make_solver(*level.discretisation);
    LevelSolve result(task, run, level, loaded, guess, effort);
    run.n_patch_solves += level.solver->take_patch_solves();
    return result;
  }

  std::shared_ptr<KeptLevels> kept_levels() const
  {
    auto kept = std::make_shared<KeptLevels>();
    kept->level = round.level;
    kept->reference_level = round.reference_level;
    return kept;
  }

  const TraceSolver::Maker &make_solver;
  std::optional<Solution> earlier;
};
} // namespace

Outcome solve_to_tolerance(const Task &task, Run &run, const TraceSolver::Maker &make_solver)
{
  PDDSPARSE_ASSERT(task.tolerance() > 0 && make_solver != nullptr);
  if (!task.problem().domain().has_zones())
    return ToleranceSolve(task, run, make_solver).outcome();
  const Survey sized = task.survey.with_size(pilot_size(task, run));
  return ToleranceSolve({task.settings, sized, task.probes}, run, make_solver).outcome();
}
} // namespace PDDSparse::internal
