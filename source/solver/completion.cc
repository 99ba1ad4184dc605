// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/discretisation/extremes.h>
#include <pddsparse/one_pass/one_pass.h>
#include <pddsparse/settings/keys.h>
#include <pddsparse/solver/completion.h>
#include <pddsparse/statistical/path_setup.h>
#include <pddsparse/subdomain/deal_ii_subdomains.h>

#include <sys/resource.h>

namespace PDDSparse::internal
{
namespace
{
/// Past this many knots `rows.csv` is written only if the user asks.
constexpr std::uint64_t most_knots_for_rows = 100000;

// A key that the method does not read still gets a value that would serve.
constexpr unsigned unread_knots_per_side = 16;
constexpr double unread_stencil_extension = 0.5;
constexpr unsigned unread_table_cells = 32;
/// The time that diffusion takes across a square, over the time step.
constexpr double unread_steps_per_square = 256;

double peak_memory_mb()
{
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1024;
}

void warn_of_jumps(const Load &load, Summary &summary)
{
  if (const std::vector<BoundaryJump> &jumps = load.boundary_jumps(); !jumps.empty())
    summary.warnings.insert(summary.warnings.begin(),
                            text("Boundary values jump at ", point_text(jumps.front().point),
                                 jumps.size() > 1 ? " and elsewhere" : "",
                                 "; within a thousandth of the domain's width of a jump, the "
                                 "tolerance holds only at probes"));
}

void warn_of_unresolved(const UnresolvedPoints &unresolved, Summary &summary)
{
  if (unresolved.points.empty())
    return;
  const SingularPoint &worst = *std::min_element(unresolved.points.begin(), unresolved.points.end(),
                                                 [](const SingularPoint &a, const SingularPoint &b)
                                                 { return a.exponent < b.exponent; });
  summary.warnings.insert(
      summary.warnings.begin(),
      text("where materials meet at ", point_text(worst.at),
           ", u goes as the distance to the power ", std::setprecision(2), worst.exponent,
           ", which is too steep for the smallest cells; within ", unresolved.radius,
           " of that point",
           unresolved.points.size() > 1 ? text(" and of ", unresolved.points.size() - 1, " more")
                                        : "",
           ", the tolerance holds only at probes"));
}

void warn_of_probes_on_wells(const Task &task, Summary &summary)
{
  for (std::size_t i = 0; i < task.probes.size(); ++i)
    for (const PointSource &source : task.problem().load().point_sources())
      if (const Settings::Coordinates &typed = task.settings.output.probes[i];
          2 * distance(Point{typed[0], typed[1]}, source.at) < distance(task.probes[i], source.at))
        summary.warnings.insert(summary.warnings.begin(),
                                text("Output/Probes: u is infinite on the point source at ",
                                     point_text(source.at), ", so that probe has the value at ",
                                     point_text(task.probes[i]),
                                     "; put it at the well's own radius"));
}

void warn_of_cut_squares(const Problem &problem, const Partition &partition, Summary &summary)
{
  double n_cut = 0;
  for (std::size_t i = 0; i < partition.n_owned(); ++i)
    n_cut += is_whole(problem, partition.grid(), partition.squares()[i]) ? 0 : 1;
  if (n_cut = partition.team().sum(n_cut); n_cut > 0 && problem.load().evolves())
    summary.warnings.insert(
        summary.warnings.begin(),
        "Decomposition/Elements: in time and with nonlinear terms, deal.II's serve "
        "only on a rectangle with values all round. Our cut elements took their place");
  else if (n_cut > 0)
    summary.warnings.insert(
        summary.warnings.begin(),
        text("Decomposition/Elements: walls",
             problem.domain().has_zones() || !problem.load().point_sources().empty()
                 ? ", interfaces or wells"
                 : "",
             " cut ", count_text(n_cut), " of the ", count_text(partition.n_squares()),
             " squares. Those have our cut elements, since deal.II's need whole squares"));
}
} // namespace

template <std::size_t dim>
void describe_run(const Settings &settings, const Team &team, const Run &run, Results<dim> &results)
{
  Summary &summary = results.summary;
  summary.solver = value_text(settings, "Method", "Solver");
  summary.scheme = results.has_knots ? value_text(results.settings, "Method", "Scheme") : "none";
  summary.rows = results.has_knots ? value_text(settings, "Method", "Rows") : "none";
  summary.backend = run.backend.name();
  summary.stack = chosen_stack(settings) == Settings::Stack::epetra ? "epetra" : "tpetra";
  summary.ranks = team.n_ranks();
  summary.threads = team.n_threads();
  summary.patch_solves =
      static_cast<std::uint64_t>(team.sum(static_cast<double>(run.n_patch_solves)));
  summary.reuses_operators = run.load.earlier_operators && results.operators;
  summary.peak_memory_mb = team.max(peak_memory_mb());
}

template void describe_run(const Settings &, const Team &, const Run &, Results<3> &);

void complete_execution(const Settings &settings, const Team &team, const Summary &summary,
                        Settings &used)
{
  used.linear_solver.stack = chosen_stack(settings);
  used.execution.threads = team.n_threads();
  used.output.write_rows = used.output.write_rows.value_or(summary.knots <= most_knots_for_rows);

  if (!used.domain.mesh_file.empty())
    used.domain.mesh_file = std::filesystem::absolute(used.domain.mesh_file).string();
  for (auto *files : {&used.problem.fields, &used.problem.cell_fields})
    for (auto &field : *files)
      field.second = std::filesystem::absolute(field.second).string();
}

void complete_summary(const Task &task, const Run &run, Outcome &outcome)
{
  const Solution &solution = outcome.solution;
  Summary &summary = outcome.summary;
  summary.subdomains = static_cast<std::uint64_t>(solution.partition().n_squares());
  summary.dofs = static_cast<std::uint64_t>(solution.subdomains().n_dofs());
  report_extremes(solution, summary);
  describe_run(task.settings, task.team(), run, outcome);
  summary.elements = solution.mesh().is_continuous() ? "tensor" : "cut";
  if (task.settings.decomposition.elements == Settings::Elements::deal_ii)
  {
    if (solution.mesh().is_continuous() || !task.problem().load().evolves())
      summary.elements = value_text(task.settings, "Decomposition", "Elements");
    warn_of_cut_squares(task.problem(), solution.partition(), summary);
  }
  warn_of_jumps(outcome.problem().load(), summary);
  warn_of_probes_on_wells(task, summary);
  warn_of_unresolved(solution.mesh().unresolved, summary);
}

void complete_settings(const Task &task, Outcome &outcome)
{
  const auto resolve = [](auto &key, const auto &value) { key = key.value_or(value); };
  Settings &used = outcome.settings;
  const Grid &grid = outcome.solution.mesh().grid();
  const double diffusion = task.problem()
                               .diffusion_near(task.team(), grid.point({0, 0}, {0.5, 0.5}))
                               .largest_eigenvalue();
  resolve(used.decomposition.knots_per_side, unread_knots_per_side);
  resolve(used.decomposition.stencil_extension, unread_stencil_extension);
  used.monte_carlo = with_defaults(used.monte_carlo);
  resolve(used.monte_carlo.warm_up_time_step,
          grid.side(0) * grid.side(1) / (unread_steps_per_square * diffusion));
  resolve(used.monte_carlo.table_cells, unread_table_cells);
  resolve(used.monte_carlo.paths,
          used.method.scheme == Settings::Scheme::one_pass
              ? automatic_paths(task.problem().equation(), outcome.solution.mesh())
              : usual_paths);

  const KrylovControl control = krylov_control(task);
  // No one number serves all solves of a run that takes many.
  if (task.problem().load().evolves())
    used.linear_solver.residual_reduction = task.settings.linear_solver.residual_reduction;
  else
    resolve(used.linear_solver.residual_reduction, control.reduction);
  resolve(used.linear_solver.estimate_condition, used.method.scheme != Settings::Scheme::one_pass);
  used.linear_solver.maximum_iterations = control.most_iterations;
  complete_execution(task.settings, task.team(), outcome.summary, used);
}
} // namespace PDDSparse::internal
