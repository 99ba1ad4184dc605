// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/polynomials.h>
#include <pddsparse/expression/enclosure.h>
#include <pddsparse/problem/gridded_field.h>

// The members of GriddedField that search it at its own nodes.
namespace PDDSparse::internal
{
namespace
{
/// In radians to a cell of the grid: data that a grid resolves hold no shorter waves.
constexpr double frequency_per_cell = 2;
/// A cubic needs so many samples.
constexpr int fewest_samples = 4;
/// A box with more nodes along each side makes no tiles.
constexpr int most_tiled_nodes = 256;

/// Of a function along the rows of its samples: how far it may overshoot them, and its slopes.
std::pair<double, Range> changes_along(const Vector &places, const Matrix &values)
{
  double overshoot = 0;
  Range slopes = Range::empty();
  for (int j = 0; j < values.n_columns(); ++j)
    for (int i = 1; i + 1 < values.n_rows(); ++i)
    {
      const double before = (values(i, j) - values(i - 1, j)) / (places[i] - places[i - 1]);
      const double after = (values(i + 1, j) - values(i, j)) / (places[i + 1] - places[i]);
      slopes = hull(slopes, widen(Range::hull(before, after), std::abs(after - before)));
      overshoot =
          std::max(overshoot, std::abs(after - before) * (places[i + 1] - places[i - 1]) / 8);
    }
  return {overshoot, slopes};
}
} // namespace

Vector GriddedField::places_in(const int axis, const double from, const double to) const
{
  const Vector &lines = grid.axes[axis];
  // Slopes between a node and an end right beside it would be all rounding.
  const double margin = (to - from) / (1e3 * static_cast<double>(lines.size()));
  Vector places = {from};
  std::copy_if(lines.begin(), lines.end(), std::back_inserter(places),
               [&](const double line) { return line > from + margin && line < to - margin; });
  places.push_back(to);
  while (places.size() < fewest_samples)
    for (std::size_t k = places.size() - 1; k > 0; --k)
      places.insert(places.begin() + static_cast<std::ptrdiff_t>(k),
                    (places[k - 1] + places[k]) / 2);
  return places;
}

Matrix GriddedField::values_on(const std::array<Vector, 2> &places) const
{
  Matrix values(static_cast<int>(places[0].size()), static_cast<int>(places[1].size()));
  for (int j = 0; j < values.n_columns(); ++j)
    for (int i = 0; i < values.n_rows(); ++i)
      values(i, j) = value({places[0][i], places[1][j]});
  return values;
}

Matrix GriddedField::values_at_nodes(const std::array<Vector, 2> &places) const
{
  Index first{};
  Index count{};
  for (int axis = 0; axis < 2; ++axis)
  {
    const Vector &lines = grid.axes[axis];
    first[axis] = static_cast<int>(std::lower_bound(lines.begin(), lines.end(), places[axis][1]) -
                                   lines.begin());
    count[axis] = static_cast<int>(places[axis].size()) - 2;
  }
  if (std::min(count[0], count[1]) <= most_tiled_nodes)
    return values_on(places);
  Matrix values(count[0] + 2, count[1] + 2);
  const int n_lines = std::max(1, values_per_read / count[0]);
  Matrix strip;
  for (int j = -1; j <= count[1]; ++j)
  {
    team.check_in();
    if (is_index(j, count[1]) && j % n_lines == 0)
      strip = read({first[0], first[1] + j}, {count[0], std::min(n_lines, count[1] - j)});
    for (int i = -1; i <= count[0]; ++i)
      values(i + 1, j + 1) =
          is_index(i, count[0]) && is_index(j, count[1]) && std::isfinite(strip(i, j % n_lines))
              ? strip(i, j % n_lines)
              : value({places[0][i + 1], places[1][j + 1]});
  }
  return values;
}

double GriddedField::misfit(const std::array<Vector, 2> &places, Matrix values,
                            const int n_samples) const
{
  const Vector &gauss = gauss_rule(n_samples).points;
  std::array<Vector, 2> samples;
  std::array<Matrix, 2> interpolation;
  for (int axis = 0; axis < 2; ++axis)
  {
    const double from = places[axis].front();
    const double width = places[axis].back() - from;
    Vector fractions = places[axis];
    for (double &fraction : fractions)
      fraction = width > 0 ? (fraction - from) / width : 0.5;
    for (const double fraction : gauss)
      samples[axis].push_back(from + fraction * width);
    interpolation[axis] = LagrangeBasis(gauss).values(fractions);
  }
  add_product(-1, product(interpolation[0], values_on(samples)), interpolation[1], values,
              Transpose::second);
  return largest_magnitude(values.values());
}

Enclosure GriddedField::enclose(const Enclosure &x, const Enclosure &y,
                                const double n_samples) const
{
  const std::array<const Enclosure *, 2> coordinates = {&x, &y};
  const std::array<Vector, 2> places = {places_in(0, x.value.lower(), x.value.upper()),
                                        places_in(1, y.value.lower(), y.value.upper())};
  const Matrix values = values_at_nodes(places);
  const auto [lowest, highest] =
      std::minmax_element(values.values().begin(), values.values().end());

  Enclosure result{{*lowest, *highest}, NAN};
  result.growth = {HUGE_VAL, HUGE_VAL};
  for (int axis = 0; axis < 2; ++axis)
  {
    const Enclosure &coordinate = *coordinates[axis];
    if (singleton(coordinate.value))
      continue;
    const auto [overshoot, slope] =
        changes_along(places[axis], axis == 0 ? values : values.transposed());
    result.value = widen(result.value, overshoot);
    const Vector &lines = grid.axes[axis];
    const auto n_cells =
        static_cast<double>(std::lower_bound(lines.begin(), lines.end(), coordinate.value.upper()) -
                            std::upper_bound(lines.begin(), lines.end(), coordinate.value.lower()));
    for (int k = 0; k < 2; ++k)
    {
      result.slopes[k] += slope * coordinate.slopes[k];
      result.frequency[k] +=
          frequency_per_cell * n_cells * norm(coordinate.slopes[k]) / width(coordinate.value);
    }
  }
  // The limited slopes keep the data's sign.
  if (sign != 0)
    result.value = sign * max(sign * result.value, std::min(sign * *lowest, sign * *highest) / 4);

  // Samples that are sparser than the nodes may still show all that the nodes hold.
  const int axis = result.frequency[0] >= result.frequency[1] ? 0 : 1;
  if (!resolves(n_samples, result.frequency[axis]))
  {
    result.unseen[axis] =
        misfit(places, values, std::max(fewest_samples, static_cast<int>(n_samples)));
    result.frequency = {0, 0};
  }
  return result;
}
} // namespace PDDSparse::internal
