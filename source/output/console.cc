// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/output/console.h>
#include <pddsparse/problem/laws.h>
#include <pddsparse/settings/keys.h>

#include <iomanip>

namespace PDDSparse::internal
{
namespace
{
/// A part of the budget below this share of the total is not shown.
constexpr double least_shown_share = 1e-9;

/// Of ids, loops, materials and probes.
constexpr std::size_t most_shown = 10;

std::string figure_text(const Summary::Figure &figure)
{
  return text(std::setprecision(9), figure.value,
              figure.error_bar ? text(" +- ", std::setprecision(2), *figure.error_bar) : "");
}

bool has_both_ways(const Summary::BoundaryFlux &flux)
{
  return flux.leaving.value > flux.leaving.error_bar.value_or(0) &&
         flux.entering.value > flux.entering.error_bar.value_or(0);
}

void print_totals(const Log &log, const Summary &summary)
{
  for (std::size_t k = 0;
       k < summary.loops.size() && summary.loops.size() > 1 && summary.loops.size() <= most_shown;
       ++k)
  {
    const Summary::Loop &loop = summary.loops[k];
    log.line("Outflow through loop ", k, ", from ", point_text({loop.lower[0], loop.lower[1]}),
             " to ", point_text({loop.upper[0], loop.upper[1]}), ": ",
             figure_text({loop.flux.outflow, loop.flux.error_bar}));
  }
  log.line("Total source: ", figure_text(summary.total_source));
  if (summary.absorbed && summary.absorbed->value != 0)
    log.line("Taken by drift and reaction: ", figure_text(*summary.absorbed));
  if (summary.storing)
  {
    if (const std::optional<Summary::Figure> &heat = summary.history.back().stored_heat)
      log.line("Stored heat: ", figure_text(*heat));
    log.line("Growth of the stored heat: ", figure_text(*summary.storing));
  }
  if (summary.balance)
    log.line("Balance of sources and outflows: ", std::setprecision(2), summary.balance->value);
  if (summary.energy)
    log.line("Energy: ", figure_text(*summary.energy));
  if (summary.materials.size() > most_shown)
    return log.line("The values of u in ", summary.materials.size(),
                    " materials are in materials.csv");
  for (const Summary::Material &material : summary.materials)
    log.line("u in ", material.name.empty() ? "the rest" : material.name, ": mean ",
             figure_text(material.mean), ", least ",
             material.least ? figure_text(*material.least) : "infinite", ", largest ",
             material.largest ? figure_text(*material.largest) : "infinite");
}

void print_phases(const Log &log, const Summary &summary, const std::string &parts)
{
  PDDSPARSE_ASSERT(!summary.phases.empty());
  std::vector<std::vector<std::string>> rows = {{"phase", "paths", "steps", "nonzeros", "cond.",
                                                 "iter.", "var. red.", "rows (s)", "solve (s)",
                                                 parts + " (s)"}};
  if (summary.phases.front().error)
    rows[0].insert(rows[0].end(), {"max error", "RMS error", "in tol."});
  for (const Summary::Phase &phase : summary.phases)
  {
    rows.push_back({phase.name, count_text(static_cast<double>(phase.paths)),
                    text(static_cast<double>(phase.steps)),
                    count_text(static_cast<double>(phase.nonzeros)),
                    phase.condition ? text(*phase.condition) : "-", text(phase.iterations),
                    text(phase.variance_reduction), seconds_text(phase.seconds.rows),
                    seconds_text(phase.seconds.solve), seconds_text(phase.seconds.subdomains)});
    if (phase.error)
      rows.back().insert(rows.back().end(), {text(phase.error->max), text(phase.error->rms),
                                             text(100 * phase.error->within_tolerance, "%")});
  }
  print_table(log, rows);
}

void print_sharing(const Log &log, const Summary &summary)
{
  Summary::Phase all;
  for (const Summary::Phase &phase : summary.phases)
    add_round(phase, all);
  if (summary.ranks > 1 && all.steps > 0)
    log.line("Imbalance of the paths ", std::lround(100 * all.imbalance), "%; ",
             count_text(static_cast<double>(all.stolen_jobs)), " jobs ran on another rank");
  if (all.redone_jobs > 0)
    log.line(count_text(static_cast<double>(all.redone_jobs)),
             " jobs failed, and ran again on the CPU");
}

void print_method(const Settings &settings, const Team &team, const Run &run)
{
  std::string method = value_text(settings, "Method", "Solver");
  const bool is_one_pass = settings.method.scheme == Settings::Scheme::one_pass;
  const bool has_paths = settings.method.rows != Settings::Rows::deterministic;
  if (settings.method.solver == Settings::Solver::pddsparse)
    method += (is_one_pass || has_paths ? ", " + value_text(settings, "Method", "Scheme") : "") +
              ", " + value_text(settings, "Method", "Rows") + " rows" +
              (has_paths && !is_one_pass ? ", " + value_text(settings, "Monte Carlo", "Integrator")
                                         : "") +
              (has_paths ? ", " + run.backend.name() : "");
  run.log.line("by ", method, ", on ", team.n_ranks(), " x ", team.n_threads(),
               " (ranks x threads)");
}

void print_budget(const Log &log, const Summary::Budget &budget)
{
  const std::vector<std::pair<const char *, std::optional<double>>> parts = {
      {"noise", budget.noise},
      {"time step", budget.time_step},
      {"defect", budget.defect.value_or(0)},
      {"unexplained", budget.unexplained.value_or(0)},
      {"tables", budget.tables},
      {"interpolation", budget.interpolation},
      {"subdomains", budget.subdomains},
      {"linear solver", budget.linear_solver}};
  std::vector<std::string> texts;
  for (const auto &[name, size] : parts)
    if (!size || *size > least_shown_share * budget.total)
      texts.push_back(text(name, " ", size ? text(*size) : "not measured"));
  log.line("Largest error bar ", budget.total, texts.empty() ? "" : ": ", joined(texts, ", "));
}
} // namespace

std::string seconds_text(const double seconds)
{
  return text(std::fixed, std::setprecision(2), seconds);
}

void print_table(const Log &log, const std::vector<std::vector<std::string>> &rows)
{
  std::vector<std::size_t> widths;
  for (const std::vector<std::string> &row : rows)
  {
    widths.resize(std::max(widths.size(), row.size()), 0);
    for (std::size_t i = 0; i < row.size(); ++i)
      widths[i] = std::max(widths[i], row[i].size());
  }
  log.line("");
  for (const std::vector<std::string> &row : rows)
  {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i)
      line += text("  ", i == 0 ? std::left : std::right, std::setw(static_cast<int>(widths[i])),
                   row[i]);
    log.line(line);
  }
  log.line("");
}

void print_opening(const Task &task, const Run &run)
{
  const Settings &settings = task.settings;
  const Box box = task.problem().domain().bounding_box();
  run.log.line("Solving a ", Laws(task.problem()).is_nonlinear() ? "nonlinear " : "", "problem in ",
               value_text(settings, "Problem", "Form"), " form, with ",
               task.problem().equation().has_constant_operator() ? "constant" : "varying",
               " coefficients, on a ", value_text(settings, "Domain", "Shape"), " from ",
               point_text(box.lower), " to ", point_text(box.upper),
               task.problem().domain().interior().is_revolved ? ", turned round the y axis" : "",
               ", to a tolerance of ", settings.method.tolerance);
  if (settings.time.end > 0)
    run.log.line("from t = 0 to ", exact_text(settings.time.end));
  if (const Domain &domain = task.problem().domain(); !domain.interfaces().empty())
    run.log.line("in ", count_text(task.problem().equation().n_zones()), " zones, with ",
                 count_text(static_cast<double>(task.survey.singular_points().all().size())),
                 " junctions of their interfaces");
  print_method(settings, task.team(), run);
}

void print_opening(const space::Task &task, const Run &run)
{
  const space::Model &model = task.model();
  const bool is_constant = std::all_of(model.media.begin(), model.media.end(),
                                       std::mem_fn(&space::Medium::has_uniform_operator));
  run.log.line("Solving a ", model.is_nonlinear() ? "nonlinear " : "", "problem in ",
               value_text(task.settings, "Problem", "Form"), " form, with ",
               is_constant ? "constant" : "varying", " coefficients, ",
               model.body.level ? "within " : "on ", "a box from ",
               point_text(model.body.box.lower), " to ", point_text(model.body.box.upper),
               ", to a tolerance of ", task.tolerance());
  if (model.has_time)
    run.log.line("from t = 0 to ", exact_text(task.settings.time.end));
  print_method(task.settings, task.team, run);
}

template <std::size_t dim>
void print_closing(const Log &log, const Results<dim> &outcome, const double offset)
{
  const Summary &summary = outcome.summary;

  print_phases(log, summary, dim == 2 ? "squares" : "cubes");
  log.line(count_text(static_cast<double>(summary.subdomains)),
           dim == 2 ? " squares, " : " cubes, ",
           outcome.has_knots ? count_text(static_cast<double>(summary.knots)) + " knots, " : "",
           count_text(static_cast<double>(summary.dofs)), " DoFs; ", duration_text(summary.seconds),
           ", ", count_text(summary.peak_memory_mb), " MB on the largest rank");
  if (summary.monte_carlo_rows > 0 && summary.deterministic_rows > 0)
    log.line(count_text(static_cast<double>(summary.monte_carlo_rows)), " Monte Carlo rows and ",
             count_text(static_cast<double>(summary.deterministic_rows)), " deterministic ones");
  if (summary.linear_solves > 0)
    log.line(summary.history.empty()
                 ? ""
                 : count_text(static_cast<double>(summary.time_steps)) + " time steps, ",
             count_text(static_cast<double>(summary.linear_solves)), " linear solves, ",
             count_text(static_cast<double>(summary.factorisations)), " factorisations");
  print_sharing(log, summary);
  if (!summary.history.empty())
    log.line("At t = ", exact_text(summary.history.back().time), ":");
  print_budget(log, summary.budget);
  log.line("Integral of u: ", std::setprecision(12), summary.integral);

  if (summary.boundary_fluxes.size() > most_shown)
    log.line("The outflow through ", summary.boundary_fluxes.size(),
             " boundary ids is in fluxes.csv");
  else
    for (const Summary::BoundaryFlux &flux : summary.boundary_fluxes)
      log.line("Outflow through id ", flux.id, ": ", figure_text({flux.outflow, flux.error_bar}),
               has_both_ways(flux) ? text("; ", figure_text(flux.leaving), " leaves, and ",
                                          figure_text(flux.entering), " enters")
                                   : "");
  print_totals(log, summary);
  const Vector &values = outcome.probe_values;
  for (std::size_t i = 0; i < std::min(values.size(), most_shown); ++i)
    log.line("u", point_text(outcome.probe_places[i]), " = ", std::setprecision(12),
             values[i] + offset, " +- ", std::setprecision(2), outcome.probe_bars[i]);
  if (values.size() > most_shown)
    log.line("and ", values.size() - most_shown, " more probes");
}

template void print_closing(const Log &, const Results<2> &, double);
template void print_closing(const Log &, const Results<3> &, double);
} // namespace PDDSparse::internal
