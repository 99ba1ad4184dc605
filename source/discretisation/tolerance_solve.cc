// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/watchdog.h>
#include <pddsparse/discretisation/features.h>
#include <pddsparse/discretisation/pilot.h>
#include <pddsparse/discretisation/refinement.h>
#include <pddsparse/discretisation/round.h>
#include <pddsparse/discretisation/saved_trace.h>
#include <pddsparse/discretisation/tolerance_solve.h>
#include <pddsparse/exceptions.h>

#include <utility>

namespace PDDSparse::internal
{
namespace
{
/// A square counts among the worst from this share of the largest error on.
constexpr double share_of_worst_places = 0.1;
/// A misfit on the walls that so many halvings did not lower is a layer.
constexpr int rounds_that_show_layers = 2;
/// An iteration that takes more than this share of the tolerance leaves too little for the cells.
constexpr double most_share_of_iteration = 0.4;

struct KeptLevels : KeptOperators
{
  Level level;
  Level reference_level;
};

class ToleranceSolve : Trial
{
public:
  ToleranceSolve(const Task &task, Run &run, const TraceSolver::Maker &make_solver)
    : task(task), run(run), make_solver(make_solver), tolerance(task.tolerance()),
      saved(task.team(), run.checkpoint)
  {
  }

  Outcome outcome()
  try
  {
    const bool reuses_levels = try_kept_levels();
    std::string remedy;
    if (!reuses_levels)
    {
      const Means means{run.time_limit, MemoryBudget(task)};
      const std::unique_ptr<MeshPlan> plan =
          MeshPlan::make(task.survey, task.settings.decomposition, run.load.with_room(tolerance),
                         GridRule::for_speed, means);
      saved.restore(*plan);
      remedy = refine_to_target(*plan, *this, means);
    }
    saved.save();

    const bool has_round = round.answer.has_value();
    Outcome outcome = has_round ? outcome_of_round() : std::move(last_outcome.value());
    if (has_round && (run.load.keeps_operators || reuses_levels))
      outcome.operators = kept_levels();
    if (outcome.summary.budget.total > tolerance)
      outcome.fall_short(remedy);
    return outcome;
  }
  catch (const RunError &)
  {
    saved.save();
    throw;
  }

private:
  Outcome outcome_of_round()
  {
    Outcome outcome = round.outcome(task);
    if (round.error > tolerance)
      outcome.worst_place = round.bound.place_of_largest(task.team(), task.probes);
    return outcome;
  }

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
    // This mesh is only on trial, and must not replace one that was saved for this load.
    solve_answer([&] { return reloaded(kept->level); });
    judge_by([&] { return reloaded(kept->reference_level); });
    return round.error <= tolerance;
  }

  double estimate(MeshPlan &plan) override
  {
    const std::shared_ptr<const Mesh> mesh = plan.mesh();
    const std::shared_ptr<const Mesh> finer = plan.reference();
    if (!partition || partition->grid().n_squares != mesh->grid().n_squares)
      partition =
          std::make_shared<const Partition>(task.problem().domain(), mesh->grid(), task.team());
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
    last_outcome.reset();
    return round.error;
  }

  void keep_answer(const bool is_wanted) override
  {
    if (is_wanted)
      last_outcome = outcome_of_round();
  }

  void fall_back() override
  {
    if (!last_outcome)
      return;
    round = {};
    earlier.reset();
  }

  std::string refine(MeshPlan &plan) override
  {
    if (std::string remedy = remedy_for_iterations(); !remedy.empty())
      return remedy;
    if (n_stalled_rounds >= rounds_that_show_layers)
      if (std::string remedy = round.unseen->remedy_for_layers(task.team()); !remedy.empty())
        return remedy;

    const double shown = round.shown.largest(task.team());
    if (round.of_cusps.size > std::max(shown, most_share_of_iteration * tolerance))
      return round.of_cusps.remedy;
    const bool is_refined =
        refine_cells(plan, *round.reference->solution, shown,
                     round.shown.places_above(std::max(plan.target, share_of_worst_places * shown)),
                     *round.unseen);
    const bool wants_squares =
        is_refined ? plan.is_crowded() : task.settings.decomposition.subdomain_cells.has_value();
    if (!(wants_squares && plan.double_grid()) && !is_refined)
      return plan.remedy();
    saved.note(plan.mesh());
    return "";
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
    std::shared_ptr<const Subdomains> loaded;
    std::tie(round.reference_level, loaded) = of_reference();
    if (!round.reference_level.solver && round.level.solver)
      round.reference_level.solver =
          round.level.solver->for_reference(*round.reference_level.discretisation);
    round.reference = solve(round.reference_level, loaded,
                            round.reference_level.discretisation->trace_of(*round.answer->solution),
                            Effort::reference);
    round.judge(task, run, run.load.with_room(tolerance), earlier_error);
    n_stalled_rounds = round.unseen->largest >
                               progress_share * std::exchange(earlier_unseen, round.unseen->largest)
                           ? n_stalled_rounds + 1
                           : 0;
    earlier_error = round.error;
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

  /// What to change if it is the iterations that keep the error up, since no mesh would then help.
  std::string remedy_for_iterations()
  {
    const Trace &trace = round.answer->trace;
    if (task.settings.linear_solver.residual_reduction)
    {
      const Vector right_hand_side =
          round.level.discretisation->right_hand_side(round.answer->solution->subdomains());
      Vector undone =
          round.level.solver->solve(task, run, right_hand_side, trace.values, Effort::reference)
              .values;
      add(-1, trace.values, undone);
      if (task.team().max(largest_magnitude(undone)) > most_share_of_iteration * tolerance)
        return "lower Residual reduction, or set it to auto";
    }
    // Coarse cells can make a trap worse than it is, so finer ones get one try.
    if (round.of_blindness > most_share_of_iteration * tolerance && ++n_blind_rounds > 1)
      return remedy_for_trap() + (task.settings.method.solver == Settings::Solver::global
                                      ? ""
                                      : ", or try Solver = global");
    if (round.of_iterations - round.of_blindness >
        most_share_of_iteration * std::max(tolerance, round.error))
      return trace.remedy.empty() ? round.reference->trace.remedy : trace.remedy;
    return "";
  }

  std::shared_ptr<KeptLevels> kept_levels() const
  {
    auto kept = std::make_shared<KeptLevels>();
    kept->level = round.level;
    kept->reference_level = round.reference_level;
    return kept;
  }

  const Task &task;
  Run &run;
  const TraceSolver::Maker &make_solver;
  double tolerance;
  SavedTrace saved;
  std::shared_ptr<const Partition> partition;
  Round round;
  /// Of the round before, while the next is under way.
  std::optional<Outcome> last_outcome;
  std::optional<Solution> earlier;
  double earlier_error = HUGE_VAL;
  int n_blind_rounds = 0;
  /// The latest rounds in which the unseen error did not fall.
  int n_stalled_rounds = 0;
  double earlier_unseen = HUGE_VAL;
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
