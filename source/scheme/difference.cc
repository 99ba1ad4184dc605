// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/scheme/difference.h>
#include <pddsparse/scheme/features.h>

namespace PDDSparse::internal
{
namespace
{
ErrorMap empty_map(const Context &context, const Partition &partition)
{
  ErrorMap map{Vector(partition.n_owned(), 0.), {}, Vector(context.probes.size(), 0.)};
  for (std::size_t i = 0; i < partition.n_owned(); ++i)
    map.places.push_back(partition.grid().point(partition.squares()[i], {0.5, 0.5}));
  return map;
}

void note(const Context &context, const Grid &grid, const std::size_t square, const double error,
          const Point &point, ErrorMap &map)
{
  if (!(std::abs(error) <= map.by_square[square]) &&
      distance_to_jumps(context.problem, grid.box, point) >= 1)
  {
    map.by_square[square] = std::isnan(error) ? HUGE_VAL : std::abs(error);
    map.places[square] = point;
  }
}
} // namespace

double ErrorMap::largest(const Team &team) const
{
  return team.max(std::max(largest_magnitude(by_square), largest_magnitude(at_probes)));
}

std::string ErrorMap::place_of_largest(const Context &context) const
{
  const auto square = std::max_element(by_square.begin(), by_square.end());
  const auto probe = std::max_element(at_probes.begin(), at_probes.end());
  if (probe != at_probes.end() && *probe > largest_magnitude(by_square))
    return context.team.text_of_largest(*probe,
                                        point_text(context.probes[probe - at_probes.begin()]));
  return square == by_square.end() ? context.team.text_of_largest(-1, "")
                                   : context.team.text_of_largest(
                                         *square, point_text(places[square - by_square.begin()]));
}

void ErrorMap::include(const ErrorMap &other)
{
  for (std::size_t i = 0; i < by_square.size(); ++i)
    if (other.by_square[i] > by_square[i])
    {
      by_square[i] = other.by_square[i];
      places[i] = other.places[i];
    }
  for (std::size_t i = 0; i < at_probes.size(); ++i)
    at_probes[i] = std::max(at_probes[i], other.at_probes[i]);
}

void ErrorMap::add(const double factor, const ErrorMap &other)
{
  internal::add(factor, other.by_square, by_square);
  internal::add(factor, other.at_probes, at_probes);
}

Vector probe_bounds(const Context &context, const Partition &partition, const ErrorMap &map)
{
  Vector bounds = map.at_probes;
  for (std::size_t i = 0; i < bounds.size(); ++i)
    if (const Square square = partition.grid().square_at(context.probes[i]);
        partition.owner(square) == context.team.rank())
      bounds[i] = std::max(bounds[i], map.by_square[partition.index_of(square)]);
  return context.team.max(bounds);
}

ErrorMap difference(const Context &context, const Solution &solution, const Solution &reference)
{
  const Partition &partition = *reference.partition;
  const Mesh &mesh = reference.mesh;
  const Vector cell_points = finite_element_nodes(2 * mesh.degree());
  ErrorMap map = empty_map(context, partition);
  context.team.for_each(partition.n_owned(),
                        [&](const std::size_t index)
                        {
                          const Square &square = partition.squares()[index];
                          const Vector x = mesh.in_each_cell(0, square[0], cell_points);
                          const Vector y = mesh.in_each_cell(1, square[1], cell_points);
                          Matrix gap = solution.values(static_cast<int>(index), x, y);
                          gap.add(-1, reference.values(static_cast<int>(index), x, y));
                          for (int j = 0; j < gap.n_columns(); ++j)
                            for (int i = 0; i < gap.n_rows(); ++i)
                              if (!(std::abs(gap(i, j)) <= map.by_square[index]))
                                note(context, mesh.grid(), index, gap(i, j),
                                     mesh.grid().point(square, {x[i], y[j]}), map);
                        });

  map.at_probes = solution.values(context.probes);
  add(-1, reference.values(context.probes), map.at_probes);
  for (double &gap : map.at_probes)
    gap = std::abs(gap);
  return map;
}

ErrorMap edge_defect(const Context &context, const Subdomains &subdomains, const Solution &solution)
{
  const Partition &partition = *solution.partition;
  ErrorMap map = empty_map(context, partition);
  context.team.for_each(
      partition.n_owned(),
      [&](const std::size_t index)
      {
        const Square &square = partition.squares()[index];
        for (int axis = 0; axis < 2; ++axis)
        {
          if (square[1 - axis] == 0)
            continue;
          const Vector nodes = solution.mesh.nodes(axis, square[axis]);
          const int n_inner = static_cast<int>(nodes.size()) - 2;
          Matrix matrix(n_inner, n_inner);
          Vector residual(n_inner, 0.);
          for (const int is_before : {0, 1})
          {
            const int part =
                partition.index_of(oriented(axis, square[axis], square[1 - axis] - is_before));
            const Perimeter perimeter = subdomains.perimeter(part);
            const std::vector<int> side = perimeter.indices_on((axis == 0 ? 2 : 0) + is_before);
            const std::vector<int> inner(side.begin() + 1, side.end() - 1);
            const Matrix &schur_complement = *subdomains.schur_complement(part);
            matrix.add(1, schur_complement.selection(inner, inner));
            add(1, gathered(subdomains.condensed_load(part), inner), residual);
            add(-1,
                gathered(product(schur_complement, perimeter.read(solution.nodal_values[part])),
                         inner),
                residual);
          }
          const Vector defect = Factorisation(matrix).solve(residual);
          for (int k = 0; k < n_inner; ++k)
            note(context, partition.grid(), index, defect[k],
                 partition.grid().point(square, oriented(axis, nodes[k + 1], 0.)), map);
        }
      });
  return map;
}
} // namespace PDDSparse::internal
