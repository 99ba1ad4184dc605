// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/limits.h>
#include <pddsparse/base/polynomials.h>
#include <pddsparse/base/text.h>
#include <pddsparse/problem/grid_files.h>
#include <pddsparse/solid/volume_field.h>

#include <numeric>

namespace PDDSparse::internal::space
{
namespace
{
constexpr double most_volume_values = 1e8;
/// A grid may fall short of the box by this share: the rounding of single precision.
constexpr double most_shortfall_of_volume = 2e-7;
constexpr int points_for_slope = 5;
/// Data of one sign stay above this share of the least value round a cell.
constexpr double least_share_of_corners = 0.25;
/// Of the range of the points, by which a cubic may leave it.
constexpr double overshoot = 0.25;

int first_for_slope(const int point, const int n)
{
  return std::max(0, std::min(point - points_for_slope / 2, n - points_for_slope));
}
} // namespace

VolumeField::VolumeField(const std::string &field, const std::string &file, const bool has_steps,
                         const Box3 &box)
  : has_steps(has_steps)
{
  try
  {
    read(field, file, box);
  }
  catch (const std::invalid_argument &error)
  {
    throw InputError(text("Problem/", has_steps ? "Cell fields" : "Fields", ": ", field, ": ", file,
                          ": ", error.what()));
  }
  whole_range = range_of({}, n);
  for (int axis = 0; axis < 3; ++axis)
    for (int k = 0; k < n[axis] && n[axis] > 1; ++k)
    {
      const Vector &own = axes[axis];
      if (k > 0)
        between[axis].push_back((own[k - 1] + own[k]) / 2);
      const int first = first_for_slope(k, n[axis]);
      Vector nodes(own.begin() + first, own.begin() + std::min(first + points_for_slope, n[axis]));
      const double width = nodes.back() - nodes.front();
      for (double &node : nodes)
        node = (node - own[k]) / width;
      add(1 / width, LagrangeBasis(nodes).derivatives({0}).values(),
          slopes[axis].emplace_back(nodes.size(), 0.));
    }
}

void VolumeField::read(const std::string &field, const std::string &file, const Box3 &box)
{
  GridRequest request(field, file);
  request.wants_layers = true;
  const GridValues grid = open_grid(request);
  std::vector<int> order(std::max<std::size_t>(1, grid.heights.size()));
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](const int a, const int b) { return grid.heights[a] < grid.heights[b]; });
  Point3 rims{};
  for (const int k : order)
  {
    const GridValues layer = grid.layer ? grid.layer(k) : grid;
    axes[2].push_back(grid.layer ? grid.heights[k] : 0);
    if (k == order[0])
      std::tie(axes[0], axes[1], rims[0], rims[1]) =
          std::tie(layer.axes[0], layer.axes[1], layer.rim[0], layer.rim[1]);
    n = {static_cast<int>(axes[0].size()), static_cast<int>(axes[1].size()),
         static_cast<int>(order.size())};
    if (const double most = has_steps ? limits::field_cells : most_volume_values;
        1. * n[0] * n[1] * n[2] > most)
      throw std::invalid_argument(text("its ", n[0], " x ", n[1], " x ", n[2],
                                       " values are past the limit of ", most,
                                       "; crop or coarsen it"));
    if (layer.axes[0] != axes[0] || layer.axes[1] != axes[1] ||
        (axes[2].size() > 1 && !(axes[2].back() > axes[2].rbegin()[1])))
      throw std::invalid_argument(
          text("its layer at z = ", axes[2].back(),
               " is given twice, or has other x or y than the first; put all points on one grid"));
    const Matrix own = layer.read({0, 0}, {n[0], n[1]});
    for (int j = 0; j < n[1]; ++j)
      for (int i = 0; i < n[0]; ++i)
        if (!std::isfinite(values.emplace_back(own(i, j))))
          throw std::invalid_argument("it has no value at " +
                                      point_text(Point3{axes[0][i], axes[1][j], axes[2].back()}) +
                                      ", and three dimensions take no gaps; fill them");
  }
  for (int axis = 0; axis < (n[2] > 1 ? 3 : 2); ++axis)
  {
    const Vector &own = axes[axis];
    const Point reach = {own.front() - (has_steps ? (own[1] - own[0]) / 2 : rims[axis]),
                         own.back() +
                             (has_steps ? (own.back() - own.rbegin()[1]) / 2 : rims[axis])};
    // Centres that were typed with few digits put the last face off by more.
    if (std::max(reach[0] - box.lower[axis], box.upper[axis] - reach[1]) >
        (has_steps ? 0.01 * (own[1] - own[0]) : most_shortfall_of_volume * box.diameter()))
      throw std::invalid_argument(
          text("its grid, from ", "xyz"[axis], " = ", reach[0], " to ", reach[1],
               ", does not cover the Box, from ", box.lower[axis], " to ", box.upper[axis],
               "; check that both are in the same units, or extend the grid"));
  }
}

VolumeField::Weights VolumeField::weights_at(const int axis, const double coordinate) const
{
  const auto after = [&](const Vector &list) {
    return static_cast<int>(std::upper_bound(list.begin(), list.end(), coordinate) - list.begin());
  };
  if (has_steps || n[axis] == 1)
    return {after(between[axis]), 1, {1}, after(between[axis])};
  const Vector &own = axes[axis];
  const int cell = std::clamp(after(own) - 1, 0, n[axis] - 2);
  const double width = own[cell + 1] - own[cell];
  const double t = std::clamp((coordinate - own[cell]) / width, 0., 1.);
  const double s = 1 - t;
  Weights weights{first_for_slope(cell, n[axis]), 0, {}, cell};
  weights.count =
      std::min(first_for_slope(cell + 1, n[axis]) + points_for_slope, n[axis]) - weights.first;
  weights.of_points.at(cell - weights.first) = s * s * (1 + 2 * t);
  weights.of_points.at(cell + 1 - weights.first) = t * t * (1 + 2 * s);
  // Past its last point it goes on along its slope.
  const Point of_slopes = {width * s * s * t + std::min(0., coordinate - own.front()),
                           -width * t * t * s + std::max(0., coordinate - own.back())};
  for (int end = 0; end < 2; ++end)
    for (std::size_t k = 0; k < slopes[axis][cell + end].size(); ++k)
      weights.of_points[first_for_slope(cell + end, n[axis]) - weights.first + k] +=
          of_slopes[end] * slopes[axis][cell + end][k];
  return weights;
}

double VolumeField::value_at(const Point3 &point) const
{
  const std::array<Weights, 3> w = {weights_at(0, point[0]), weights_at(1, point[1]),
                                    weights_at(2, point[2])};
  double sum = 0;
  for (int k = 0; k < w[2].count; ++k)
    for (int j = 0; j < w[1].count; ++j)
      sum += w[2].of_points[k] * w[1].of_points[j] *
             std::inner_product(w[0].of_points.begin(), w[0].of_points.begin() + w[0].count,
                                &values[place_in(n, {w[0].first, w[1].first + j, w[2].first + k})],
                                0.);
  if (has_steps || (whole_range.lower() < 0 && whole_range.upper() > 0))
    return sum;
  const Range corners = range_of({w[0].cell, w[1].cell, w[2].cell},
                                 {w[0].cell + 2, w[1].cell + 2, std::min(n[2], w[2].cell + 2)});
  return whole_range.lower() >= 0 ? std::max(sum, least_share_of_corners * corners.lower())
                                  : std::min(sum, least_share_of_corners * corners.upper());
}

Range VolumeField::range_of(const Index3 &first, const Index3 &end) const
{
  Interval range = {HUGE_VAL, -HUGE_VAL};
  for_each_index(first, end,
                 [&](const Index3 &index)
                 {
                   range = {std::min(range.from, values[place_in(n, index)]),
                            std::max(range.to, values[place_in(n, index)])};
                 });
  return {range.from, range.to};
}

Enclosure3 VolumeField::enclose_in_space(const Box3 &box, const double n_samples) const
{
  Index3 first{};
  Index3 end{};
  for (int axis = 0; axis < 3; ++axis)
  {
    first[axis] = weights_at(axis, box.lower[axis]).cell;
    end[axis] = std::min(n[axis], weights_at(axis, box.upper[axis]).cell + (has_steps ? 1 : 2));
  }
  const Range range = range_of(first, end);
  Enclosure3 result{widen(range, has_steps ? 0 : overshoot * width(range)), NAN};
  if (whole_range.lower() > 0)
    result.value = max(result.value, least_share_of_corners * range.lower());
  int longest = 0;
  for (int axis = 0; axis < 3; ++axis)
  {
    result.slopes[axis] = widen(Range(0), width(result.value) / 2);
    result.growth[axis] = HUGE_VAL;
    longest = end[axis] - first[axis] > end[longest] - first[longest] ? axis : longest;
  }
  result.unseen[longest] =
      !has_steps && end[longest] - first[longest] > n_samples ? width(range) : 0;
  return result;
}

Enclosure VolumeField::enclose(const Enclosure & /*x*/, const Enclosure & /*y*/,
                               const double /*n_samples*/) const
{
  return {widen(whole_range, overshoot * width(whole_range)), NAN};
}

Scope make_scope(const Settings &settings, const Box3 &box, const Team &team)
{
  Scope scope{parse_constants(settings.problem.constants)};
  scope.has_time = settings.time.end > 0;
  check_field_names(settings.problem, scope.constants);
  auto &fields = scope.fields_in_space.emplace();
  team.collectively(
      [&]
      {
        for (const bool has_steps : {false, true})
          for (const auto &[name, file] :
               has_steps ? settings.problem.cell_fields : settings.problem.fields)
            fields[name] = std::make_shared<const VolumeField>(name, file, has_steps, box);
      });
  return scope;
}
} // namespace PDDSparse::internal::space
