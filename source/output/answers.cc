// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/output/answers.h>

#include <iomanip>
#include <numeric>

namespace PDDSparse::internal
{
namespace
{
/// Of ids, loops, materials and probes.
constexpr std::size_t most_shown = 10;

constexpr int digits_without_bar = 9;
constexpr int most_digits = 15;
constexpr int digits_past_bar = 2;

void print_rest(const Log &log, const std::size_t count, const char *things, const char *file)
{
  if (count > most_shown)
    log.line("", file, " has all ", count_text(static_cast<double>(count)), " ", things);
}

template <std::size_t dim>
void print_probes(const Log &log, const Results<dim> &results, const double offset)
{
  const Vector &values = results.probe_values;
  for (std::size_t i = 0; i < std::min(values.size(), most_shown); ++i)
    log.line("u", point_text(results.probe_places[i]), " = ",
             figure_text({values[i] + offset, results.probe_bars[i]}));
  print_rest(log, values.size(), "probes", "probes.csv");
  if (!values.empty())
    log.line("");
}

std::string outflow_text(const Summary::BoundaryFlux &flux)
{
  const bool has_both_ways = flux.leaving.value > flux.leaving.error_bar.value_or(0) &&
                             flux.entering.value > flux.entering.error_bar.value_or(0);
  return text(figure_text({flux.outflow, flux.error_bar}),
              flux.name.empty() ? "" : " (" + flux.name + ")",
              has_both_ways ? text("; ", figure_text(flux.leaving), " leaves, and ",
                                   figure_text(flux.entering), " enters")
                            : "");
}

/// Of many walls, those through which most passes.
std::vector<Summary::BoundaryFlux> shown_walls(std::vector<Summary::BoundaryFlux> walls)
{
  using Wall = const Summary::BoundaryFlux &;
  std::stable_sort(walls.begin(), walls.end(),
                   [](Wall a, Wall b) {
                     return a.leaving.value + a.entering.value > b.leaving.value + b.entering.value;
                   });
  walls.resize(std::min(walls.size(), most_shown));
  std::sort(walls.begin(), walls.end(), [](Wall a, Wall b) { return a.id < b.id; });
  return walls;
}

void print_outflows(const Log &log, const Summary &summary)
{
  for (const Summary::BoundaryFlux &flux : shown_walls(summary.boundary_fluxes))
    log.line("Outflow through id ", flux.id, ": ", outflow_text(flux));
  print_rest(log, summary.boundary_fluxes.size(), "ids, of which these pass the most",
             "fluxes.csv");
  const std::vector<Summary::Loop> &loops = summary.loops;
  for (std::size_t k = 0; k < std::min(loops.size(), most_shown) && loops.size() > 1; ++k)
    log.line("Outflow through loop ", k, ", from ",
             point_text({loops[k].lower[0], loops[k].lower[1]}), " to ",
             point_text({loops[k].upper[0], loops[k].upper[1]}), ": ", outflow_text(loops[k].flux));
  print_rest(log, loops.size(), "loops", "loops.csv");
}

void print_balance(const Log &log, const Summary &summary)
{
  log.line("Total source: ", figure_text(summary.total_source));
  if (summary.absorbed && summary.absorbed->value != 0)
    log.line("Taken by drift and reaction: ", figure_text(*summary.absorbed));
  if (summary.storing)
    log.line("Growth of the stored heat: ", figure_text(*summary.storing));
  if (summary.balance)
    log.line("Balance of sources and outflows: ", std::setprecision(2), summary.balance->value,
             " (ideally 0)");
  log.line("");
}

void print_totals(const Log &log, const Summary &summary)
{
  for (std::size_t k = 0; k < std::min(summary.materials.size(), most_shown); ++k)
  {
    const Summary::Material &material = summary.materials[k];
    log.line("u in ", material.name.empty() ? "the rest" : material.name, ": mean ",
             figure_text(material.mean), ", least ",
             material.least ? figure_text(*material.least) : "infinite", ", largest ",
             material.largest ? figure_text(*material.largest) : "infinite");
  }
  print_rest(log, summary.materials.size(), "materials", "materials.csv");
  if (!summary.history.empty())
    if (const std::optional<Summary::Figure> &heat = summary.history.back().stored_heat)
      log.line("Stored heat: ", figure_text(*heat));
  if (summary.energy)
    log.line("Energy: ", figure_text(*summary.energy));
  log.line("Integral of u: ", std::setprecision(12), summary.integral);
  if (const std::optional<Summary::Error> &error = summary.phases.back().error)
    log.line("Largest error against the Exact solution: ", error->max);
  log.line("");
}
} // namespace

std::string verdict_text(const Settings &settings, const Summary &summary)
{
  const double bar =
      std::accumulate(summary.history.begin(), summary.history.end(), summary.budget.total,
                      [](const double largest, const Summary::Instant &instant)
                      { return std::max(largest, instant.error_bar); });
  const std::string tolerance = "The tolerance of " + exact_text(settings.method.tolerance);
  const std::string of_bar = text("the largest error bar is ", bar, ".");
  const bool is_statistical = settings.method.solver == Settings::Solver::pddsparse &&
                              settings.method.scheme != Settings::Scheme::one_pass;
  if (summary.meets_tolerance && is_statistical &&
      settings.monte_carlo.stop_after != Settings::StopAfter::production)
    return tolerance + " was not checked, since Stop after ended the run early.";
  if (!summary.meets_tolerance && bar <= settings.method.tolerance)
    return tolerance +
           " is NOT assured, since the error bars may miss a part. The warnings say why.";
  if (summary.meets_tolerance && bar > settings.method.tolerance &&
      settings.method.error_control == Settings::ErrorControl::per_row)
    return tolerance +
           " holds for each row, as the paper asks, but NOT for the solution: " + of_bar;
  if (!(bar <= settings.method.tolerance))
    return tolerance + " is NOT met: " + of_bar + " The warnings say what to change.";
  return text(tolerance, " holds", summary.history.size() > 1 ? " at every output time" : "",
              is_statistical && summary.monte_carlo_rows > 0 ? ", with 95% confidence" : "",
              trimmed(settings.problem.point_sources).empty() ? ""
                                                              : ", except right beside the wells",
              ": ", of_bar);
}

std::string figure_text(const Summary::Figure &figure)
{
  const double bar = figure.error_bar.value_or(0);
  const double digits = bar > 0 && std::isfinite(bar + figure.value)
                            ? std::floor(std::log10(std::abs(figure.value))) -
                                  std::floor(std::log10(bar)) + 1 + digits_past_bar
                            : digits_without_bar;
  // Whole numbers read better than powers of ten.
  const double whole_digits = std::abs(figure.value) < 1e6 && std::abs(figure.value) >= 1
                                  ? std::floor(std::log10(std::abs(figure.value))) + 1
                                  : 1;
  return text(
      std::setprecision(static_cast<int>(std::clamp<double>(digits, whole_digits, most_digits))),
      digits < 1 || figure.value == 0 ? 0. : figure.value,
      bar != 0 ? text(" +- ", std::setprecision(2), bar) : "");
}

template <std::size_t dim>
void print_answers(const Log &log, const Results<dim> &results, const double offset)
{
  const Summary &summary = results.summary;
  PDDSPARSE_ASSERT(!summary.phases.empty());
  log.line("\n", verdict_text(results.settings, summary), "\n");
  if (!summary.history.empty())
    log.line("At t = ", exact_text(summary.history.back().time),
             summary.history.size() > 1 ? " (history.csv has the earlier times):" : ":");
  print_probes(log, results, offset);
  print_outflows(log, summary);
  print_balance(log, summary);
  print_totals(log, summary);
}

template void print_answers(const Log &, const Results<2> &, double);
template void print_answers(const Log &, const Results<3> &, double);
} // namespace PDDSparse::internal
