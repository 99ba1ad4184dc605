// SPDX-License-Identifier: LGPL-2.1-or-later

// Makes a grid from lists of points, or from axes and an array.
#include <pddsparse/base/assert.h>
#include <pddsparse/base/text.h>
#include <pddsparse/problem/grid_files.h>

#include <algorithm>
#include <memory>
#include <numeric>

namespace PDDSparse::internal
{
namespace
{
/// Of an axis, or of a list of points.
constexpr double most_entries = 1e8;
/// A list that leaves out more of its grid is taken for scattered points.
constexpr std::size_t most_gaps_per_point = 16;
/// Coordinates closer than this share of the grid differ only by the rounding of printed digits.
constexpr double least_spacing = 1e-9;

/// Coordinates that differ by rounding alone are one line of the grid.
Vector distinct(Vector coordinates)
{
  std::sort(coordinates.begin(), coordinates.end());
  const double closeness = coordinates.empty() ? 0
                                               : least_spacing * coordinates.back() -
                                                     least_spacing * coordinates.front();
  coordinates.erase(std::unique(coordinates.begin(), coordinates.end(),
                                [&](const double a, const double b) { return b - a <= closeness; }),
                    coordinates.end());
  return coordinates;
}

Vector whole(const StoredArray &array)
{
  if (std::accumulate(array.shape.begin(), array.shape.end(), 1., std::multiplies<>()) >
      most_entries)
    throw std::invalid_argument("'" + array.name +
                                "' is past the limit of 1e8 for an axis or a list of points");
  return array.read(StoredArray::Extents(array.shape.size(), 0), array.shape);
}

Vector coordinates_in(const StoredArray &array)
{
  Vector values = whole(array);
  if (const auto bad = std::find_if(values.begin(), values.end(),
                                    [](const double value) { return !std::isfinite(value); });
      bad != values.end())
    throw std::invalid_argument(text("entry ", bad - values.begin(), " of '", array.name,
                                     "' is missing or not finite; an axis can have no gaps"));
  return values;
}

/// Sorts an axis, and returns the place in the file of each coordinate.
std::vector<int> sort_axis(Vector &axis, const std::string &name)
{
  std::vector<int> places(axis.size());
  std::iota(places.begin(), places.end(), 0);
  std::sort(places.begin(), places.end(),
            [&](const int a, const int b) { return axis[a] < axis[b]; });
  axis = gathered(axis, places);
  if (axis.size() < 2 || std::adjacent_find(axis.begin(), axis.end()) != axis.end())
    throw std::invalid_argument(
        text("'", name, "' needs two or more values, and none of them twice"));
  return places;
}

GridValues on_axes(std::array<Vector, 2> axes, const StoredArray &values, const bool has_x_first)
{
  const std::array<std::vector<int>, 2> places = {sort_axis(axes[0], "x"), sort_axis(axes[1], "y")};
  return {axes, [=](const GridValues::Index &first, const GridValues::Index &count)
          {
            std::array<std::vector<int>, 2> wanted;
            StoredArray::Extents start(2);
            StoredArray::Extents size(2);
            for (int axis = 0; axis < 2; ++axis)
            {
              wanted[axis].assign(places[axis].begin() + first[axis],
                                  places[axis].begin() + first[axis] + count[axis]);
              const int lowest = *std::min_element(wanted[axis].begin(), wanted[axis].end());
              for (int &place : wanted[axis])
                place -= lowest;
              const int dimension = has_x_first ? axis : 1 - axis;
              start[dimension] = lowest;
              size[dimension] = 1 + *std::max_element(wanted[axis].begin(), wanted[axis].end());
            }
            const Matrix block(static_cast<int>(size[1]), static_cast<int>(size[0]),
                               values.read(start, size));
            return (has_x_first ? block.transposed() : block).selection(wanted[0], wanted[1]);
          }};
}
} // namespace

GridValues grid_of_points(const std::array<Vector, 3> &columns,
                          const std::function<std::string(std::size_t)> &name_of)
{
  PDDSPARSE_ASSERT(columns[0].size() == columns[2].size() &&
                   columns[1].size() == columns[2].size());
  const std::array<Vector, 2> axes = {distinct(columns[0]), distinct(columns[1])};
  if (axes[0].size() < 2 || axes[1].size() < 2)
    throw std::invalid_argument("the grid needs at least two values of x and two of y");

  // By place in the grid, and then in the file.
  std::vector<std::pair<std::size_t, std::size_t>> places(columns[2].size());
  for (std::size_t k = 0; k < places.size(); ++k)
  {
    const auto index = [&](const int axis)
    {
      return std::upper_bound(axes[axis].begin(), axes[axis].end(), columns[axis][k]) -
             axes[axis].begin() - 1;
    };
    places[k] = {index(0) + axes[0].size() * index(1), k};
  }
  std::sort(places.begin(), places.end());

  const std::size_t n_places = axes[0].size() * axes[1].size();
  if (n_places > std::max(most_gaps_per_point * places.size(), places.size() + 1000))
    throw std::invalid_argument(text("its ", places.size(), " points have ", axes[0].size(),
                                     " values of x and ", axes[1].size(),
                                     " of y, so they form no grid; put scattered points on one"));
  Vector values(n_places, NAN);
  for (std::size_t k = 0; k < places.size(); ++k)
  {
    const auto [place, entry] = places[k];
    if (k > 0 && place == places[k - 1].first)
      throw std::invalid_argument(
          text(name_of(entry), ": the point ", point_text({columns[0][entry], columns[1][entry]}),
               " is given twice; see also ", name_of(places[k - 1].second)));
    values[place] = columns[2][entry];
  }

  return {axes, reader_of({static_cast<int>(axes[0].size()), static_cast<int>(axes[1].size()),
                           std::move(values)})};
}

decltype(GridValues::read) reader_of(Matrix values)
{
  return [all = std::make_shared<const Matrix>(std::move(values))](const GridValues::Index &first,
                                                                   const GridValues::Index &count)
  { return all->block(first[0], first[1], count[0], count[1]); };
}

GridValues grid_of_arrays(const StoredArray &x, const StoredArray &y, const StoredArray &values,
                          const std::optional<bool> has_x_first)
{
  if (x.shape == values.shape && y.shape == values.shape)
    return grid_of_points({coordinates_in(x), coordinates_in(y), whole(values)},
                          [](const std::size_t k) { return text("entry ", k); });
  for (const bool is_x_first : {has_x_first.value_or(false), has_x_first.value_or(true)})
    if (x.shape.size() == 1 && y.shape.size() == 1 &&
        values.shape == (is_x_first ? std::vector{x.shape[0], y.shape[0]}
                                    : std::vector{y.shape[0], x.shape[0]}))
      return on_axes({coordinates_in(x), coordinates_in(y)}, values, is_x_first);
  throw std::invalid_argument(text("'", values.name, "' must have the shape (size of ", y.name,
                                   ", size of ", x.name, "), or that of both of them"));
}
} // namespace PDDSparse::internal
