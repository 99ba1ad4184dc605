// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/discretisation/figures.h>
#include <pddsparse/discretisation/wall_flows.h>

#include <algorithm>
#include <cmath>

namespace PDDSparse::internal
{
namespace
{
/// An outflow is a sum of residuals, which cancel to about this share of the largest. It serves for
/// the integrals too.
constexpr double rounding_of_figures = 1e-10;

/// The places in the list: these, then two for each material, and three for each id and each loop.
struct FigureLayout
{
  enum Total
  {
    source,
    absorbed,
    energy,
    n_totals
  };
  enum Flow
  {
    net,
    leaving,
    entering,
    n_flows
  };

  explicit FigureLayout(const Problem &problem)
    : ids(problem.domain().ids()), n_loops(problem.domain().loops().size()),
      n_materials(problem.equation().zones() ? problem.equation().zones()->materials().size() + 1
                                             : 1)
  {
  }

  /// The volume, and after it the integral of u.
  static std::size_t of_material(const std::size_t material) { return n_totals + 2 * material; }
  std::size_t of_id(const int id) const
  {
    return of_material(n_materials) +
           n_flows * (std::lower_bound(ids.begin(), ids.end(), id) - ids.begin());
  }
  std::size_t of_loop(const std::size_t loop) const
  {
    return of_material(n_materials) + n_flows * (ids.size() + loop);
  }
  std::size_t size() const { return of_loop(n_loops); }

  std::vector<int> ids;
  std::size_t n_loops;
  std::size_t n_materials;
};

void add_own_integrals(const Solution &solution, Vector &figures)
{
  const Problem &problem = solution.subdomains().problem();
  std::vector<std::map<int, Integrals>> by_square(solution.partition().n_owned());
  Vector sources(by_square.size());
  solution.partition().team().for_each(by_square.size(),
                                       [&](const std::size_t i)
                                       {
                                         solution.subdomains()[i].add_integrals(
                                             solution.coefficients(i), by_square[i]);
                                         sources[i] = solution.subdomains()[i].total_source();
                                       });
  const double offset = problem.load().offset();
  const Zones *const zones = problem.equation().zones().get();
  for (std::size_t i = 0; i < by_square.size(); ++i)
  {
    figures[FigureLayout::source] += sources[i];
    for (const auto &[zone, own] : by_square[i])
    {
      figures[FigureLayout::source] += offset * own.of_reaction;
      figures[FigureLayout::absorbed] += own.absorbed + offset * own.of_reaction;
      figures[FigureLayout::energy] += own.energy;
      const std::size_t first =
          FigureLayout::of_material(zones != nullptr ? zones->material_of(zone) : 0);
      figures[first] += own.of_one;
      figures[first + 1] += own.of_v + offset * own.of_one;
    }
  }
}

/// Reads a list of figures with their bars.
class FigureReader
{
public:
  FigureReader(const FigureLayout &layout, const Vector &figures, const ReferenceFigures &reference)
    : figures(figures), reference(reference),
      first_flow(FigureLayout::of_material(layout.n_materials)),
      largest_flow(largest_magnitude(
          {figures.begin() + static_cast<std::ptrdiff_t>(first_flow), figures.end()}))
  {
  }

  Summary::Figure operator[](const std::size_t k) const
  {
    if (reference.values.empty())
      return {figures[k], std::nullopt};
    const bool is_heat =
        k >= first_flow || k == FigureLayout::source || k == FigureLayout::absorbed;
    // The energy is of the second degree in u.
    const double share =
        rounding_of_figures +
        (k == FigureLayout::source ? 0 : 2 * reference.unsettled / reference.size_of_u);
    return {figures[k], std::abs(figures[k] - reference.values[k]) + reference.errors[k] +
                            share * std::max(std::abs(figures[k]), is_heat ? largest_flow : 0)};
  }

  Summary::BoundaryFlux flux(const int id, const std::size_t first) const
  {
    const Summary::Figure net = (*this)[first + FigureLayout::net];
    return {id, net.value, net.error_bar, (*this)[first + FigureLayout::leaving],
            (*this)[first + FigureLayout::entering]};
  }

private:
  const Vector &figures;
  const ReferenceFigures &reference;
  std::size_t first_flow;
  double largest_flow;
};

void subtract(const Summary::Figure &part, Summary::Figure &whole)
{
  whole.value -= part.value;
  if (whole.error_bar && part.error_bar)
    *whole.error_bar += *part.error_bar;
}

void report_materials(const Zones &zones, const FigureReader &figures, const double unsettled,
                      Summary &summary)
{
  for (std::size_t number = 0; number <= zones.materials().size(); ++number)
  {
    const double volume = figures[FigureLayout::of_material(number)].value;
    if (!(volume > 0))
      continue;
    Summary::Material &material = summary.materials.emplace_back();
    material.name = number > 0 ? zones.materials()[number - 1].name : "";
    material.number = static_cast<int>(number);
    material.volume = volume;
    material.mean = figures[FigureLayout::of_material(number) + 1];
    material.mean.value /= volume;
    if (material.mean.error_bar)
      *material.mean.error_bar = *material.mean.error_bar / volume + unsettled;
  }
}
} // namespace

Vector figures_of(const Solution &solution)
{
  const Problem &problem = solution.subdomains().problem();
  const FigureLayout layout(problem);
  Vector figures(layout.size(), 0.);
  add_own_integrals(solution, figures);
  figures = solution.partition().team().sum(figures);
  const std::vector<WallFlow> flows = wall_flows(solution);
  for (std::size_t i = 0; i < flows.size(); ++i)
    if (const Arc &arc = problem.domain().arcs()[i]; !arc.is_axis())
      for (const std::size_t first :
           {layout.of_id(arc.id()), layout.of_loop(problem.domain().loop_number(arc))})
      {
        figures[first + FigureLayout::net] += flows[i].net;
        figures[first + FigureLayout::leaving] += flows[i].outward;
        figures[first + FigureLayout::entering] += flows[i].inward;
      }
  return figures;
}

ReferenceFigures reference_figures(const std::vector<Vector> &figures, const double share)
{
  PDDSPARSE_ASSERT(!figures.empty() && share >= 1);
  ReferenceFigures result{figures.back(), Vector(figures.back().size(), 0.)};
  for (std::size_t better = 1; better < figures.size(); ++better)
    for (std::size_t k = 0; k < result.errors.size(); ++k)
      result.errors[k] += share * std::abs(figures[better][k] - figures[better - 1][k]);
  return result;
}

void report_figures(const Problem &problem, const Vector &figures,
                    const ReferenceFigures &reference, Summary &summary)
{
  const FigureLayout layout(problem);
  PDDSPARSE_ASSERT(figures.size() == layout.size() && summary.boundary_fluxes.empty());
  const FigureReader reader(layout, figures, reference);
  for (const int id : layout.ids)
    summary.boundary_fluxes.push_back(reader.flux(id, layout.of_id(id)));
  Summary::Figure balance = summary.total_source = reader[FigureLayout::source];
  for (std::size_t loop = 0; loop < layout.n_loops; ++loop)
  {
    const Box &box = problem.domain().loops()[loop];
    summary.loops.push_back({reader.flux(static_cast<int>(loop), layout.of_loop(loop)),
                             {box.lower[0], box.lower[1]},
                             {box.upper[0], box.upper[1]}});
    subtract(reader[layout.of_loop(loop)], balance);
  }

  const Equation &equation = problem.equation();
  if (!equation.needs_divergence())
  {
    summary.absorbed = reader[FigureLayout::absorbed];
    subtract(reader[FigureLayout::absorbed], balance);
    summary.balance = balance;
  }
  if (!equation.is_divergence_form())
    summary.total_source.value = 0 - summary.total_source.value;
  if (problem.load().point_sources().empty() && problem.load().boundary_jumps().empty())
    summary.energy = reader[FigureLayout::energy];

  for (std::size_t material = 0; material < layout.n_materials; ++material)
    summary.integral += figures[FigureLayout::of_material(material) + 1];
  if (layout.n_materials > 1)
    report_materials(*equation.zones(), reader, reference.unsettled, summary);
}
} // namespace PDDSparse::internal
