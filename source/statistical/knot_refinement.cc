// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/discretisation/refinement.h>
#include <pddsparse/settings/keys.h>
#include <pddsparse/statistical/estimate.h>
#include <pddsparse/statistical/knot_refinement.h>
#include <pddsparse/subdomain/from_knots.h>

namespace PDDSparse::internal
{
namespace
{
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
  KnotRefinement(const StatisticalContext &context, const double target)
    : context(context), given(context.settings.decomposition), target(target),
      plan(MeshPlan::make(context, target, GridRule::for_even_knots)),
      knots_per_side(static_cast<int>(
          given.knots_per_side.value_or(std::max(6., 1.6 * n_digits(context, target) + 1))))
  {
  }

  KnotDiscretisation run()
  {
    if (given.knots_per_side && given.subdomain_degree && given.subdomain_cells &&
        is_early_stop(context.settings))
    {
      build();
      return current;
    }
    // Paths need their share of the time too.
    const std::string remedy = refine_to_target(
        *plan, *this, context.settings.method.rows == Settings::Rows::deterministic ? 1 : 0.5);
    current.error->remedy = remedy;
    return current;
  }

private:
  double estimate(MeshPlan & /*plan*/) override
  {
    reference.reset();
    build();
    reference = solve_finer();
    const Mesh &mesh = current.subdomains->mesh();
    context.log.line("  ", mesh.grid().n_squares[0], " x ", mesh.grid().n_squares[1], " squares, ",
                     count_text(current.skeleton->n_knots()), " knots, degree ", mesh.degree(),
                     ", ", count_text(current.subdomains->n_dofs()),
                     " DoFs: error of interpolation ", current.error->of_interpolation,
                     ", of subdomains ", current.error->of_subdomains);
    return current.error->bound.largest(context.team);
  }

  /// The defect shows the knots' shortest waves truly only if the cells resolve them, across the
  /// line and along it. Otherwise passes overshoot on those waves, or crawl.
  int degree_for_defect() const
  {
    const std::shared_ptr<const Mesh> mesh = plan->mesh();
    const double n_intervals = knots_per_side - 1;
    const double along =
        context.problem.domain().is_rectangle()
            ? 1.3 * n_intervals * mesh->degree() / (mesh->most_nodes_per_side() - 1)
            : std::min(n_intervals, 7.) + 4;
    return std::min(12, static_cast<int>(std::ceil(std::max(std::sqrt(3 * n_intervals), along))));
  }

  void build()
  {
    current.operators.reset();
    if (context.is_on_defect() && plan->raise_degree(degree_for_defect()))
    {
      current.subdomains.reset();
      finer_subdomains.reset();
    }
    if (!partition)
      partition = std::make_shared<const Partition>(context.problem.domain(), plan->mesh()->grid(),
                                                    context.team);
    if (!current.subdomains)
    {
      const Stopwatch stopwatch;
      current.subdomains = std::make_shared<const Subdomains>(
          context.problem, plan->mesh(), partition, Subdomains::AdditionalData());
      current.seconds_to_factorise = stopwatch.seconds();
    }
    const double usual = given.interpolation == Settings::Interpolation::rbf
                             ? 0.5
                             : polynomial_extension(knots_per_side);
    current.skeleton = make_skeleton(
        partition, current.subdomains->mesh(),
        {knots_per_side, given.interpolation, given.stencil_extension.value_or(usual)});
    if (!context.keeps_operators)
      return;
    current.operators = std::make_shared<Operators>();
    current.operators->skeleton = current.skeleton;
    current.operators->subdomains = current.subdomains;
  }

  /// Returns the best solution that it computed.
  Solution solve_finer()
  {
    current.solve.reset();
    if (!finer_subdomains)
      finer_subdomains = std::make_shared<const Subdomains>(
          context.problem, plan->reference(), partition, Subdomains::AdditionalData());
    const int more_knots = knots_per_side + std::max(3, knots_per_side / 6);
    const auto finer_skeleton = make_skeleton(
        partition, finer_subdomains->mesh(),
        {more_knots, Settings::Interpolation::polynomial, polynomial_extension(more_knots)});
    if (current.operators)
    {
      current.operators->finer_subdomains = finer_subdomains;
      current.operators->finer_skeleton = finer_skeleton;
    }
    return estimate_error(context, current, finer_subdomains, *finer_skeleton);
  }

  /// Refines each part that is large, and not dwarfed by the other: poor knots spoil the squares'
  /// data, and poor cells spoil the rows.
  std::string refine(MeshPlan & /*plan*/) override
  {
    const DiscretisationError &error = *current.error;
    const double worst = std::max(error.of_interpolation, error.of_subdomains);
    const auto matters = [&](const double part)
    { return part >= std::min(worst, std::max(0.45 * target, 0.03 * worst)); };

    // On a shape knots crowd as cells do, which is how they reach a singularity: more knots
    // everywhere come only once the cells are good.
    const bool are_knots_graded = !context.problem.domain().is_rectangle();
    const bool wants_cells =
        matters(error.of_subdomains) ||
        (are_knots_graded && error.of_interpolation > 0.6 * last_interpolation_error &&
         has_added_knots);
    const bool has_finer_mesh =
        wants_cells &&
        plan->refine(*reference, 2 * (are_knots_graded ? worst : error.of_subdomains) / target, {});
    const bool wants_knots =
        matters(error.of_interpolation) &&
        !(are_knots_graded && has_finer_mesh && error.of_interpolation < 5 * error.of_subdomains);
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
    // Rows are dense in a patch's knots, so squares stay small.
    if ((knots_per_side > 64 || plan->is_crowded()) && !given.knots_per_side && double_grid())
      knots_per_side = std::max(knots_per_side / 2 + 1, std::min(knots_per_side, 12));
    return "";
  }

  int next_knots(const double reduction) const
  {
    const double growth = std::clamp(std::pow(reduction, 1. / 7), 1.2, 2.);
    const double n_edges = std::max(1., current.skeleton->n_knots() / knots_per_side);
    const double most =
        std::min<double>(limits::rbf_knots_per_side, std::max(24., std::sqrt(4e6 / n_edges)));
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

  const StatisticalContext &context;
  const Settings::Decomposition &given;
  double target;
  std::unique_ptr<MeshPlan> plan;
  int knots_per_side;
  std::shared_ptr<const Partition> partition;
  std::shared_ptr<const Subdomains> finer_subdomains;
  KnotDiscretisation current;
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

KnotDiscretisation discretise(const StatisticalContext &context, const double target)
{
  std::optional<KnotDiscretisation> reused = reuse_operators(context, target);
  return reused ? std::move(*reused) : KnotRefinement(context, context.with_room(target)).run();
}
} // namespace PDDSparse::internal
