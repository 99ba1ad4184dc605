// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/exceptions.h>
#include <pddsparse/output/console.h>
#include <pddsparse/scheme/passes.h>
#include <pddsparse/scheme/schemes.h>
#include <pddsparse/settings/keys.h>
#include <pddsparse/solver/session.h>

#include <sys/resource.h>

namespace PDDSparse::internal
{
namespace
{
const Settings &checked(const Settings &settings)
{
  settings.check();
  return settings;
}

double peak_memory_mb()
{
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1024;
}

Outcome run(const Context &context)
{
  const Settings::Method &method = context.settings.method;
  if (method.rows == Settings::Rows::deterministic)
    return run_deterministic(context);
  return method.error_control == Settings::ErrorControl::per_row ? run_per_row(context)
                                                                 : run_propagated(context);
}
} // namespace

Session::Session(const Settings &settings, MPI_Comm communicator, GivenFields fields)
  : settings(checked(settings)), team(communicator, settings.execution.threads),
    domain(make_domain(settings.domain))
{
  const Stopwatch stopwatch;
  team.collectively(
      [&]
      {
        problem.emplace(settings.problem, *domain, std::move(fields));
        for (const Settings::Coordinates &probe : settings.output.probes)
          probes.push_back(point_in_domain("Output/Probes", {probe[0], probe[1]}));
        choose_backend();
      });
  survey.emplace(*problem, team);
  check_diffusion();
  seconds_to_check = stopwatch.seconds();
}

Point Session::point_in_domain(const std::string &key, const Point &point) const
{
  if (domain->contains(point))
    return point;
  const Point closest = domain->closest_boundary_point(point).point;
  const Box box = domain->bounding_box();
  if (!(std::abs(closest[0] - point[0]) <= 1e-10 * box.width(0) &&
        std::abs(closest[1] - point[1]) <= 1e-10 * box.width(1)))
    throw InputError(key + ": " + point_text(point) + " lies outside the domain");
  return closest;
}

void Session::check_diffusion() const
{
  if (!survey->diffusion_jumps().empty())
    throw InputError("Problem/Diffusion: it jumps at " +
                     point_text(survey->diffusion_jumps().front().point) +
                     ", and the method needs it to be continuous");
}

void Session::choose_backend()
{
  const int n_gpus =
      settings.execution.backend.value_or(Settings::Backend::cuda) == Settings::Backend::cuda
          ? trajectory::n_gpus()
          : 0;
  backend_kind = settings.execution.backend.value_or(n_gpus > 0 ? Settings::Backend::cuda
                                                                : Settings::Backend::simd);
  if (backend_kind != Settings::Backend::cuda)
    backend = backend_kind == Settings::Backend::scalar ? trajectory::make_scalar_backend()
                                                        : trajectory::make_simd_backend();
  else if (n_gpus == 0)
    throw InputError("Execution/Backend: cuda needs a GPU, its driver and a build with nvcc, and "
                     "no GPU was found; use auto or simd");
  else
    try
    {
      backend = trajectory::make_cuda_backend(team.rank_on_node() % n_gpus);
    }
    catch (const std::runtime_error &error)
    {
      throw RunError(text(error.what(), "; Execution/Backend = simd does without the GPU"));
    }
}

Outcome Session::solve() const
{
  const SerialBlas serial_blas;
  const Context context{settings, *problem, *survey, team, *backend, probes, log, {}};
  print_opening(context);
  Outcome outcome = run(context);
  complete(context, outcome);
  print_closing(context, outcome);
  return outcome;
}

void Session::complete(const Context &context, Outcome &outcome) const
{
  const Mesh &mesh = outcome.solution.mesh;
  Summary &summary = outcome.summary;
  summary.solver = value_text(settings, "Method", "Solver");
  summary.rows = value_text(settings, "Method", "Rows");
  summary.backend = backend->name();
  summary.ranks = team.n_ranks();
  summary.threads = team.n_threads();
  summary.subdomains = static_cast<std::uint64_t>(mesh.grid().size());
  summary.knots = outcome.skeleton ? static_cast<std::uint64_t>(Skeleton::n_knots(
                                         mesh.grid(), outcome.skeleton->data().knots_per_side))
                                   : 0;
  summary.dofs = static_cast<std::uint64_t>(mesh.n_dofs());
  summary.integral = outcome.solution.integral() +
                     problem->offset() * mesh.grid().box.width(0) * mesh.grid().box.width(1);
  summary.seconds = team.max(seconds_to_check + context.clock.seconds());
  summary.peak_memory_mb = team.max(peak_memory_mb());
  if (const std::vector<BoundaryJump> &jumps = problem->boundary_jumps(); !jumps.empty())
    summary.warnings.insert(summary.warnings.begin(),
                            text("Boundary values jump at ", point_text(jumps.front().point),
                                 jumps.size() > 1 ? " and elsewhere" : "",
                                 "; within a thousandth of the domain's width of a jump, the "
                                 "tolerance holds only at probes"));

  // A key that this method does not read still gets a value that would serve.
  Settings &used = outcome.settings;
  const Grid &grid = mesh.grid();
  const double diffusion = problem->diffusion(grid.point({0, 0}, {0.5, 0.5})).largest_eigenvalue();
  used.monte_carlo.warm_up_time_step =
      used.monte_carlo.warm_up_time_step.value_or(grid.side(0) * grid.side(1) / (256 * diffusion));
  used.monte_carlo.table_cells = used.monte_carlo.table_cells.value_or(32);
  const KrylovControl control = krylov_control(context);
  used.linear_solver.residual_reduction = control.reduction;
  used.linear_solver.maximum_iterations = control.most_iterations;
  used.monte_carlo = with_defaults(used.monte_carlo);
  used.execution.backend = backend_kind;
  used.execution.threads = team.n_threads();
  used.output.write_rows = used.output.write_rows.value_or(summary.knots <= 100000);
}
} // namespace PDDSparse::internal
