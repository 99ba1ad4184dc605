// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/limits.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/rows/table_error.h>
#include <pddsparse/rows/time_steps.h>
#include <pddsparse/statistical/budgets.h>
#include <pddsparse/statistical/path_setup.h>

namespace PDDSparse::internal
{
namespace
{
/// The paper's.
constexpr unsigned usual_warm_up_paths = 200;
constexpr unsigned usual_paths_per_job = 50;
/// The next pass's variance is about the knots of a side times this pass's squared error, so a
/// warm-up has this many paths for each.
constexpr int warm_up_paths_per_knot = 10;
/// Fewer paths say little about their variance.
constexpr double fewest_paths = 32;
/// The tables of all squares may have this many cells, which take a few gigabytes. A side may
/// always have the next.
constexpr double most_cells_in_all = 1.7e7;
constexpr double always_allowed_cells = 16;
// Cells along a side, chosen by trial on the examples: the fewest on a grid of up to so many
// squares, and half that on a larger one; the most for the mesh's sake; and how much the slope may
// change from one to the next.
constexpr unsigned fewest_table_cells = 8;
constexpr double small_grid = 400;
constexpr unsigned most_cells_for_mesh = 32;
constexpr double most_roughness = 0.3;
/// The tables' unit only keeps floats in range, so it serves for loads this many decades away.
constexpr double decades_of_unit = 6;

unsigned most_table_cells(const Grid &grid)
{
  return static_cast<unsigned>(std::clamp<double>(std::sqrt(most_cells_in_all / grid.size()),
                                                  always_allowed_cells, limits::table_cells));
}

/// Fine enough for the gradient of `solution`, if there is one.
unsigned default_table_cells(const Mesh &mesh, const Solution *solution)
{
  unsigned cells = mesh.grid().size() > small_grid ? fewest_table_cells / 2 : fewest_table_cells;
  while (2 * static_cast<int>(cells) <= mesh.most_nodes_per_side() &&
         2 * cells <= std::min(most_cells_for_mesh, most_table_cells(mesh.grid())))
    cells *= 2;
  while (solution != nullptr && 2 * cells <= most_table_cells(mesh.grid()) &&
         gradient_roughness(*solution, static_cast<int>(cells)) > most_roughness)
    cells *= 2;
  return cells;
}
} // namespace

Settings::MonteCarlo with_defaults(Settings::MonteCarlo options)
{
  options.warm_up_paths = options.warm_up_paths.value_or(usual_warm_up_paths);
  options.paths_per_job = options.paths_per_job.value_or(usual_paths_per_job);
  options.integrator = options.integrator.value_or(Settings::Integrator::gobet_menozzi);
  return options;
}

PathSetup::PathSetup(const Task &task, Run &run, KnotDiscretisation discretisation,
                     const AdditionalData &data)
  : task(task), run(run), chosen(std::move(discretisation)), data(data),
    keys(task.settings.monte_carlo)
{
  seconds.subdomains = chosen.seconds_to_factorise;
  if (const std::shared_ptr<const Tables> &kept = chosen.operators.tables; kept && !data.has_data)
  {
    keys.table_cells = kept->cells_per_side();
    if (std::abs(std::log10(kept->value_unit() / task.survey.solution_size())) < decades_of_unit)
      all_tables = kept;
  }
  if (!keys.table_cells)
    keys.table_cells =
        default_table_cells(chosen.subdomains->mesh(),
                            chosen.solve && data.has_data ? &chosen.solve->solution : nullptr);
  chosen.solve.reset();
  keys.warm_up_paths = keys.warm_up_paths.value_or(std::max<unsigned>(
      usual_warm_up_paths, warm_up_paths_per_knot * skeleton().data().knots_per_side));
  keys = with_defaults(keys);

  if (!all_tables)
    make_tables();
  prepare_rows();
}

void PathSetup::move_to(KnotDiscretisation balanced)
{
  PDDSPARSE_ASSERT(balanced.skeleton->n_knots() == skeleton().n_knots());
  chosen = std::move(balanced);
  seconds.subdomains += chosen.seconds_to_factorise;
  make_tables();
  prepare_rows();
}

void PathSetup::make_tables()
{
  const Stopwatch stopwatch;
  all_tables = own_tables = nullptr;
  all_tables = own_tables = std::make_shared<Tables>(
      task.problem(), skeleton(),
      Tables::AdditionalData{static_cast<int>(*keys.table_cells), task.survey.solution_size(),
                             data.wall_accuracy, data.has_data});
  seconds.rows += stopwatch.seconds();
}

void PathSetup::prepare_rows()
{
  const Tables &tables = *all_tables;
  const auto is_solved = [&](const Patch &patch)
  {
    // A patch that holds all the domain has no knots to estimate, and its paths may be very long.
    if (tables.has_flux_wall(patch) && skeleton().stencils(patch).columns.empty())
      return true;
    // Paths are biased, and steps dear, where they meet the boundary.
    return task.settings.method.rows == Settings::Rows::hybrid &&
           (tables.has_wall(patch) ||
            task.problem().domain().is_near_boundary(patch.box(skeleton().grid())));
  };
  const LoadedRows rows =
      solve_rows(run, skeleton(), *chosen.subdomains, chosen.operators.given_rows, is_solved);
  solved = {rows.matrix->rows, rows.right_hand_side};
  seconds.rows += rows.seconds;

  keys.warm_up_time_step = keys.warm_up_time_step.value_or(default_time_step(skeleton(), tables));
  time_steps = ladder_time_steps(skeleton(), tables, *keys.warm_up_time_step);
  for (int knot = 0; knot < skeleton().n_owned(); ++knot)
    time_steps[knot] = solved.rows[knot].columns.empty() ? time_steps[knot] : 0;
  wall_shares = internal::wall_step_shares(skeleton(), tables, time_steps);
  if (const double longest = longest_paths(skeleton(), tables, time_steps);
      longest > most_steps_per_path)
    throw InputError(
        text(task.settings.monte_carlo.warm_up_time_step ? "Monte Carlo/Warm-up time step"
                                                         : "Problem/Diffusion, Drift and Reaction",
             ": a path would take about ", longest, " steps, past the limit of ",
             most_steps_per_path, "; more Subdomains, or Rows = deterministic, would do"));
}

bool PathSetup::refine_tables()
{
  if (task.settings.monte_carlo.table_cells ||
      2 * *keys.table_cells > most_table_cells(skeleton().grid()))
    return false;
  *keys.table_cells *= 2;
  data.wall_accuracy /= 2;
  make_tables();
  return true;
}

void PathSetup::set_gradient(const Solution *solution)
{
  PDDSPARSE_ASSERT(data.has_data);
  const Stopwatch stopwatch;
  if (solution != nullptr)
    own_tables->set_gradient(*solution);
  else
    own_tables->drop_gradient();
  seconds.rows += stopwatch.seconds();
}

PathCounts PathSetup::for_each_knot(const std::uint64_t n_paths) const
{
  PathCounts counts(time_steps.size());
  for (std::size_t knot = 0; knot < counts.size(); ++knot)
    counts[knot] = time_steps[knot] > 0 ? n_paths : 0;
  return counts;
}

PathCounts PathSetup::in_whole_jobs(const Vector &n_paths) const
{
  PDDSPARSE_ASSERT(n_paths.size() == time_steps.size());
  PathCounts counts = for_each_knot(*keys.paths_per_job);
  for (std::size_t knot = 0; knot < counts.size(); ++knot)
    counts[knot] *= static_cast<std::uint64_t>(
        std::ceil(std::clamp(n_paths[knot], fewest_paths, most_paths) / *keys.paths_per_job));
  return counts;
}
} // namespace PDDSparse::internal
