// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/geometry/gmsh_file.h>
#include <pddsparse/geometry/shapes.h>

#include <cerrno>
#include <fstream>
#include <set>
#include <system_error>

namespace PDDSparse::internal
{
namespace
{
/// A mesh is plane if z varies by less than this share of its width, as a file's rounding may
/// cause.
constexpr double most_height = 1e-9;

Point point_of(const GmshFile &file, const long node)
{
  const auto entry = file.nodes.find(node);
  if (entry == file.nodes.end())
    throw std::invalid_argument(
        text("an element uses node ", node, ", which the file does not have"));
  return {entry->second[0], entry->second[1]};
}

void check_plane(const GmshFile &file)
{
  PDDSPARSE_ASSERT(!file.nodes.empty());
  const std::array<double, 3> &first = file.nodes.begin()->second;
  double width = 0;
  double height = 0;
  for (const auto &[tag, node] : file.nodes)
  {
    width = std::max(width, std::hypot(node[0] - first[0], node[1] - first[1]));
    height = std::max(height, std::abs(node[2] - first[2]));
  }
  if (height > most_height * width)
    throw std::invalid_argument("the mesh is not plane: its nodes differ in z");
}

/// The sides that only one cell has, with that cell on their left. Sides are known by where their
/// ends are, so surfaces that were meshed apart still join.
std::vector<Arc> boundary_of(const GmshFile &file)
{
  using Ends = std::pair<Point, Point>;
  std::map<Ends, int> tags;
  std::map<Ends, std::vector<Point>> sides;
  // Format 2.2 repeats a cell for each of its physical groups.
  std::set<std::vector<long>> seen;
  for (const GmshFile::Element &element : file.elements)
  {
    const std::size_t n = element.n_corners;
    const auto corner = [&](const std::size_t k) { return point_of(file, element.nodes[k % n]); };
    if (n == 2)
      tags.emplace(Ends{std::min(corner(0), corner(1)), std::max(corner(0), corner(1))},
                   element.physical_tag);
    if (n == 2 || !seen.insert(element.nodes).second)
      continue;
    const double turn = cross(moved(corner(2), -1, corner(0)), moved(corner(3), -1, corner(1)));
    if (turn == 0)
      throw std::invalid_argument("the cell at " + point_text(corner(0)) + " has no area");
    for (std::size_t k = 0; k < n; ++k)
    {
      std::vector<Point> side = {corner(k), corner(k + 1)};
      if (element.nodes.size() > n)
        side.insert(side.begin() + 1, point_of(file, element.nodes[n + k]));
      if (turn < 0)
        std::reverse(side.begin(), side.end());
      if (sides.erase({side.back(), side.front()}) == 0 &&
          !sides.emplace(Ends{side.front(), side.back()}, side).second)
        throw std::invalid_argument("cells overlap at " + point_text(side.front()));
    }
  }
  if (seen.empty())
    throw std::invalid_argument("it has no triangles or quadrilaterals; if it has physical groups, "
                                "the surface needs one too");

  std::vector<Arc> arcs;
  arcs.reserve(sides.size());
  for (const auto &[ends, points] : sides)
    arcs.emplace_back(points,
                      tags[{std::min(ends.first, ends.second), std::max(ends.first, ends.second)}]);
  return arcs;
}
} // namespace

std::unique_ptr<Domain> make_from_mesh(const std::string &file)
{
  const std::string key = "Domain/Mesh file: " + file;
  std::ifstream stream(file);
  if (!stream)
    throw InputError(key + ": cannot read the file: " + std::generic_category().message(errno));
  try
  {
    const GmshFile mesh = read_gmsh(stream);
    const std::vector<Arc> arcs = boundary_of(mesh);
    check_plane(mesh);
    return make_from_arcs(key, arcs);
  }
  catch (const std::invalid_argument &error)
  {
    throw InputError(key + ": " + error.what());
  }
}
} // namespace PDDSparse::internal
