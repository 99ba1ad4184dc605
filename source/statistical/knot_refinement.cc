// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/discretisation/refinement.h>
#include <pddsparse/settings/keys.h>
#include <pddsparse/statistical/budgets.h>
#include <pddsparse/statistical/estimate.h>
#include <pddsparse/statistical/knot_refinement.h>
#include <pddsparse/subdomain/from_knots.h>

#include <utility>

namespace PDDSparse::internal
{
namespace
{
/// The finer knots that estimate the error are a sixth more, and at least three. Interpolation
/// converges geometrically, so that is enough for their own error to be small beside it.
constexpr int knots_per_extra_knot = 6;
constexpr int least_extra_knots = 3;

// Unless a line says otherwise, these were chosen by trial on the examples. Checkpoints hold no
// knots, so a change here keeps the paths of an older one from being used.
/// The first knots along a side, for each digit.
constexpr double knots_per_digit = 1.6;
/// The paper's, in sides.
constexpr double rbf_extension = 0.5;
/// Paths need their share of the time limit too.
constexpr double time_share_with_paths = 0.5;
// The degree that the defect needs. Along a line: so many nodes to an interval, or on cut elements
// so many more degrees than intervals, of which the interpolation has at most its own degree.
// Across: the root of so many times the intervals.
constexpr double nodes_per_interval = 1.3;
constexpr double extra_cut_degrees = 4;
constexpr double interpolation_degree = 7;
constexpr double squared_degree_per_interval = 3;
constexpr int most_degree_for_defect = 12;
/// A part of the error is refined if it has the first share of the target, and the second of the
/// larger part.
constexpr double least_share_of_target = 0.45;
constexpr double least_share_of_worst = 0.03;
/// More knots have not helped if they leave this share of the error.
constexpr double futile_share = 0.6;
/// Graded knots gain from finer cells, unless their error is this many times the cells'.
constexpr double most_led_by_cells = 5;
/// The knots grow by a factor within these.
constexpr double least_growth = 1.2;
constexpr double most_growth = 2;
/// Rows are dense in a patch's knots. So a side gets no more than keeps knots squared times edges
/// below this, but may always have the next.
constexpr double most_dense_entries = 4e6;
constexpr double always_allowed_knots = 24;
/// Past this many knots on a side the squares are doubled, and keep at least the next.
constexpr int crowded_knots = 64;
constexpr int fewest_after_doubling = 12;

/// Enough for the interpolation to be centred up to a patch's corners.
double polynomial_extension(const int knots_per_side)
{
  return 3. / (knots_per_side - 1);
}

bool is_early_stop(const Settings &settings)
{
  return settings.method.rows != Settings::Rows::deterministic &&
         settings.monte_carlo.stop_after != Settings::StopAfter::production;
}

/// Refines knots and cells together, judged by solves with deterministic rows.
class KnotRefinement : Trial
{
public:
  KnotRefinement(const Task &task, Run &run, const double target)
    : task(task), run(run), given(task.settings.decomposition),
      target(target), means{run.time_limit, MemoryBudget(task)},
      plan(MeshPlan::make(task.survey, given, target, GridRule::for_even_knots, means)),
      knots_per_side(static_cast<int>(given.knots_per_side.value_or(std::max<double>(
          fewest_first_knots, knots_per_digit * n_digits(task.survey, target) + 1))))
  {
  }

  KnotDiscretisation result()
  {
    if (given.knots_per_side && given.subdomain_degree && given.subdomain_cells &&
        is_early_stop(task.settings))
    {
      build();
      return current;
    }

    const std::string remedy = refine_to_target(
        *plan, *this, means,
        task.settings.method.rows == Settings::Rows::deterministic ? 1 : time_share_with_paths);
    current.error->remedy = remedy;
    if (!task.survey.uses_ranges())
      judge_by_ranges();
    return current;
  }

private:
  /// The cells were chosen as release 0.2 chose them. They stay, for the checkpoint's paths, but
  /// what they miss of the data counts.
  void judge_by_ranges()
  {
    const Survey survey(task.problem(), task.team(), task.tolerance());
    if (Unseen(survey, current.solve->solution, task.probes, target).largest == 0)
      return;
    const std::shared_ptr<Mesh> finer = plan->reference();
    finer->goal = survey.quadrature_goal(target);
    finer_subdomains = std::make_shared<const Subdomains>(
        task.problem(), finer, partition, Subdomains::AdditionalData{given.elements});
    current.operators = {};
    solve_finer({task.settings, survey, task.probes});
    current.error->remedy = "the cells of the checkpoint, which release 0.2 chose, are too coarse "
                            "there; start afresh, without --resume";
  }

  double estimate(MeshPlan & /*plan*/) override
  {
    reference.reset();
    build();
    task.team().progress().begin_error_bars();
    reference = solve_finer(task);
    const Mesh &mesh = current.subdomains->mesh();
    run.log.detail("  ", mesh.grid().n_squares[0], " x ", mesh.grid().n_squares[1], " squares, ",
                   count_text(current.skeleton->n_knots()), " knots, degree ", mesh.degree(), ", ",
                   count_text(current.subdomains->n_dofs()), " DoFs: error of interpolation ",
                   current.error->of_interpolation, ", of subdomains ",
                   current.error->of_subdomains);
    last = {};
    return current.error->bound.largest(task.team());
  }

  void keep_answer(const bool is_wanted) override
  {
    if (!is_wanted)
      last = {};
  }

  void fall_back() override
  {
    current = std::exchange(last, {});
    finer_subdomains.reset();
    reference.reset();
  }

  int n_knots_per_side() const override { return knots_per_side; }

  /// The defect shows the knots' shortest waves truly only if the cells resolve them, across the
  /// line and along it. Otherwise passes overshoot on those waves, or crawl.
  int degree_for_defect() const
  {
    const std::shared_ptr<const Mesh> mesh = plan->mesh();
    const double n_intervals = knots_per_side - 1;
    const double along =
        mesh->is_continuous()
            ? nodes_per_interval * n_intervals * mesh->degree() / (mesh->most_nodes_per_side() - 1)
            : std::min(n_intervals, interpolation_degree) + extra_cut_degrees;
    return std::min(most_degree_for_defect,
                    static_cast<int>(std::ceil(
                        std::max(std::sqrt(squared_degree_per_interval * n_intervals), along))));
  }

  void build()
  {
    current.operators = {};
    current.is_shared = run.load.keeps_operators;
    if (is_on_defect(task.settings) && plan->raise_degree(degree_for_defect()))
    {
      current.subdomains.reset();
      finer_subdomains.reset();
    }
    if (!partition)
      partition = std::make_shared<const Partition>(task.problem().domain(), plan->mesh()->grid(),
                                                    task.team());
    if (!current.subdomains)
    {
      const Stopwatch stopwatch;
      current.subdomains = std::make_shared<const Subdomains>(
          task.problem(), plan->mesh(), partition, Subdomains::AdditionalData{given.elements});
      current.seconds_to_factorise = stopwatch.seconds();
    }
    const double usual = given.interpolation == Settings::Interpolation::rbf
                             ? rbf_extension
                             : polynomial_extension(knots_per_side);
    current.skeleton = make_skeleton(
        partition, current.subdomains->mesh(),
        {knots_per_side, given.interpolation, given.stencil_extension.value_or(usual)});
  }

  /// Returns the best solution that it computed.
  Solution solve_finer(const Task &judged)
  {
    current.solve.reset();
    if (!finer_subdomains)
      finer_subdomains = std::make_shared<const Subdomains>(
          task.problem(), plan->reference(), partition, Subdomains::AdditionalData{given.elements});
    const int more_knots =
        knots_per_side + std::max(least_extra_knots, knots_per_side / knots_per_extra_knot);
    const auto finer_skeleton = make_skeleton(
        partition, finer_subdomains->mesh(),
        {more_knots, Settings::Interpolation::polynomial, polynomial_extension(more_knots)});
    if (current.is_shared)
    {
      current.operators.finer_subdomains = finer_subdomains;
      current.operators.finer_skeleton = finer_skeleton;
    }
    return estimate_error(judged, run, current, finer_subdomains, *finer_skeleton, target);
  }

  /// Refines each part that is large, and not dwarfed by the other: poor knots spoil the squares'
  /// data, and poor cells spoil the rows.
  std::string refine(MeshPlan & /*plan*/) override
  {
    last = current;
    const DiscretisationError &error = *current.error;
    const double worst = std::max(error.of_interpolation, error.of_subdomains);
    const auto matters = [&](const double part)
    {
      return part >= std::min(worst, std::max(least_share_of_target * target,
                                              least_share_of_worst * worst));
    };

    // On a shape knots crowd as cells do, which is how they reach a singularity: more knots
    // everywhere come only once the cells are good.
    const bool are_knots_graded = !current.subdomains->mesh().is_continuous();
    const bool wants_cells =
        matters(error.of_subdomains) ||
        (are_knots_graded && error.of_interpolation > futile_share * last_interpolation_error &&
         has_added_knots);
    const bool has_finer_mesh =
        wants_cells && refine_cells(*plan, *reference,
                                    std::max(error.of_higher_degree,
                                             are_knots_graded ? error.of_interpolation : 0),
                                    {}, *error.unseen);
    const bool wants_knots = matters(error.of_interpolation) &&
                             !(are_knots_graded && has_finer_mesh &&
                               error.of_interpolation < most_led_by_cells * error.of_subdomains);
    const int more_knots =
        wants_knots ? next_knots(2 * error.of_interpolation / target) : knots_per_side;
    has_added_knots = more_knots > knots_per_side;
    last_interpolation_error = error.of_interpolation;

    const bool is_mesh_worst = worst == error.of_subdomains;
    const bool is_worst_stuck =
        is_mesh_worst ? !has_finer_mesh : !has_added_knots && !(are_knots_graded && has_finer_mesh);
    if ((!has_finer_mesh && !has_added_knots) || (is_worst_stuck && worst > target))
    {
      if ((is_mesh_worst ? given.subdomain_cells : given.knots_per_side) && double_grid())
        return "";
      return is_mesh_worst ? plan->remedy() : knot_remedy();
    }
    if (has_finer_mesh)
    {
      current.subdomains.reset();
      finer_subdomains.reset();
    }
    knots_per_side = more_knots;

    if ((knots_per_side > crowded_knots || plan->is_crowded()) && !given.knots_per_side &&
        double_grid())
      knots_per_side =
          std::max(knots_per_side / 2 + 1, std::min(knots_per_side, fewest_after_doubling));
    return "";
  }

  int next_knots(const double reduction) const
  {
    const double growth =
        std::clamp(std::pow(reduction, 1 / interpolation_degree), least_growth, most_growth);
    const double n_edges = std::max(1., current.skeleton->n_knots() / knots_per_side);
    const double most =
        std::min<double>(limits::rbf_knots_per_side,
                         std::max(always_allowed_knots, std::sqrt(most_dense_entries / n_edges)));
    const auto wanted =
        static_cast<int>(std::min(most, std::ceil((knots_per_side - 1) * growth) + 1));
    return given.knots_per_side ? knots_per_side : std::max(knots_per_side, wanted);
  }

  std::string knot_remedy() const
  {
    if (given.knots_per_side)
      return "raise Knots per side, or set it to auto";
    if (given.interpolation == Settings::Interpolation::rbf)
      return "set Interpolation = polynomial";
    return "the solution is too rough along a grid line there; choose Subdomains whose lines avoid "
           "that place, or set more Knots per side";
  }

  bool double_grid()
  {
    if (!plan->double_grid())
      return false;
    partition.reset();
    finer_subdomains.reset();
    current = {};
    return true;
  }

  const Task &task;
  Run &run;
  const Settings::Decomposition &given;
  double target;
  Means means;
  std::unique_ptr<MeshPlan> plan;
  int knots_per_side;
  std::shared_ptr<const Partition> partition;
  std::shared_ptr<const Subdomains> finer_subdomains;
  KnotDiscretisation current;
  /// What `current` was, while it is being refined.
  KnotDiscretisation last;
  std::optional<Solution> reference;
  bool has_added_knots = false;
  double last_interpolation_error = HUGE_VAL;
};
} // namespace

std::shared_ptr<const Skeleton> make_skeleton(const std::shared_ptr<const Partition> &partition,
                                              const Mesh &mesh,
                                              const Skeleton::AdditionalData &data)
{
  return std::make_shared<const Skeleton>(partition, data,
                                          [&](const Square &crossing, const int axis)
                                          { return mesh.knot_grading(crossing, axis); });
}

KnotDiscretisation discretise(const Task &task, Run &run, const double target)
{
  PDDSPARSE_ASSERT(target > 0);
  std::optional<KnotDiscretisation> reused = reuse_operators(task, run, target);
  return reused ? std::move(*reused)
                : KnotRefinement(task, run, run.load.with_room(target)).result();
}
} // namespace PDDSparse::internal
