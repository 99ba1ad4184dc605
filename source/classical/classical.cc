// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/classical/classical.h>
#include <pddsparse/classical/preconditioners.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/scheme/difference.h>
#include <pddsparse/scheme/mesh_plan.h>
#include <pddsparse/settings/keys.h>

namespace PDDSparse::internal
{
namespace
{
struct ClassicalSolve
{
  Solution solution;
  Summary::Phase phase;
  double n_unknowns;
};

bool uses_schwarz(const Settings &settings)
{
  return settings.method.solver == Settings::Solver::schur &&
         settings.linear_solver.preconditioner == Settings::Preconditioner::multilevel;
}

Preconditioner make_preconditioner(const Settings &settings, const Interface &interface)
{
  if (settings.method.solver == Settings::Solver::bddc)
    return make_bddc(interface);
  if (settings.method.solver == Settings::Solver::global)
    return make_global(interface);
  return uses_schwarz(settings) ? make_schwarz(interface) : Preconditioner();
}

ClassicalSolve solve(const Context &context, const std::shared_ptr<const Mesh> &mesh,
                     const std::shared_ptr<const Partition> &partition,
                     const KrylovControl &control)
{
  Summary::Phase phase;
  phase.name = value_text(context.settings, "Method", "Solver");
  Stopwatch stopwatch;
  Subdomains::AdditionalData data;
  data.with_neighbours = uses_schwarz(context.settings);
  const auto subdomains =
      std::make_shared<const Subdomains>(context.problem, mesh, partition, data);
  phase.seconds.subdomains = stopwatch.lap();

  const Interface interface(subdomains, stack_of(context.settings));
  const Preconditioner preconditioner = make_preconditioner(context.settings, interface);
  phase.seconds.rows = stopwatch.lap();

  const KrylovResult result = solve_interface(interface, preconditioner, control);
  if (!result.has_converged)
    throw RunError(text(phase.name, " did not converge: the residual did not fall by ",
                        control.reduction, " in ", control.most_iterations,
                        " iterations; see Linear solver/Maximum iterations, Residual reduction and "
                        "Preconditioner"));
  phase.iterations = result.n_iterations;
  phase.condition = result.condition > 0 ? std::optional(result.condition) : std::nullopt;
  phase.seconds.solve = stopwatch.lap();

  Solution solution = interface.solution(result.solution.values());
  phase.seconds.subdomains += stopwatch.lap();
  phase.seconds = slowest(context.team, phase.seconds);
  Vector sizes = {static_cast<double>(interface.unknowns().n_owned()), 0};
  for (std::size_t square = 0; square < interface.n_squares(); ++square)
    sizes[1] += std::pow(interface.nodes(square).size(), 2);
  sizes = context.team.sum(sizes);
  phase.nonzeros = static_cast<std::uint64_t>(sizes[1]);
  return {std::move(solution), phase, sizes[0]};
}

/// Over the squares' check points, since there are no knots.
std::optional<Summary::Error> error_of(const Context &context, const Solution &solution)
{
  if (!context.problem.has_exact_solution())
    return std::nullopt;
  std::vector<Vector> errors(solution.partition().n_owned());
  context.team.for_each(
      errors.size(),
      [&](const std::size_t square)
      {
        // A sample is enough, and spares the time that a long formula would add to the solver's.
        const PointSet all = solution.subdomains()[square].check_points();
        const auto stride =
            1 + 2 * static_cast<std::size_t>(static_cast<double>(all.size()) *
                                             solution.partition().n_squares() / 2e4);
        const Vector values = solution.values(square, all);
        for (std::size_t k = stride / 2; k < all.size(); k += stride)
          if (const Point fractions = all[k];
              std::min(fractions[0], fractions[1]) > 0 && std::max(fractions[0], fractions[1]) < 1)
            errors[square].push_back(values[k] -
                                     context.problem.exact_solution(solution.mesh().grid().point(
                                         solution.partition().squares()[square], fractions)));
      });
  Vector all;
  for (const Vector &own : errors)
    all.insert(all.end(), own.begin(), own.end());
  return error_summary(context, all);
}
} // namespace

KrylovResult solve_interface(const Interface &interface, const Preconditioner &preconditioner,
                             KrylovControl control)
{
  Vector scales = interface.diagonal();
  Vector inverse_scales = scales;
  for (std::size_t i = 0; i < scales.size(); ++i)
  {
    scales[i] = preconditioner ? std::sqrt(scales[i]) : 1;
    inverse_scales[i] = 1 / scales[i];
  }
  const auto scaled = [](const Preconditioner &function, const Vector &factors) -> LinearMap
  {
    return [=](const Matrix &vector) {
      return with_rows_scaled(Matrix(function(with_rows_scaled(vector, factors).values())),
                              factors);
    };
  };

  // A sliver's load is huge and easy. One Jacobi step takes it out of the norm that must fall.
  Vector load = interface.right_hand_side();
  Vector guess(load.size(), 0.);
  if (!interface.subdomains().problem().domain().is_rectangle())
  {
    std::transform(load.begin(), load.end(), interface.diagonal().begin(), guess.begin(),
                   std::divides<>());
    add(-1, interface.apply(guess), load);
  }

  control.is_symmetric = interface.is_symmetric();
  KrylovResult result = krylov_solve(
      interface.stack(), interface.team(),
      scaled([&](const Vector &values) { return interface.apply(values); }, inverse_scales),
      preconditioner ? scaled(preconditioner, scales) : LinearMap(),
      with_rows_scaled(Matrix(load), inverse_scales), control);
  result.solution = with_rows_scaled(result.solution, inverse_scales);
  result.solution.add(1, Matrix(guess));
  return result;
}

Outcome run_classical(const Context &context)
{
  const Settings::LinearSolver &given = context.settings.linear_solver;
  const double tolerance = context.settings.method.tolerance;
  const double usual = std::clamp(
      (uses_schwarz(context.settings) || context.settings.method.solver != Settings::Solver::schur
           ? 1e-3
           : 1e-5) *
          tolerance / context.survey.solution_size(),
      1e-14, 1e-5);
  KrylovControl control = {given.residual_reduction.value_or(usual),
                           static_cast<int>(given.maximum_iterations.value_or(5000))};

  const std::unique_ptr<MeshPlan> plan = MeshPlan::make(context, tolerance);
  std::shared_ptr<const Partition> partition;
  for (Stopwatch stopwatch;;)
  {
    if (!partition)
      partition = std::make_shared<const Partition>(context.problem.domain(), plan->mesh()->grid(),
                                                    context.team);
    ClassicalSolve answer = solve(context, plan->mesh(), partition, control);
    // The reference iterates further, so the difference holds the iteration's error too.
    const Solution reference = solve(context, plan->reference(), partition,
                                     {std::max(1e-14, std::min(usual, control.reduction) / 30),
                                      std::max(5000, control.most_iterations)})
                                   .solution;
    ErrorMap bound = subdomain_error(context, answer.solution, reference);
    bound.add(rounding_error(context));
    const double error = bound.largest(context.team);
    const Mesh &mesh = answer.solution.mesh();
    context.log.line("  ", mesh.grid().n_squares[0], " x ", mesh.grid().n_squares[1],
                     " squares, degree ", mesh.degree(), ", ",
                     count_text(answer.solution.subdomains().n_dofs()), " DoFs: error ", error);

    std::string remedy = error > tolerance ? plan->reason_to_stop(error, stopwatch.lap()) : "";
    if (error > tolerance && control.reduction > usual &&
        difference(context, answer.solution,
                   solve(context, plan->mesh(), partition, {usual, 5000}).solution)
                .largest(context.team) > 0.4 * tolerance)
      remedy = "lower Residual reduction, or set it to auto";
    if (error > tolerance && remedy.empty())
    {
      const bool is_refined = plan->refine(reference, 2 * error / tolerance);
      if ((is_refined ? plan->is_crowded()
                      : context.settings.decomposition.subdomain_cells.has_value()) &&
          plan->double_grid())
        partition.reset();
      if (is_refined || !partition)
        continue;
      remedy = plan->remedy();
    }

    answer.phase.error = error_of(context, answer.solution);
    Outcome outcome(context, std::move(answer.solution));
    outcome.settings.linear_solver.residual_reduction = control.reduction;
    outcome.summary.phases = {answer.phase};
    outcome.summary.boundary_fluxes =
        boundary_fluxes(outcome.solution, reference_outflows({&outcome.solution, &reference}));
    outcome.summary.interface_unknowns = static_cast<std::uint64_t>(answer.n_unknowns);
    outcome.summary.budget = {0, 0, 0, 0, error, 0, error};
    outcome.probe_bars = probe_bounds(context, *partition, bound);
    outcome.worst_place = bound.place_of_largest(context);
    if (error > tolerance)
      outcome.fall_short(remedy);
    return outcome;
  }
}
} // namespace PDDSparse::internal
