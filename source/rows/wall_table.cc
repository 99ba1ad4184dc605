// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/rows/wall_table.h>

namespace PDDSparse::internal
{
namespace
{
using namespace trajectory;
using Bilinear = std::array<double, 4>;

// Lengths count in sides. Unless a line says otherwise, these were chosen by trial on the shapes in
// the tests.
/// No leaf is larger.
constexpr double largest_leaf = 0.25;
/// No path goes further in a patch, so a longer distance says no more.
constexpr double farthest_wall = 2;
/// Closer to the wall than this, rounding decides the direction to its closest point.
constexpr double least_offset = 1e-7;
/// There is room for a step if the wall is still this share of its length away at its end.
constexpr double free_share = 0.9;
constexpr double least_step_share = 1e-3;
/// Paths end within this of a wall, and read g only there.
constexpr double reach_of_values = 0.03;
// How far a fit may be off. The distance: by a share of the gap to the wall, and at the wall by a
// share of the leaf times the root of the accuracy. The distance to fixed walls: by a share of
// itself. The data: by a share of the accuracy, or of its root on a flux wall.
constexpr double error_per_gap = 0.1;
constexpr double error_at_wall = 0.15;
constexpr double error_to_fixed = 0.2;
constexpr double error_of_data = 0.3;
// At a jump of the data, leaves stop at these shares of the accuracy.
constexpr double leaves_per_accuracy_of_g = 20;
constexpr double leaves_per_accuracy_of_q = 4;

/// For each function of a node, by its offset over four. The last is 1 on a flux wall.
using Values = std::array<double, end_of_flux_node / 4>;

constexpr std::size_t slot(const WallNode function)
{
  return function / 4;
}

double value_of(const Bilinear &function, const Point &offset)
{
  return function[0] + function[1] * offset[0] +
         (function[2] + function[3] * offset[0]) * offset[1];
}

/// The wall's functions at a point of a square.
struct Sampler
{
  Values operator()(const Point &fractions) const
  {
    const Domain &domain = problem.domain();
    const Point point = grid.point(square, fractions);
    const BoundaryPoint closest = domain.closest_boundary_point(point);
    const double clearance = (domain.contains(point) ? 1 : -1) * distance(point, closest.point);
    Values values{};
    values[slot(wall_distance)] = values[slot(wall_to_fixed)] = clearance / unit();
    if (!closest.is_flux)
    {
      values[slot(wall_value)] =
          problem.load().boundary_value(closest.point, closest.id) / value_unit;
      return values;
    }
    values[slot(wall_kind)] = 1;
    values[slot(wall_to_fixed)] =
        std::min(farthest_wall, domain.distance_to_fixed_wall(point) / unit());

    const Point normal = normal_through(point, closest, clearance);
    const Point conormal = problem.equation().diffusion(closest.point).times(normal);
    const double across = dot(normal, conormal);
    values[slot(wall_conormal_x)] = -conormal[0] / across * unit() / grid.side(0);
    values[slot(wall_conormal_y)] = -conormal[1] / across * unit() / grid.side(1);
    const OnWall wall = {closest.id, closest.normal};
    values[slot(wall_transfer)] =
        problem.equation().transfer(closest.point, wall) * unit() / across;
    values[slot(wall_flux)] =
        problem.load().flux(closest.point, wall) * unit() / (across * value_unit);
    return values;
  }

  /// Round a corner it turns from one wall's to the other's.
  Point normal_through(const Point &point, const BoundaryPoint &closest,
                       const double clearance) const
  {
    return std::abs(clearance) > least_offset * unit()
               ? moved({0, 0}, 1 / clearance, moved(closest.point, -1, point))
               : closest.normal;
  }

  /// So that steps at a flux wall neither jump a gap, nor bounce often across a neck.
  double step_share(const Point &fractions) const
  {
    const Domain &domain = problem.domain();
    const BoundaryPoint closest = domain.closest_boundary_point(grid.point(square, fractions));
    const auto has_room = [&](const double offset)
    {
      return std::abs(domain.clearance(moved(closest.point, offset, closest.normal))) >
             free_share * std::abs(offset);
    };
    double share = 1;
    for (double reach = unit() / 2;
         share > least_step_share && !(has_room(reach) && has_room(-reach / 3)); reach /= 2)
      share /= 4;
    return share;
  }

  double unit() const { return WallTable::length_unit(grid); }

  const Problem &problem;
  const Grid &grid;
  Square square;
  double value_unit;
};

/// The functions about the centre of a cell, from its Gauss points, and how far they are off.
struct Fit
{
  Fit(const Sampler &sample, const Point &centre, const double size)
  {
    const double gauss = size / std::sqrt(12.);
    for (const double y : {-gauss, gauss})
      for (const double x : {-gauss, gauss})
      {
        const Values values = sample(moved(centre, 1, {x, y}));
        const Bilinear weights = {0.25, 0.25 / x, 0.25 / y, 0.25 / (x * y)};
        for (int k = 0; k < 4; ++k)
          for (std::size_t i = 0; i < values.size(); ++i)
            functions[i][k] += weights[k] * values[i];
      }
    for (const Point &direction :
         {Point{0, 0}, Point{-1, -1}, Point{1, -1}, Point{-1, 1}, Point{1, 1}})
    {
      const Point offset = moved({0, 0}, size / 2, direction);
      const Values values = sample(moved(centre, 1, offset));
      at_centre = direction == Point{0, 0} ? values : at_centre;
      for (std::size_t i = 0; i < values.size(); ++i)
        errors[i] = std::max(errors[i], std::abs(values[i] - value_of(functions[i], offset)));
    }
  }

  bool is_flux() const { return functions[slot(wall_kind)][0] > 0.5; }

  /// `gap` is from the cell to the wall. Away from it the distance only limits the step, and at it
  /// the fit's error has no mean.
  bool is_rough(const double gap, const double size, const double accuracy) const
  {
    const bool is_near = gap < std::min(size, reach_of_values);
    if (errors[slot(wall_distance)] >
            error_per_gap * gap + error_at_wall * std::sqrt(accuracy) * size ||
        (gap < size && errors[slot(wall_kind)] > 0))
      return true;
    if (!is_flux())
      return errors[slot(wall_value)] > error_of_data * accuracy &&
             size > accuracy / leaves_per_accuracy_of_g && is_near;
    const auto relative_error = [&](const WallNode function)
    { return errors[slot(function)] / (1 + std::abs(at_centre[slot(function)])); };
    const double of_data =
        std::max({relative_error(wall_transfer), relative_error(wall_flux),
                  relative_error(wall_conormal_x), relative_error(wall_conormal_y)});
    return errors[slot(wall_to_fixed)] > error_to_fixed * at_centre[slot(wall_to_fixed)] ||
           (of_data > error_of_data * std::sqrt(accuracy) &&
            size > accuracy / leaves_per_accuracy_of_q && gap < size);
  }

  std::array<Bilinear, std::tuple_size_v<Values>> functions{};
  Values errors{};
  Values at_centre{};
};
} // namespace

WallTable::WallTable(const Problem &problem, const Grid &grid, const Square &square,
                     const double value_unit, const double accuracy)
{
  PDDSPARSE_ASSERT(value_unit > 0 && accuracy > 0);
  const Sampler sample{problem, grid, square, value_unit};
  const double diameter = std::hypot(grid.side(0), grid.side(1)) / length_unit(grid);
  const int stride = floats_per_node(problem.domain());
  // Floats resolve no less. Only corners need this, at a few leaves for each halving.
  const double least_size = 4e-6;
  // A long, thin gap would take more. Nodes come level by level, so the finest are left out.
  constexpr std::size_t most_nodes = 100000;

  std::vector<std::pair<Point, double>> cells = {{{0.5, 0.5}, 1}};
  for (std::size_t i = 0; i < cells.size(); ++i)
  {
    const auto [centre, size] = cells[i];
    Fit fit(sample, centre, size);
    const double clearance = fit.at_centre[slot(wall_distance)];
    const double gap = std::max(0., std::abs(clearance) - size * diameter / 2);
    // Paths go further past a flux wall than past one that absorbs them.
    const bool is_visited = clearance > 0 || gap < (fit.is_flux() ? 4 : 1) * size;
    const bool is_split =
        size > largest_leaf || (fit.is_rough(gap, size, accuracy) && size > least_size &&
                                cells.size() < most_nodes && is_visited);

    fit.functions[slot(wall_links)] = {
        centre[0], centre[1], static_cast<double>(is_split ? cells.size() : i), is_split ? 1. : 0.};
    fit.functions[slot(wall_kind)] = {
        fit.is_flux() ? 1. : 0., fit.is_flux() && !is_split ? sample.step_share(centre) : 1, 0, 0};
    for (int k = 0; k < stride; ++k)
      nodes.push_back(static_cast<float>(fit.functions[k / 4][k % 4]));
    for (int k = 0; k < 4 && is_split; ++k)
      cells.emplace_back(moved(centre, size / 4, {k % 2 == 0 ? -1. : 1., k < 2 ? -1. : 1.}),
                         size / 2);
  }
}

void WallTable::append(const Domain &domain, const std::array<const WallTable *, 4> &quarters,
                       const std::array<int, 2> &n_squares, std::vector<float> &table)
{
  const std::size_t stride = floats_per_node(domain);
  const std::size_t root = table.size();
  table.resize(root + 5 * stride, 0);
  // The root sends nothing to squares that the patch does not have.
  constexpr float never = 1e30F;
  const std::array<float, 4> links = {n_squares[0] == 2 ? 1 : never, n_squares[1] == 2 ? 1 : never,
                                      1, 1};
  std::copy(links.begin(), links.end(), &table[root]);

  for (std::size_t k = 0; k < quarters.size(); ++k)
  {
    const std::size_t top = root + (1 + k) * stride;
    table[top + 2] = static_cast<float>(1 + k);
    table[top + wall_distance] = -1;
    if (quarters[k] == nullptr)
      continue;
    const std::size_t first = table.size();
    const std::size_t n_before = (first - root) / stride;
    table.insert(table.end(), quarters[k]->nodes.begin(), quarters[k]->nodes.end());
    for (std::size_t node = first; node < table.size(); node += stride)
    {
      table[node] += k % 2 == 0 ? 0.F : 1.F;
      table[node + 1] += k < 2 ? 0.F : 1.F;
      table[node + 2] += static_cast<float>(n_before);
    }
    std::copy_n(&table[first], stride, &table[top]);
  }
}
} // namespace PDDSparse::internal
