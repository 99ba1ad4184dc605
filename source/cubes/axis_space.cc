// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/cubes/axis_space.h>
#include <pddsparse/cubes/mesh.h>

#include <cmath>

namespace PDDSparse::internal::space
{
namespace
{
/// Cells whose widths agree in so many bits are the same.
constexpr int bits_of_widths = 42;
} // namespace

AxisSpace::AxisSpace(Vector given, const int degree)
  : lines(std::move(given)), degree(degree), nodes(size()), widths(size(), 0.),
    basis(finite_element_nodes(degree))
{
  PDDSPARSE_ASSERT(lines.size() >= 2 && lines[0] == 0);
  const Quadrature &rule = gauss_rule(n_points_in_cell());
  const Matrix values = basis.values(rule.points);
  const Matrix slopes = basis.derivatives(rule.points);
  const Matrix weighted = with_rows_scaled(values, rule.weights);
  const Vector unit_widths = product(values, rule.weights, Transpose::first);
  const Matrix best = with_rows_scaled(
      Factorisation(product(weighted, values, Transpose::first)).solve(weighted.transposed()),
      unit_widths);

  gauss.matrices.fill(Matrix(n_cells() * n_points_in_cell(), size()));
  projection = Matrix(size(), n_cells() * n_points_in_cell());
  for (int cell = 0; cell < n_cells(); ++cell)
  {
    const double width = lines[cell + 1] - lines[cell];
    for (int i = 0, node = cell * degree; i <= degree; ++i, ++node)
    {
      nodes[node] = lines[cell] + width * basis.nodes()[i];
      widths[node] += width * unit_widths[i];
      for (int q = 0, point = cell * n_points_in_cell(); q < n_points_in_cell(); ++q, ++point)
      {
        gauss.matrices[0](point, node) = values(q, i);
        gauss.matrices[1](point, node) = slopes(q, i) / width;
        projection(node, point) = width * best(i, q);
      }
    }
    for (int q = 0; q < n_points_in_cell(); ++q)
    {
      gauss.points.push_back(lines[cell] + width * rule.points[q]);
      gauss.weights.push_back(width * rule.weights[q]);
    }
  }
  gauss.transposes = {gauss.matrices[0].transposed(), gauss.matrices[1].transposed()};
  at_ends = {at({0}), at({lines.back()})};
  mass = product(gauss.transposes[0], with_rows_scaled(gauss.matrices[0], gauss.weights));
  stiffness = product(gauss.transposes[1], with_rows_scaled(gauss.matrices[1], gauss.weights));
}

AxisSampling AxisSpace::at(const Vector &places) const
{
  AxisSampling result{places, Vector(places.size(), 1.), {}, {}};
  result.matrices.fill(Matrix(result.size(), size()));
  for (int q = 0; q < result.size(); ++q)
  {
    const int cell = interval_at(lines, places[q]);
    const double width = lines[cell + 1] - lines[cell];
    const Vector unit = {(places[q] - lines[cell]) / width};
    const Matrix values = basis.values(unit);
    const Matrix slopes = basis.derivatives(unit);
    for (int i = 0; i <= degree; ++i)
    {
      result.matrices[0](q, cell * degree + i) = values(0, i);
      result.matrices[1](q, cell * degree + i) = slopes(0, i) / width;
    }
  }
  result.transposes = {result.matrices[0].transposed(), result.matrices[1].transposed()};
  return result;
}

std::shared_ptr<const AxisModes> AxisSpace::modes(const Ends &ends) const
{
  // A cooled end seldom has the same alpha twice.
  return ends[0].value_or(0) > 0 || ends[1].value_or(0) > 0
             ? make_modes(ends)
             : known_modes.get(ends, [&] { return make_modes(ends); });
}

std::shared_ptr<const AxisModes> AxisSpace::make_modes(const Ends &ends) const
{
  Matrix cooled = stiffness;
  cooled(0, 0) += ends[0].value_or(0);
  cooled(size() - 1, size() - 1) += ends[1].value_or(0);
  return std::make_shared<const AxisModes>(cooled, mass, lines.back(),
                                           std::array{!ends[0], !ends[1]});
}

std::shared_ptr<const AxisSpace> AxisSpaces::of(const Vector &lines)
{
  Vector widths;
  Vector own = {0};
  for (std::size_t k = 1; k < lines.size(); ++k)
  {
    int exponent = 0;
    const double fraction = std::frexp(lines[k] - lines[k - 1], &exponent);
    widths.push_back(std::ldexp(std::round(std::ldexp(fraction, bits_of_widths)), exponent));
    own.push_back(lines[k] - lines[0]);
  }
  std::shared_ptr<const AxisSpace> &space = by_widths[widths];
  if (!space)
    space = std::make_shared<const AxisSpace>(std::move(own), degree);
  return space;
}
} // namespace PDDSparse::internal::space
