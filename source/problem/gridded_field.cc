// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/polynomials.h>
#include <pddsparse/base/tensor.h>
#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/problem/gridded_field.h>

namespace PDDSparse::internal
{
namespace
{
/// The check of a grid reads all of it.
constexpr double most_grid_values = 1e9;

/// A grid may fall short of the domain by this share: the rounding of single precision.
constexpr double most_shortfall = 2e-7;
/// The function is a mean of its Bezier points. Those round a node may lose this share of its
/// value, which leaves the function well away from zero.
constexpr double most_drop = 0.75;

/// Small enough for their sum to be exact.
double hash_of(const std::array<double, 3> &point_and_value)
{
  return checksum(
             {reinterpret_cast<const char *>(point_and_value.data()), sizeof point_and_value}) %
         1000003;
}
} // namespace

GriddedField::GriddedField(const std::string &field, const std::string &file, const Team &team)
  : team(team), name(text("Problem/Fields: ", field, ": ", file))
{
  team.collectively(
      [&]
      {
        try
        {
          grid = open_grid({field, file});
          if (1. * n_points(0) * n_points(1) > most_grid_values)
            throw std::invalid_argument(
                text("its ", n_points(0), " x ", n_points(1),
                     " values are past the limit of 1e9; crop or coarsen it"));
        }
        catch (const std::invalid_argument &error)
        {
          throw InputError(name + ": " + error.what());
        }
      });
  tiles_by_place =
      std::vector<std::atomic<const Tile *>>(static_cast<std::size_t>(n_tiles(0)) * n_tiles(1));
  scan();
}

int GriddedField::stencil_start(const Vector &axis, const int point)
{
  return std::max(
      0, std::min(point - stencil_width / 2, static_cast<int>(axis.size()) - stencil_width));
}

Matrix GriddedField::differentiation(const Vector &axis, const int first, const int count,
                                     const int first_read, const int n_read)
{
  PDDSPARSE_ASSERT(first >= 0 && first + count <= static_cast<int>(axis.size()));
  Matrix result(count, n_read);
  for (int i = 0; i < count; ++i)
  {
    const int start = stencil_start(axis, first + i);
    Vector nodes(axis.begin() + start,
                 axis.begin() + std::min(start + stencil_width, static_cast<int>(axis.size())));
    const double width = nodes.back() - nodes.front();
    for (double &node : nodes)
      node = (node - axis[first + i]) / width;
    const Matrix weights = LagrangeBasis(nodes).derivatives({0});
    for (int k = 0; k < weights.n_columns(); ++k)
      result(i, start + k - first_read) = weights(0, k) / width;
  }
  return result;
}

bool GriddedField::is_finite(const Matrix &values)
{
  return std::all_of(values.values().begin(), values.values().end(),
                     [](const double value) { return std::isfinite(value); });
}

Matrix GriddedField::read(const Index &first, const Index &count) const
{
  try
  {
    return grid.read(first, count);
  }
  catch (const std::invalid_argument &error)
  {
    throw InputError(name + ": " + error.what());
  }
}

void GriddedField::scan()
{
  // How many values are negative and positive, their hashes, how many there are, and their sum.
  Vector sums(5, 0.);
  team.collectively(
      [&]
      {
        const auto [first, end] = team.share_of(n_points(1));
        const int n_lines = std::max(1, values_per_read / n_points(0));
        for (int line = first; line < end; line += n_lines)
        {
          team.check_in();
          const Matrix values = read({0, line}, {n_points(0), std::min(n_lines, end - line)});
          for (int j = 0; j < values.n_columns(); ++j)
            for (int i = 0; i < values.n_rows(); ++i)
            {
              if (!std::isfinite(values(i, j)))
                continue;
              const Point point = place_of({i, line + j});
              sums[values(i, j) < 0 ? 0 : 1] += values(i, j) != 0 ? 1 : 0;
              sums[2] += hash_of({point[0], point[1], values(i, j)});
              sums[3] += 1;
              sums[4] += values(i, j);
            }
        }
      });
  sums = team.sum(sums);
  sign = sums[0] == 0 ? 1 : (sums[1] == 0 ? -1 : 0);
  sum_of_hashes = static_cast<std::uint64_t>(sums[2]);
  has_gaps = sums[3] < 1. * n_points(0) * n_points(1);
  // Rounded, since the sum depends on the ranks.
  mean = static_cast<float>(sums[4] / std::max(sums[3], 1.));
}

void GriddedField::check_covers(const Box &box) const
{
  const Box covered = {moved(place_of({0, 0}), -1, grid.rim),
                       moved(place_of({n_points(0) - 1, n_points(1) - 1}), 1, grid.rim)};
  if (std::max(distance(covered, box.lower), distance(covered, box.upper)) >
      most_shortfall * box.diameter())
    throw InputError(text(name, ": its grid, from ", point_text(covered.lower), " to ",
                          point_text(covered.upper), ", does not cover the domain, from ",
                          point_text(box.lower), " to ", point_text(box.upper),
                          "; check that both are in the same units, or extend the grid"));
}

double GriddedField::value(const Point &point) const
{
  Index cell{};
  // For each axis and end of the cell: the weights of the value and of the slope.
  std::array<std::array<Point, 2>, 2> weights{};
  for (int axis = 0; axis < 2; ++axis)
  {
    const Vector &lines = grid.axes[axis];
    cell[axis] = interval_at(lines, point[axis]);
    const double width = lines[cell[axis] + 1] - lines[cell[axis]];
    const double t = std::clamp((point[axis] - lines[cell[axis]]) / width, 0., 1.);
    const double s = 1 - t;
    const double before = std::clamp(point[axis] - lines.front(), -grid.rim[axis], 0.);
    const double past = std::clamp(point[axis] - lines.back(), 0., grid.rim[axis]);
    weights[axis] = {Point{s * s * (1 + 2 * t), width * s * s * t + before},
                     Point{t * t * (1 + 2 * s), -width * t * t * s + past}};
  }
  const Tile &nodes = tile({cell[0] / cells_per_tile, cell[1] / cells_per_tile});
  double sum = 0;
  for (int j = 0; j < 2; ++j)
    for (int i = 0; i < 2; ++i)
    {
      const Node &node = nodes[cell[0] % cells_per_tile + i +
                               (cells_per_tile + 1) * (cell[1] % cells_per_tile + j)];
      sum += dot(weights[1][j],
                 {dot(weights[0][i], {node[0], node[1]}), dot(weights[0][i], {node[2], node[3]})});
    }
  return sum;
}

const GriddedField::Tile &GriddedField::tile(const Index &index) const
{
  PDDSPARSE_DEBUG_ASSERT(is_index(index[0], n_tiles(0)) && is_index(index[1], n_tiles(1)));
  std::atomic<const Tile *> &place =
      tiles_by_place[index[0] + static_cast<std::size_t>(n_tiles(0)) * index[1]];
  if (place == nullptr)
    if (const std::lock_guard<std::mutex> lock(mutex); place == nullptr)
      place = &tiles.emplace_back(make_tile(index));
  return *place;
}

void GriddedField::for_each_node(
    const Index &tile, const std::function<void(const Index &, std::size_t)> &action) const
{
  const Index first = {tile[0] * cells_per_tile, tile[1] * cells_per_tile};
  for (int j = 0; j <= cells_per_tile && first[1] + j < n_points(1); ++j)
    for (int i = 0; i <= cells_per_tile && first[0] + i < n_points(0); ++i)
      action({first[0] + i, first[1] + j}, i + (cells_per_tile + 1) * j);
}

GriddedField::Tile GriddedField::make_tile(const Index &index) const
{
  Index first{};
  Index count{};
  Index first_read{};
  Index n_read{};
  std::array<Matrix, 2> to_slopes;
  for (int axis = 0; axis < 2; ++axis)
  {
    first[axis] = index[axis] * cells_per_tile;
    count[axis] = std::min(cells_per_tile + 1, n_points(axis) - first[axis]);
    first_read[axis] = stencil_start(grid.axes[axis], first[axis]);
    n_read[axis] =
        std::min(n_points(axis),
                 stencil_start(grid.axes[axis], first[axis] + count[axis] - 1) + stencil_width) -
        first_read[axis];
    to_slopes[axis] =
        differentiation(grid.axes[axis], first[axis], count[axis], first_read[axis], n_read[axis]);
  }
  const Matrix values = read(first_read, n_read);
  if (!is_finite(values))
    return make_tile_with_gaps(index);
  const Matrix along_x = product(to_slopes[0], values);
  const Matrix along_y = product(values, to_slopes[1], Transpose::second);
  const Matrix mixed = product(along_x, to_slopes[1], Transpose::second);

  Tile nodes(std::size_t{cells_per_tile + 1} * (cells_per_tile + 1));
  for_each_node(index,
                [&](const Index &at, const std::size_t place)
                {
                  const Index own = {at[0] - first[0], at[1] - first[1]};
                  const Index in_read = {at[0] - first_read[0], at[1] - first_read[1]};
                  nodes[place] = {values(in_read[0], in_read[1]), along_x(own[0], in_read[1]),
                                  along_y(in_read[0], own[1]), mixed(own[0], own[1])};
                  limit_slopes(at, nodes[place]);
                });
  return nodes;
}

void GriddedField::limit_slopes(const Index &at, Node &node) const
{
  const auto reach = [&](const int axis, const int step)
  {
    return is_index(at[axis] + step, n_points(axis))
               ? (grid.axes[axis][at[axis] + step] - grid.axes[axis][at[axis]]) / 3
               : step * grid.rim[axis];
  };
  double drop = 0;
  for (const double dy : {reach(1, -1), 0., reach(1, 1)})
    for (const double dx : {reach(0, -1), 0., reach(0, 1)})
      drop = std::max(drop, -sign * (dx * node[1] + dy * node[2] + dx * dy * node[3]));
  const double allowed = most_drop * std::abs(node[0]);
  for (int k = 1; k < 4 && drop > allowed; ++k)
    node[k] *= allowed / drop;
}

std::size_t GriddedField::n_points_held() const
{
  const std::lock_guard<std::mutex> lock(mutex);
  return tiles.size() * cells_per_tile * cells_per_tile;
}
} // namespace PDDSparse::internal
