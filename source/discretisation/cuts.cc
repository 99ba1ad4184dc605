// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/words.h>
#include <pddsparse/discretisation/cuts.h>
#include <pddsparse/discretisation/features.h>

namespace PDDSparse::internal
{
Cutter::Cutter(const Mesh &mesh, const Domain &domain) : has_lines(mesh.is_continuous())
{
  for (int axis = 0; axis < 2; ++axis)
    thinnest[axis] =
        has_lines ? std::max(TensorMesh::thinnest_cell * mesh.grid().side(axis), domain.tolerance())
                  : narrowest_split * domain.tolerance() / 2;
}

std::vector<Cut> Cutter::halving(const Box &cell, std::array<bool, 2> axes) const
{
  for (int axis = 0; axis < 2; ++axis)
    axes[axis] = (axes[axis] || !has_lines) && cell.width(axis) > 2 * thinnest[axis];
  const bool is_cut = has_lines ? axes[0] || axes[1] : axes[0] && axes[1];
  return std::vector<Cut>(is_cut ? 1 : 0, {cell, cell.centre(), axes});
}

std::vector<Cut> Cutter::along(const Box &cell, const std::vector<Crossing> &crossings) const
{
  std::vector<Cut> cuts;
  for (int axis = 0; axis < 2 && has_lines; ++axis)
  {
    Vector lines;
    for (const Crossing &crossing : crossings)
      if (crossing.axis == axis)
        lines.push_back(crossing.point[axis]);
    std::sort(lines.begin(), lines.end());
    double last = cell.lower[axis];
    for (const double line : lines)
      if (std::min(line - last, cell.upper[axis] - line) > thinnest[axis])
      {
        cuts.push_back(
            {cell, oriented(axis, line, cell.at(1 - axis, 0.5)), oriented(axis, true, false)});
        last = line;
      }
  }
  return cuts;
}

std::vector<Box> Cutter::parts(const Box &cell, const std::vector<Cut> &cuts)
{
  std::array<Vector, 2> lines;
  for (int axis = 0; axis < 2; ++axis)
  {
    lines[axis] = {cell.lower[axis], cell.upper[axis]};
    for (const Cut &cut : cuts)
      if (cut.axes[axis])
        lines[axis].push_back(cut.at[axis]);
    std::sort(lines[axis].begin(), lines[axis].end());
    lines[axis].erase(std::unique(lines[axis].begin(), lines[axis].end()), lines[axis].end());
  }
  std::vector<Box> boxes;
  for (std::size_t j = 0; j + 1 < lines[1].size(); ++j)
    for (std::size_t i = 0; i + 1 < lines[0].size(); ++i)
      boxes.push_back({{lines[0][i], lines[1][j]}, {lines[0][i + 1], lines[1][j + 1]}});
  return boxes;
}

std::vector<Cut> all_cuts(const Team &team, const std::vector<Cut> &own)
{
  Words words;
  for (const Cut &cut : own)
    pack(words, cut);
  words = team.concatenated(words);
  std::vector<Cut> cuts;
  for (WordReader reader(words); !reader.is_at_end();)
    cuts.push_back(reader.take<Cut>());
  // The mesh drops a line that is too close to an earlier one, so ranks must not decide the order.
  std::sort(cuts.begin(), cuts.end(),
            [](const Cut &a, const Cut &b)
            { return std::tie(a.at, a.axes) < std::tie(b.at, b.axes); });
  return cuts;
}
} // namespace PDDSparse::internal
