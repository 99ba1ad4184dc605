// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/limits.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/one_pass/iteration.h>
#include <pddsparse/one_pass/knots.h>
#include <pddsparse/one_pass/one_pass.h>

#include <utility>

namespace PDDSparse::internal
{
namespace
{
using namespace one_pass;

/// A path is given up after this many steps if the user allows no solve.
constexpr std::uint32_t steps_before_failing = 20000;
constexpr int usual_most_iterations = 2000;

// Ranks and stacks must agree to a thousandth of the tolerance, so the iteration goes to this share
// of it. However loose that is, six digits cost only a few iterations more.
constexpr double goal_per_tolerance = 2e-4;
constexpr double goal_per_size = 1e-6;
/// It aims no lower than this share of the floor that rounding sets.
constexpr double goal_per_rounding = 0.1;
// A stalled iteration is put down to the paths only if its error is above both of these shares.
// Below the first it may be rounding, and below the second it does no harm.
constexpr double stall_per_size = 1e-9;
constexpr double stall_per_tolerance = 1e-3;

double error_goal(const Aim &aim)
{
  return std::min(goal_per_tolerance * aim.tolerance, goal_per_size * aim.size);
}

class OnePass : public TraceSolver
{
public:
  OnePass(const Settings &settings,
          const std::function<std::shared_ptr<const KnotSet>()> &make_knots,
          const trajectory::Backend &backend)
    : knots(make_knots()),
      kind_of_rows(settings.method.rows), options{backend, settings.monte_carlo.seed,
                                                  settings.monte_carlo.paths.value_or(
                                                      knots->traits().n_paths),
                                                  may_solve() ? steps_before_solving
                                                              : steps_before_failing}
  {
    make_rows();
  }

  /// For the reference of `answer`.
  OnePass(const OnePass &answer, const TraceSystem &finer)
    : knots(answer.knots->of(finer)), kind_of_rows(answer.kind_of_rows), options(answer.options),
      inverse(can_factorise() ? answer.inverse : Inverse::cycle),
      preconditioner(answer.is_exact ? std::nullopt
                                     : answer.preconditioner->at_higher_degree(knots))
  {
    if (answer.is_exact)
      solve_all_patches();
    else if (!preconditioner)
      make_rows();
  }

  std::unique_ptr<TraceSolver> for_reference(const TraceSystem &finer) const override
  {
    return std::make_unique<OnePass>(*this, finer);
  }
  bool serves_reference() const override { return true; }

  Trace solve(const Aim &aim, const Run &run, const Vector &right_hand_side,
              const std::optional<Vector> &guess, const Effort effort) override
  {
    PDDSPARSE_ASSERT(has_size(right_hand_side, knots->n_owned()));
    const Settings::LinearSolver &given = aim.settings.linear_solver;
    IterationGoal goal = {
        std::max(error_goal(aim) / hidden_factor(aim.trapping), goal_per_rounding * aim.rounding),
        aim.reduction, static_cast<int>(given.maximum_iterations.value_or(usual_most_iterations)),
        has_last_resort() && !knots->traits().has_large_patches,
        given.preconditioner == Settings::Preconditioner::multilevel};
    if (effort == Effort::reference)
    {
      goal.reduction.reset();
      goal.most_iterations = std::max(goal.most_iterations, usual_most_iterations);
    }

    Trace trace{guess.value_or(Vector(knots->n_owned(), 0.)), {}};
    const double seconds_on_rows = std::exchange(seconds_to_set_up, 0);
    stopwatch.lap();
    IterationResult result =
        iterate(system, *preconditioner, right_hand_side, goal, run.time_limit, trace.values);
    if (has_last_resort() && have_paths_failed(aim, result) &&
        result.n_iterations < goal.most_iterations)
    {
      const int n_lost = result.n_iterations;
      inverse = can_factorise() ? Inverse::factors : Inverse::cycle;
      run.log.detail("  the iteration stalls, so all patches are solved",
                     can_factorise() ? ", and G is factorised" : "");
      solve_all_patches();
      goal.is_impatient = false;
      result =
          iterate(system, *preconditioner, right_hand_side, goal, run.time_limit, trace.values);
      result.n_iterations += n_lost;
    }
    if (result.end == IterationResult::too_slow &&
        (have_paths_failed(aim, result) || result.n_iterations >= goal.most_iterations))
      throw RunError(text("GMRES did not converge: the error is still about ", result.error,
                          " after ", result.n_iterations, " iterations; ",
                          result.n_iterations >= goal.most_iterations
                              ? "raise Linear solver/Maximum iterations, or "
                              : "",
                          remedy_for_paths()));

    trace.error = std::max(result.error,
                           std::min(hidden_factor(aim.trapping) * result.error, error_goal(aim)));
    trace.reduction = std::clamp(result.reduction, limits::least_reduction, limits::most_reduction);
    trace.remedy = result.end == IterationResult::out_of_time
                       ? "the Time limit stopped the iteration; raise it"
                       : (have_paths_failed(aim, result)
                              ? "the iteration stalls; " + remedy_for_paths()
                              : "rounding errors are of that size; raise Tolerance");
    trace.phase.name = "one pass";
    trace.phase.iterations = result.n_iterations;
    trace.phase.seconds = {seconds_on_rows + std::exchange(seconds_to_set_up, 0), stopwatch.lap(),
                           0};
    if (effort == Effort::answer)
      count_work(aim, trace.phase);
    return trace;
  }

  Trace correction(const Aim &aim, const Run &run, const Vector &defect,
                   const Vector & /*right_hand_side*/, const Effort effort) override
  {
    Trace trace = solve(aim, run, defect, std::nullopt, effort);
    trace.reduction =
        std::clamp(error_goal(aim) / aim.size, limits::least_reduction, limits::most_reduction);
    return trace;
  }

  std::optional<KnotReport> report(const Vector &trace, const bool with_system) const override
  {
    const GreenFunction &green = preconditioner->green_function();
    KnotReport result;
    for (const std::uint32_t n_steps : green.n_steps())
      result.rows.push_back({n_steps > 0 ? options.n_paths + 0. : 0.,
                             static_cast<double>(n_steps) / options.n_paths});
    if (!with_system)
      return result;
    result.system = {std::vector<SparseRow>(trace.size()), green.g().apply(trace)};
    for (std::size_t knot = 0; knot < trace.size(); ++knot)
      green.g().matrix().for_each_in(knot,
                                     [&](const int column, const double value)
                                     {
                                       result.system.rows[knot].columns.push_back(column);
                                       result.system.rows[knot].values.push_back(value);
                                     });
    result.numbers = knots->halo().global_numbers([](int) { return true; });
    return result;
  }

  std::uint64_t take_patch_solves() override { return std::exchange(n_patch_solves, 0); }

private:
  bool may_solve() const { return kind_of_rows != Settings::Rows::monte_carlo; }

  bool can_factorise() const { return n_all_knots <= knots->traits().most_factorised; }
  /// Whether a stalled iteration could get a better preconditioner.
  bool has_last_resort() const
  {
    return may_solve() && (!is_exact || (inverse == Inverse::cycle && can_factorise()));
  }

  std::string remedy_for_paths() const
  {
    return may_solve() ? "set Solver = global"
                       : "set Rows = auto, which solves the patches where paths fail";
  }

  /// Whether the iteration ended far above rounding errors, and not for want of time.
  static bool have_paths_failed(const Aim &aim, const IterationResult &result)
  {
    return (result.end == IterationResult::too_slow ||
            result.end == IterationResult::at_rounding) &&
           !(result.error <= std::max(stall_per_size * aim.size + aim.rounding_of_islands,
                                      stall_per_tolerance * aim.tolerance));
  }

  std::vector<KnotRange> patches_that(const PatchChoice &are_wanted) const
  {
    std::vector<KnotRange> patches;
    for (std::size_t part = 0; part < system.n_parts(); ++part)
      for (const KnotRange &patch : knots->patches(part))
        if (are_wanted(patch))
          patches.push_back(patch);
    return patches;
  }

  void make_rows()
  {
    if (kind_of_rows == Settings::Rows::deterministic)
      return solve_all_patches();
    const auto is_solved = [&](const KnotRange &patch)
    { return kind_of_rows == Settings::Rows::hybrid && knots->is_near_boundary(patch); };
    Rows rows(knots->n_owned());
    walked = walk_rows(*knots, std::not_fn(is_solved), options, rows);
    std::vector<KnotRange> to_solve = patches_that(is_solved);
    to_solve.insert(to_solve.end(), walked.trapped.begin(), walked.trapped.end());
    complete(std::move(rows), to_solve);
  }

  void solve_all_patches()
  {
    complete(Rows(knots->n_owned()), patches_that([](const KnotRange &) { return true; }));
    is_exact = true;
  }

  /// Solves the patches that have no rows yet, and makes the preconditioner.
  void complete(Rows rows, const std::vector<KnotRange> &to_solve)
  {
    const Team &team = system.team();
    if (team.any(!to_solve.empty()))
    {
      if (!may_solve())
        throw RunError(
            text("the patch round ",
                 team.text_of_largest(to_solve.empty() ? 0 : 1,
                                      to_solve.empty() ? "" : knots->place_of(to_solve[0])),
                 " traps its paths: they do not leave it in ", steps_before_failing,
                 " steps; use more Subdomains, or ", remedy_for_paths()));
      knots->solve_patches(to_solve, rows);
      n_patch_solves += to_solve.size();
    }
    preconditioner.emplace(knots, std::move(rows), inverse);
    seconds_to_set_up += stopwatch.lap();
  }

  /// Paths count for the first load only.
  void count_work(const Aim &aim, Summary::Phase &phase)
  {
    const GreenFunction &green = preconditioner->green_function();
    const WalkReport own = std::exchange(walked, {});
    const Vector sums =
        system.team().sum(Vector{static_cast<double>(own.n_paths), static_cast<double>(own.n_steps),
                                 static_cast<double>(own.n_redone_jobs),
                                 static_cast<double>(green.g().matrix().n_entries())});
    const double most_steps = system.team().max(static_cast<double>(own.n_steps));
    phase.paths = static_cast<std::uint64_t>(sums[0]);
    phase.steps = static_cast<std::uint64_t>(sums[1]);
    phase.redone_jobs = static_cast<std::uint64_t>(sums[2]);
    phase.nonzeros = static_cast<std::uint64_t>(sums[3]);
    phase.imbalance = phase.imbalance_of_ownership =
        sums[1] > 0 ? most_steps * system.team().n_ranks() / sums[1] - 1 : 0;
    if (aim.settings.linear_solver.estimate_condition.value_or(false))
      phase.condition = green.g().condition_estimate();
  }

  Stopwatch stopwatch;
  std::shared_ptr<const KnotSet> knots;
  const TraceSystem &system = knots->system();
  Settings::Rows kind_of_rows;
  WalkOptions options;
  double n_all_knots = system.team().sum(static_cast<double>(knots->n_owned()));
  Inverse inverse = Inverse::cycle;
  std::optional<one_pass::PathPreconditioner> preconditioner;
  /// Whether all rows are from solves.
  bool is_exact = false;
  WalkReport walked;
  std::uint64_t n_patch_solves = 0;
  double seconds_to_set_up = 0;
};
} // namespace

unsigned automatic_paths(const Equation &equation, const Mesh &mesh)
{
  // Rows grow with the knots of a side. From about this many on, half the paths save more than the
  // few iterations that they cost in a plain medium.
  constexpr int long_rows = 24;
  // Among zones the coarse space does not rest on the paths, and more save no iteration.
  return equation.domain().has_zones() || (equation.is_brownian() && mesh.is_continuous() &&
                                           mesh.most_nodes_per_side() > long_rows)
             ? usual_paths / 2
             : usual_paths;
}

std::unique_ptr<TraceSolver>
make_one_pass(const Settings &settings,
              const std::function<std::shared_ptr<const KnotSet>()> &make_knots,
              const trajectory::Backend &backend)
{
  return std::make_unique<OnePass>(settings, make_knots, backend);
}

std::unique_ptr<TraceSolver> make_one_pass(const Settings &settings,
                                           const Discretisation &discretisation,
                                           const trajectory::Backend &backend)
{
  return make_one_pass(
      settings, [&] { return std::make_shared<const Knots>(discretisation); }, backend);
}
} // namespace PDDSparse::internal
