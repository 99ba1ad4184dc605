// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/exceptions.h>
#include <pddsparse/scheme/features.h>
#include <pddsparse/scheme/mesh_choice.h>
#include <pddsparse/settings/keys.h>

namespace PDDSparse::internal
{
namespace
{
constexpr int most_degree = 16;

/// What automatic refinement will not go past.
bool is_too_large(const Mesh &mesh)
{
  return mesh.n_dofs() > std::max(3e6, 2000 * mesh.grid().size()) ||
         mesh.most_nodes_per_side() > 700;
}

/// For each cell interval of the whole grid, axis after axis and strip after strip, the largest
/// part of the reference's modes along that axis that `degree` leaves out.
class Indicators
{
public:
  Indicators(const Context &context, const Solution &reference, const int degree)
    : mesh(reference.mesh)
  {
    for (int axis = 0; axis < 2; ++axis)
      for (int strip = 0; strip < mesh.grid().n_squares[axis]; ++strip)
      {
        firsts[axis].push_back(values.size());
        values.resize(values.size() + mesh.n_cells(axis, strip), 0.);
      }
    const Factorisation to_modes(legendre_values(mesh.element().basis().nodes(), mesh.degree()));
    for (std::size_t i = 0; i < reference.partition->n_owned(); ++i)
      add_square(context.problem, reference.partition->squares()[i], reference.nodal_values[i],
                 to_modes, degree);
    values = context.team.max(values);
  }

  double largest() const { return largest_magnitude(values); }
  double of(const int axis, const int strip, const int cell) const
  {
    return values[firsts[axis][strip] + cell];
  }

private:
  void add_square(const Problem &problem, const Square &square, const Matrix &nodal_values,
                  const Factorisation &to_modes, const int degree)
  {
    const int n = mesh.degree() + 1;
    for (int row = 0; row < mesh.n_cells(1, square[1]); ++row)
      for (int column = 0; column < mesh.n_cells(0, square[0]); ++column)
      {
        const Matrix modes = to_modes.solve(
            to_modes.solve(nodal_values.block(column * (n - 1), row * (n - 1), n, n)).transposed());
        Point tails = {0, 0};
        for (int high = degree + 1; high < n; ++high)
          for (int other = 0; other < n; ++other)
            tails = {tails[0] + std::abs(modes(other, high)),
                     tails[1] + std::abs(modes(high, other))};

        // A cell close to a jump matters only by what it spreads to where the tolerance holds.
        double reach = 0;
        for (const int j : {row, row + 1})
          for (const int i : {column, column + 1})
            reach = std::max(
                reach, distance_to_jumps(problem, mesh.grid().box,
                                         mesh.grid().point(square, {mesh.cuts(0, square[0])[i],
                                                                    mesh.cuts(1, square[1])[j]})));
        const double weight = reach > 1 ? 1 : 0.2 * reach;
        for (int axis = 0; axis < 2; ++axis)
        {
          double &value = values[firsts[axis][square[axis]] + (axis == 0 ? column : row)];
          value = std::max(value, weight * tails[axis]);
        }
      }
  }

  const Mesh &mesh;
  std::array<std::vector<std::size_t>, 2> firsts;
  Vector values;
};

Mesh with_marked_cells_halved(const Context &context, Mesh mesh, const Solution &reference,
                              const double reduction)
{
  const Indicators indicators(context, reference, mesh.degree());
  const double threshold = indicators.largest() * std::clamp(0.7 / reduction, 0.01, 0.45);
  for (int axis = 0; axis < 2; ++axis)
    for (int strip = 0; strip < mesh.grid().n_squares[axis]; ++strip)
    {
      const Vector &cuts = reference.mesh.cuts(axis, strip);
      for (int cell = 0; cell < reference.mesh.n_cells(axis, strip); ++cell)
        if (indicators.of(axis, strip, cell) > threshold)
          mesh.add_cut(axis, strip, (cuts[cell] + cuts[cell + 1]) / 2, 1e-7);
    }
  return mesh;
}
} // namespace

double n_digits(const Context &context, const double target)
{
  return std::clamp(std::log10(context.survey.solution_size() / target), 1., 12.);
}

bool may_add_lines(const Settings &settings)
{
  return !settings.decomposition.subdomain_cells && !settings.decomposition.extra_cell_lines;
}

Mesh first_mesh(const Context &context, const Grid &grid, const double target)
{
  const Settings::Decomposition &given = context.settings.decomposition;
  const auto cells = static_cast<int>(given.subdomain_cells.value_or(1));
  const int degree =
      std::clamp(std::min(static_cast<int>(n_digits(context, target) + 2), 300 / cells),
                 cells == 1 ? 4 : 1, 11);
  Mesh mesh(grid, static_cast<int>(given.subdomain_degree.value_or(degree)), cells);
  for (int axis = 0; axis < 2 && given.extra_cell_lines; ++axis)
    for (const double line : (*given.extra_cell_lines)[axis])
      mesh.add_line(axis, line);
  if (mesh.most_nodes_per_side() > static_cast<int>(limits::nodes_per_side))
    throw InputError(text("Decomposition/Extra cell lines: they give a square ",
                          mesh.most_nodes_per_side(), " nodes a side, past the limit of ",
                          limits::nodes_per_side));
  if (Mesh revealed = mesh; may_add_lines(context.settings))
  {
    reveal_features(context, target, revealed);
    return is_too_large(revealed) ? mesh : revealed;
  }
  return mesh;
}

Mesh reference_mesh(const Context &context, const Mesh &mesh, const double target)
{
  Mesh reference = mesh.with_degree(mesh.degree() + 2);
  if (Mesh revealed = reference; !may_add_lines(context.settings))
  {
    reveal_features(context, target, revealed);
    return is_too_large(revealed) ? reference : revealed;
  }
  return reference;
}

std::optional<Mesh> finer_mesh(const Context &context, const Mesh &mesh, const Solution &reference,
                               const double reduction)
{
  const Settings::Decomposition &given = context.settings.decomposition;
  Mesh finer = mesh;
  if (may_add_lines(context.settings))
    finer = with_marked_cells_halved(context, mesh, reference, reduction);
  else if (!given.subdomain_degree && mesh.degree() < most_degree)
    finer = mesh.with_degree(std::min(most_degree, mesh.degree() + 2));
  else if (!given.subdomain_cells)
  {
    finer = Mesh(mesh.grid(), mesh.degree(), 2 * mesh.equal_cells_per_side());
    for (int axis = 0; axis < 2; ++axis)
      for (const double line : (*given.extra_cell_lines)[axis])
        finer.add_line(axis, line);
  }
  if (finer.n_dofs() == mesh.n_dofs() || is_too_large(finer))
    return std::nullopt;
  if (may_add_lines(context.settings))
    finer.absorb_halvings();
  return finer;
}

std::string mesh_remedy(const Settings &settings)
{
  const Settings::Decomposition &given = settings.decomposition;
  if (given.subdomain_cells)
    return given.subdomain_degree ? "raise Subdomain degree or Subdomain cells, or set them to auto"
                                  : "raise Subdomain cells, or set it to auto";
  if (given.subdomain_degree)
    return "raise Subdomain degree, or set it to auto";
  return "the data are too rough there for the cells that are chosen automatically; set Subdomains "
         "and Subdomain cells, or raise Tolerance";
}

Mesh on_doubled_grid(const Mesh &mesh)
{
  const Grid &grid = mesh.grid();
  Mesh doubled({grid.box, {2 * grid.n_squares[0], 2 * grid.n_squares[1]}}, mesh.degree(),
               std::max(1, mesh.equal_cells_per_side() / 2));
  for (int axis = 0; axis < 2; ++axis)
    for (int strip = 0; strip < grid.n_squares[axis]; ++strip)
      for (const double cut : mesh.cuts(axis, strip))
        doubled.add_cut(axis, 2 * strip + (cut < 0.5 ? 0 : 1), cut < 0.5 ? 2 * cut : 2 * cut - 1,
                        1e-7);
  return doubled;
}
} // namespace PDDSparse::internal
