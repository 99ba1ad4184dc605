// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/output/answers.h>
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

void print_sizes(const Log &log, const Summary &summary, const std::string &parts)
{
  log.line(count_text(static_cast<double>(summary.subdomains)), " ", parts, ", ",
           summary.knots > 0 ? count_text(static_cast<double>(summary.knots)) + " knots, " : "",
           count_text(static_cast<double>(summary.dofs)), " DoFs; ",
           count_text(summary.peak_memory_mb), " MB on the largest rank");
  if (summary.monte_carlo_rows > 0 && summary.deterministic_rows > 0)
    log.line(count_text(static_cast<double>(summary.monte_carlo_rows)), " Monte Carlo rows and ",
             count_text(static_cast<double>(summary.deterministic_rows)), " deterministic ones");
  if (summary.linear_solves > 0)
    log.line(summary.history.empty()
                 ? ""
                 : count_text(static_cast<double>(summary.time_steps)) + " time steps, ",
             count_text(static_cast<double>(summary.linear_solves)), " linear solves, ",
             count_text(static_cast<double>(summary.factorisations)), " factorisations");
}

Summary::Phase all_phases_of(const Summary &summary)
{
  Summary::Phase all;
  for (const Summary::Phase &phase : summary.phases)
    add_round(phase, all);
  return all;
}

void print_sharing(const Log &log, const Summary &summary)
{
  if (const Summary::Phase all = all_phases_of(summary); summary.ranks > 1 && all.steps > 0)
    log.line("Imbalance of the paths ", std::lround(100 * all.imbalance), "%; ",
             count_text(static_cast<double>(all.stolen_jobs)), " jobs ran on another rank");
}

void print_failed_jobs(const Log &log, const Summary &summary)
{
  if (const std::uint64_t n_jobs = all_phases_of(summary).redone_jobs; n_jobs > 0)
    log.line(count_text(static_cast<double>(n_jobs)), " jobs failed, and ran again on the CPU");
}

void print_task(const Log &log, const Settings &settings, const bool is_nonlinear,
                const std::string &place)
{
  const bool is_steady = settings.time.end == 0;
  log.line("Solving a ", is_steady ? "steady " : "", is_nonlinear ? "nonlinear " : "", "problem ",
           place, is_steady ? "" : ", from t = 0 to " + exact_text(settings.time.end));
}

void print_method(const Settings &settings, const bool is_constant, const Run &run)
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
  run.log.detail("in ", value_text(settings, "Problem", "Form"), " form, with ",
                 is_constant ? "constant" : "varying", " coefficients, to a tolerance of ",
                 settings.method.tolerance);
  run.log.detail("by ", method);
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
  const Domain &domain = task.problem().domain();
  const Box box = domain.extent();
  print_task(run.log, task.settings, Laws(task.problem()).is_nonlinear(),
             text("within the box from ", point_text(box.lower), " to ", point_text(box.upper),
                  domain.interior().is_revolved ? ", turned round the y axis" : ""));
  if (!domain.interfaces().empty())
    run.log.detail("in ", count_text(task.problem().equation().n_zones()), " zones, with ",
                   count_text(static_cast<double>(task.survey.singular_points().all().size())),
                   " junctions of their interfaces");
  print_method(task.settings, task.problem().equation().has_constant_operator(), run);
}

void print_opening(const space::Task &task, const Run &run)
{
  const space::Model &model = task.model();
  print_task(run.log, task.settings, model.is_nonlinear(),
             text("within the box from ", point_text(model.body.box.lower), " to ",
                  point_text(model.body.box.upper)));
  print_method(task.settings,
               std::all_of(model.media.begin(), model.media.end(),
                           std::mem_fn(&space::Medium::has_uniform_operator)),
               run);
}

template <std::size_t dim>
void print_closing(const Log &log, const Results<dim> &outcome, const double offset)
{
  const Summary &summary = outcome.summary;

  print_answers(log, outcome, offset);
  log.line("Solved with ",
           summary.history.empty()
               ? count_text(static_cast<double>(summary.dofs)) + " unknowns"
               : count_text(static_cast<double>(summary.time_steps)) + " time steps",
           " in ", duration_text(summary.seconds), ", on ", summary.ranks, " x ", summary.threads,
           " (ranks x threads)");
  print_failed_jobs(log, summary);
  if (log.level < Log::Level::details)
    return;

  print_phases(log, summary, dim == 2 ? "squares" : "cubes");
  print_sizes(log, summary, dim == 2 ? "squares" : "cubes");
  print_sharing(log, summary);
  print_budget(log, summary.budget);
}

template void print_closing(const Log &, const Results<2> &, double);
template void print_closing(const Log &, const Results<3> &, double);
} // namespace PDDSparse::internal
