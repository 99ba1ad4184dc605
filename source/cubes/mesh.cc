// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/cubes/mesh.h>

#include <cmath>

namespace PDDSparse::internal::space
{
namespace
{
/// Rows of W grow with the square of this, so a cube with more nodes along a side is split.
constexpr int most_nodes_along_cube = 26;
/// But only along a line that leaves both parts these shares of its width and of its cells.
constexpr double least_share_of_split = 0.2;
constexpr double least_share_of_cells = 0.3;
/// Past so many nodes it is split at its middle line, however thin that leaves a part.
constexpr int most_nodes_along_graded_cube = 56;

/// In the body's roundings: no cell is thinner.
constexpr double thinnest_cell = 100;

Vector subdivided(const Vector &ends, const std::function<int(double width)> &n_parts)
{
  Vector result = {ends.front()};
  for (std::size_t k = 1; k < ends.size(); ++k)
  {
    const int n = n_parts(ends[k] - ends[k - 1]);
    for (int i = 1; i < n; ++i)
      result.push_back(ends[k - 1] + (ends[k] - ends[k - 1]) * i / n);
    result.push_back(ends[k]);
  }
  return result;
}

/// The line along which to split a strip of cubes that has these, if it has too many.
std::optional<double> split_of(const Vector &lines, const MeshKeys &keys)
{
  const int n_cells = static_cast<int>(lines.size()) - 1;
  if (n_cells <= keys.cells || n_cells * keys.degree <= most_nodes_along_cube)
    return std::nullopt;

  const auto off_middle = [&](const double line)
  { return std::abs((line - lines.front()) / (lines.back() - lines.front()) - 0.5); };
  const auto nearest = std::min_element(lines.begin(), lines.end(),
                                        [&](const double a, const double b)
                                        { return off_middle(a) < off_middle(b) - 1e-9; });
  const auto n_in_smaller_part = std::min(nearest - lines.begin(), lines.end() - 1 - nearest);
  if (off_middle(*nearest) <= 0.5 - least_share_of_split &&
      static_cast<double>(n_in_smaller_part) > least_share_of_cells * n_cells)
    return *nearest;
  if (n_cells * keys.degree > most_nodes_along_graded_cube)
    return lines[n_cells / 2];
  return std::nullopt;
}
} // namespace

void MeshKeys::record(Settings::Decomposition &keys) const
{
  keys.subdomains.emplace(subdomains.begin(), subdomains.end());
  keys.subdomain_degree = degree;
  keys.subdomain_cells = cells;
  keys.extra_cell_lines.emplace(extra_lines.begin(), extra_lines.end());
}

Mesh::Mesh(const Model &model, MeshKeys given) : keys(std::move(given))
{
  PDDSPARSE_ASSERT(keys.degree > 0 && keys.cells > 0);
  for (int axis = 0; axis < 3; ++axis)
  {
    const double side = model.body.box.width(axis) / keys.subdomains[axis];
    planes[axis] = subdivided(
        model.is_curved() ? model.layout.planes_and_lines(axis) : model.layout.planes[axis],
        [&](const double width)
        { return std::max(1, static_cast<int>(std::lround(width / side - 1e-9))); });
    lines[axis] = subdivided(planes[axis], [&](double) { return keys.cells; });
    for (const double line : model.layout.lines[axis])
      insert_apart(line, model.body.rounding, lines[axis]);
    for (const double line : keys.extra_lines[axis])
      if (line > planes[axis].front() && line < planes[axis].back())
        insert_apart(line, thinnest_cell * model.body.rounding, lines[axis]);
    if (model.is_curved())
      planes[axis] = lines[axis];
    for (int strip = 0; strip < n_strips(axis); ++strip)
      while (const std::optional<double> split = split_of(lines_of(axis, strip), keys))
        planes[axis].insert(planes[axis].begin() + strip + 1, *split);
  }
}

Box3 Mesh::box_of(const Index3 &cube) const
{
  PDDSPARSE_DEBUG_ASSERT(has(cube));
  return {{planes[0][cube[0]], planes[1][cube[1]], planes[2][cube[2]]},
          {planes[0][cube[0] + 1], planes[1][cube[1] + 1], planes[2][cube[2] + 1]}};
}

Vector Mesh::lines_of(const int axis, const int strip) const
{
  PDDSPARSE_ASSERT(is_index(strip, n_strips(axis)));
  const Vector &all = lines[axis];
  return {std::lower_bound(all.begin(), all.end(), planes[axis][strip]),
          std::upper_bound(all.begin(), all.end(), planes[axis][strip + 1])};
}

Index3 Mesh::cube_at(const Point3 &point) const
{
  return {interval_at(planes[0], point[0]), interval_at(planes[1], point[1]),
          interval_at(planes[2], point[2])};
}
} // namespace PDDSparse::internal::space
