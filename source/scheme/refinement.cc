// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/scheme/grid_choice.h>
#include <pddsparse/scheme/mesh_choice.h>
#include <pddsparse/scheme/refinement.h>
#include <pddsparse/settings/keys.h>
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
  return settings.method.rows == Settings::Rows::monte_carlo &&
         settings.monte_carlo.stop_after != Settings::StopAfter::production;
}

class Refinement
{
public:
  Refinement(const Context &context, const double target)
    : context(context), given(context.settings.decomposition), target(target),
      mesh(first_mesh(context, first_grid(context.settings, context.problem, context.survey),
                      target)),
      knots_per_side(static_cast<int>(
          given.knots_per_side.value_or(std::max(6., 1.6 * n_digits(context, target) + 1))))
  {
  }

  Discretisation run()
  {
    const bool is_fixed = given.knots_per_side && given.subdomain_degree && given.subdomain_cells;
    for (Stopwatch stopwatch;;)
    {
      build();
      if (is_fixed && is_early_stop(context.settings))
        return current;
      const Solution reference = estimate();
      const double error = current.error->bound.largest(context.team);
      context.log.line("  ", mesh.grid().n_squares[0], " x ", mesh.grid().n_squares[1],
                       " squares, ", knots_per_side, " knots a side, degree ", mesh.degree(), ", ",
                       count_text(mesh.n_dofs()), " DoFs: discretisation error ", error);
      if (error <= target)
        return current;

      // Paths need their share of the time too. The next round may cost four times this one.
      const double share = context.settings.method.rows == Settings::Rows::monte_carlo ? 0.5 : 1;
      if (context.seconds_left(share) < 4 * context.team.max(stopwatch.lap()))
        current.error->remedy = "the Time limit stopped the refinement; raise it";
      else if (has_stalled(error))
        current.error->remedy = "rounding errors are of that size; raise Tolerance";
      else if (refine(reference))
        continue;
      return current;
    }
  }

private:
  void build()
  {
    if (!partition)
      partition = std::make_shared<const Partition>(mesh.grid(), context.team);
    if (!current.skeleton)
    {
      const double usual = given.interpolation == Settings::Interpolation::rbf
                               ? 0.5
                               : polynomial_extension(knots_per_side);
      current.skeleton = std::make_shared<const Skeleton>(
          partition, Skeleton::AdditionalData{knots_per_side, given.interpolation,
                                              given.stencil_extension.value_or(usual)});
    }
    if (!current.subdomains)
    {
      const Stopwatch stopwatch;
      current.subdomains = std::make_shared<const Subdomains>(context.problem, mesh, partition,
                                                              Subdomains::AdditionalData());
      current.seconds_to_factorise = stopwatch.seconds();
    }
  }

  /// Returns the best solution that it computed.
  Solution estimate()
  {
    if (!finer_subdomains)
      finer_subdomains.emplace(context.problem, reference_mesh(context, mesh, target), partition,
                               Subdomains::AdditionalData());
    KrylovControl control = krylov_control(context);
    control = {std::min(control.reduction, 1e-11), std::max(control.most_iterations, 2000)};
    const Skeleton &skeleton = *current.skeleton;
    const int more_knots = knots_per_side + std::max(3, knots_per_side / 2);
    const Skeleton finer_skeleton(partition, {more_knots, Settings::Interpolation::polynomial,
                                              polynomial_extension(more_knots)});

    current.solve.reset();
    Solution reference =
        solve_patchwise(context, finer_skeleton, *finer_subdomains, control).solution;
    const Solution higher_degree =
        solve_patchwise(context, skeleton, *finer_subdomains, control).solution;
    current.solve = solve_patchwise(context, skeleton, *current.subdomains, control);

    const ErrorMap of_subdomains = difference(context, current.solve->solution, higher_degree);
    ErrorMap of_interpolation = difference(context, higher_degree, reference);
    of_interpolation.include(edge_defect(context, *finer_subdomains, higher_degree));

    // If each refinement at least halves its error, twice the differences bound what is left.
    DiscretisationError error;
    error.bound = of_subdomains;
    error.bound.include(of_interpolation);
    std::fill(error.bound.by_square.begin(), error.bound.by_square.end(), rounding());
    std::fill(error.bound.at_probes.begin(), error.bound.at_probes.end(), rounding());
    error.bound.add(2, of_subdomains);
    error.bound.add(2, of_interpolation);
    error.of_subdomains = 2 * of_subdomains.largest(context.team);
    error.of_interpolation = 2 * of_interpolation.largest(context.team);
    error.reference_at_knots = values_at_knots(skeleton, reference);
    error.at_knots = values_at_knots(skeleton, higher_degree);
    for (int knot = 0; knot < skeleton.n_owned(); ++knot)
      error.at_knots[knot] =
          rounding() + 2 * std::abs(error.at_knots[knot] - error.reference_at_knots[knot]);
    current.error = std::move(error);
    return reference;
  }

  double rounding() const
  {
    return 1e-14 * context.survey.solution_size() + 4e-16 * std::abs(context.problem.offset());
  }

  bool has_stalled(const double error)
  {
    n_without_progress = error < 0.7 * least_error ? 0 : n_without_progress + 1;
    least_error = std::min(least_error, error);
    return error < 4 * rounding() ||
           (error < 1e-9 * context.survey.solution_size() && n_without_progress >= 2);
  }

  /// Refines each part that is large, and not dwarfed by the other: poor knots spoil the squares'
  /// data, and poor cells spoil the rows. Returns whether that can still help.
  bool refine(const Solution &reference)
  {
    DiscretisationError &error = *current.error;
    const double worst = std::max(error.of_interpolation, error.of_subdomains);
    const auto matters = [&](const double part)
    { return part >= std::min(worst, std::max(0.3 * target, 0.03 * worst)); };
    const std::optional<Mesh> finer =
        matters(error.of_subdomains)
            ? finer_mesh(context, mesh, reference, 2 * error.of_subdomains / target)
            : std::nullopt;
    const int more_knots = matters(error.of_interpolation)
                               ? next_knots(2 * error.of_interpolation / target)
                               : knots_per_side;

    const bool is_mesh_stuck = matters(error.of_subdomains) && !finer;
    const bool are_knots_stuck = matters(error.of_interpolation) && more_knots == knots_per_side;
    const double stuck = std::max(is_mesh_stuck ? error.of_subdomains : 0,
                                  are_knots_stuck ? error.of_interpolation : 0);
    if ((!finer && more_knots == knots_per_side) || (stuck > target && stuck == worst))
    {
      error.remedy = stuck == error.of_subdomains ? mesh_remedy(context.settings) : knot_remedy();
      return !given.subdomains &&
             (stuck == error.of_subdomains ? given.subdomain_cells : given.knots_per_side) &&
             double_grid();
    }
    if (finer)
    {
      mesh = *finer;
      current.subdomains.reset();
      finer_subdomains.reset();
    }
    if (more_knots != knots_per_side)
    {
      knots_per_side = more_knots;
      current.skeleton.reset();
    }
    // Rows and Schur complements are dense in a square's knots and nodes, so squares stay small.
    if (!given.subdomains &&
        (knots_per_side > 64 ||
         (mesh.most_nodes_per_side() > 350 && may_add_lines(context.settings))) &&
        !given.knots_per_side && double_grid())
      knots_per_side = knots_per_side / 2 + 1;
    return true;
  }

  int next_knots(const double reduction) const
  {
    const double growth = std::clamp(std::pow(reduction, 1. / 7), 1.2, 2.);
    const double most = std::min<double>(limits::rbf_knots_per_side,
                                         std::max(24., std::sqrt(2e6 / mesh.grid().size())));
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
    const Grid doubled = {mesh.grid().box,
                          {2 * mesh.grid().n_squares[0], 2 * mesh.grid().n_squares[1]}};
    if (doubled.size() > 1100)
      return false;
    const Mesh next = may_add_lines(context.settings) ? on_doubled_grid(mesh)
                                                      : first_mesh(context, doubled, target);
    if (next.n_dofs() > 3e6)
      return false;
    mesh = next;
    partition.reset();
    finer_subdomains.reset();
    current = {};
    return true;
  }

  const Context &context;
  const Settings::Decomposition &given;
  double target;
  Mesh mesh;
  int knots_per_side;
  std::shared_ptr<const Partition> partition;
  std::optional<Subdomains> finer_subdomains;
  Discretisation current;
  double least_error = HUGE_VAL;
  int n_without_progress = 0;
};
} // namespace

Discretisation discretise(const Context &context, const double target)
{
  return Refinement(context, target).run();
}
} // namespace PDDSparse::internal
