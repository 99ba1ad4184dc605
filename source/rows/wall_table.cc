// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/rows/wall_table.h>

namespace PDDSparse::internal
{
namespace
{
using Bilinear = std::array<double, 4>;

double value_of(const Bilinear &function, const Point &offset)
{
  return function[0] + function[1] * offset[0] +
         (function[2] + function[3] * offset[0]) * offset[1];
}

/// The distance and g about the centre of a cell, from its Gauss points, and how far they are off.
struct Fit
{
  template <typename Sample>
  Fit(const Sample &sample, const Point &centre, const double size)
  {
    const double gauss = size / std::sqrt(12.);
    for (const double y : {-gauss, gauss})
      for (const double x : {-gauss, gauss})
      {
        const Point values = sample(moved(centre, 1, {x, y}));
        const Bilinear weights = {0.25, 0.25 / x, 0.25 / y, 0.25 / (x * y)};
        for (int k = 0; k < 4; ++k)
          for (int i = 0; i < 2; ++i)
            functions[i][k] += weights[k] * values[i];
      }
    for (const Point &direction :
         {Point{0, 0}, Point{-1, -1}, Point{1, -1}, Point{-1, 1}, Point{1, 1}})
    {
      const Point offset = moved({0, 0}, size / 2, direction);
      const Point values = sample(moved(centre, 1, offset));
      at_centre = direction == Point{0, 0} ? values[0] : at_centre;
      for (int i = 0; i < 2; ++i)
        errors[i] = std::max(errors[i], std::abs(values[i] - value_of(functions[i], offset)));
    }
  }

  std::array<Bilinear, 2> functions{};
  Point errors{};
  double at_centre = 0;
};
} // namespace

WallTable::WallTable(const Problem &problem, const Grid &grid, const Square &square,
                     const double value_unit, const double accuracy)
{
  const Domain &domain = problem.domain();
  const double unit = length_unit(grid);
  const auto sample = [&](const Point &fractions)
  {
    const Point point = grid.point(square, fractions);
    const BoundaryPoint closest = domain.closest_boundary_point(point);
    return Point{(domain.contains(point) ? 1 : -1) * distance(point, closest.point) / unit,
                 problem.boundary_value(closest.point, closest.id) / value_unit};
  };
  const Box box = {grid.point(square, {0, 0}), grid.point(square, {1, 1})};
  // Floats resolve no less. Only corners need this, at a few leaves for each halving.
  const double least_size = 4e-6;

  // A long, thin gap would take more. Nodes come level by level, so the finest are left out.
  constexpr std::size_t most_nodes = 100000;
  std::vector<std::pair<Point, double>> cells = {{{0.5, 0.5}, 1}};
  for (std::size_t i = 0; i < cells.size(); ++i)
  {
    const auto [centre, size] = cells[i];
    const Fit fit(sample, centre, size);
    // Away from the wall the distance only limits the step. At it, the fit's error has no mean.
    const double gap = std::max(0., std::abs(fit.at_centre) - size * box.diameter() / (2 * unit));
    const bool is_rough =
        fit.errors[0] > 0.1 * gap + 0.15 * std::sqrt(accuracy) * size ||
        (fit.errors[1] > 0.3 * accuracy && size > accuracy / 20 && gap < std::min(size, 0.03));
    const bool is_split =
        size > 0.25 || (is_rough && size > least_size && cells.size() < most_nodes &&
                        (fit.at_centre > 0 || gap < size));

    Node &node = nodes.emplace_back();
    node = {static_cast<float>(centre[0]), static_cast<float>(centre[1]),
            static_cast<float>(is_split ? cells.size() : i), is_split ? 1.F : 0.F};
    std::copy(fit.functions[0].begin(), fit.functions[0].end(),
              node.begin() + trajectory::wall_distance);
    std::copy(fit.functions[1].begin(), fit.functions[1].end(),
              node.begin() + trajectory::wall_value);
    for (int k = 0; k < 4 && is_split; ++k)
      cells.emplace_back(moved(centre, size / 4, {k % 2 == 0 ? -1. : 1., k < 2 ? -1. : 1.}),
                         size / 2);
  }
}

void WallTable::append(const std::array<const WallTable *, 4> &quarters,
                       const std::array<int, 2> &n_squares, std::vector<float> &table)
{
  // The root sends nothing to squares that the patch does not have.
  constexpr float never = 1e30F;
  std::vector<Node> all(5);
  all[0] = {n_squares[0] == 2 ? 1 : never, n_squares[1] == 2 ? 1 : never, 1, 1};
  for (std::size_t k = 0; k < quarters.size(); ++k)
  {
    all[1 + k] = {0, 0, static_cast<float>(1 + k), 0, -1};
    if (quarters[k] == nullptr)
      continue;
    const std::size_t first = all.size();
    for (Node node : quarters[k]->nodes)
    {
      node[0] += k % 2 == 0 ? 0.F : 1.F;
      node[1] += k < 2 ? 0.F : 1.F;
      node[2] += static_cast<float>(first);
      all.push_back(node);
    }
    all[1 + k] = all[first];
  }
  for (const Node &node : all)
    table.insert(table.end(), node.begin(), node.end());
}
} // namespace PDDSparse::internal
