// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/settings/keys.h>
#include <pddsparse/statistical/pass.h>
#include <pddsparse/statistical/sampling.h>
#include <pddsparse/subdomain/from_knots.h>

namespace PDDSparse::internal
{
namespace
{
trajectory::Method method_of(const Settings::MonteCarlo &options, const std::uint32_t number,
                             const trajectory::Partner partner)
{
  trajectory::Method method;
  method.integrator = options.integrator == Settings::Integrator::euler
                          ? trajectory::Integrator::euler
                          : trajectory::Integrator::gobet_menozzi;
  if (options.integrator == Settings::Integrator::spheres)
    method.integrator = trajectory::Integrator::spheres;
  method.partner = partner;
  method.seed = options.seed;
  method.pass = number;
  return method;
}

double variance_reduction(const Team &team, const std::vector<RowStatistics> &rows)
{
  Vector variances = {0, 0};
  for (const RowStatistics &row : rows)
    variances = {variances[0] + row.plain_variance, variances[1] + row.variance};
  variances = team.sum(variances);
  return variances[1] > 0 ? variances[0] / variances[1] : 1;
}
} // namespace

Pass::Pass(const Task &task, const PathSetup &setup, const std::uint32_t number,
           const Control &control, const Vector &time_steps, const trajectory::Partner partner)
  : task(task), setup(setup), known_system(control.system),
    tallies(task.problem(), setup.discretisation().subdomains->mesh(), setup.skeleton(),
            *setup.tables(),
            {method_of(setup.options(), number, partner), time_steps, setup.wall_step_shares(),
             control.knot_values, control.defect})
{
}

// Checkpoints know a pass by this text, so it is part of their format.
std::string Pass::label() const
{
  const Mesh &mesh = setup.discretisation().subdomains->mesh();
  Settings used;
  mesh.record(used.decomposition);
  std::string keys =
      text(mesh.grid().n_squares[0], " ", mesh.grid().n_squares[1], " ", mesh.degree(), " ",
           setup.skeleton().data().knots_per_side, " ", *setup.options().table_cells);
  for (const char *key : {"Subdomain cells", "Extra cell lines", "Refined cells"})
    keys += " " + value_text(used, "Decomposition", key);
  const std::shared_ptr<const Defect> &defect = tallies.data().defect;
  return text("pass ", method().pass, ", integrator ", static_cast<int>(method().integrator),
              ", partner ", static_cast<int>(method().partner), ", defect ",
              defect ? defect->share() : 0, ", walls ",
              mesh.is_continuous() ? 0 : setup.wall_accuracy(), ", cells ", checksum(keys));
}

Summary::Phase Pass::sample(const Run &run, const std::string &name, const PathCounts &n_paths)
{
  return sample_rows(task, run, setup.skeleton(), tallies, n_paths, name, label());
}

PassResult Pass::solve() const
{
  const Skeleton &skeleton = setup.skeleton();
  const Vector &control = tallies.data().knot_values;
  Summary::Phase phase;
  Stopwatch stopwatch;
  Equations equations = tallies.equations(setup.given_rows(), !known_system);
  phase.seconds.rows = stopwatch.lap();

  const auto system =
      known_system ? known_system
                   : std::make_shared<const KnotSystem>(skeleton, equations.rows, task.settings);
  const KrylovResult found = system->solve(Matrix(equations.right_hand_side), krylov_control(task));
  const Vector correction = skeleton.halo().with_ghosts(found.solution.values());
  Vector undone =
      iteration_error(task.settings.linear_solver, *system, equations.right_hand_side, correction);
  if (!task.settings.output.write_system)
    equations = {};
  for (std::size_t knot = 0; knot < equations.rows.size(); ++knot)
    equations.right_hand_side[knot] += equations.rows[knot].times(control);

  Vector values = control;
  add(1, correction, values);
  std::vector<RowStatistics> rows = tallies.statistics(correction, !known_system);
  phase.nonzeros = static_cast<std::uint64_t>(system->n_nonzeros());
  phase.iterations = found.n_iterations;
  phase.seconds.solve = stopwatch.lap();

  Solution solution = solve_squares(skeleton, setup.discretisation().subdomains, values);
  phase.seconds.subdomains = stopwatch.lap();
  phase.variance_reduction = variance_reduction(task.team(), rows);
  phase.error = error_at_knots(task, skeleton.positions(), values);
  return {std::move(values),
          std::move(solution),
          system,
          std::move(equations),
          std::move(rows),
          found.solution.values(),
          std::move(undone),
          task.team().sum(tallies.own_steps()),
          phase};
}

PathCounts Pass::usual_counts() const
{
  // It is G that needs most of the paths.
  const bool is_halved = known_system && !task.settings.monte_carlo.warm_up_paths;
  return setup.for_each_knot(*setup.options().warm_up_paths / (is_halved ? 2 : 1));
}

double Pass::steps_to_reach(const PathCounts &n_paths, const PassResult &earlier) const
{
  PDDSPARSE_ASSERT(n_paths.size() == earlier.rows.size());
  double steps = 0;
  for (int knot = 0; knot < setup.skeleton().n_owned(); ++knot)
    if (const RowStatistics &row = earlier.rows[knot]; n_paths[knot] > tallies.n_paths(knot))
      steps += static_cast<double>(n_paths[knot] - tallies.n_paths(knot)) * row.steps_per_path *
               row.time_step / tallies.data().time_steps[knot];
  return task.team().sum(steps);
}
} // namespace PDDSparse::internal
