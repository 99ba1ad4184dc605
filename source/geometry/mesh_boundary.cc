// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/text.h>
#include <pddsparse/geometry/mesh_boundary.h>

#include <boost/pending/disjoint_sets.hpp>

#include <optional>
#include <set>

namespace PDDSparse::internal
{
namespace
{
/// A mesh is plane if z varies by less than this share of its width, as a file's rounding may
/// cause.
constexpr double most_height = 1e-9;
/// Two sides between the same ends are one, unless their middles differ by this share of the chord.
constexpr double least_lens = 1e-4;

using Ends = std::pair<Point, Point>;

Ends unordered(const Point &a, const Point &b)
{
  return std::minmax(a, b);
}

void check_plane(const GmshFile &file)
{
  PDDSPARSE_ASSERT(!file.nodes.empty());
  const std::array<double, 3> &first = file.nodes.begin()->second;
  double width = 0;
  double height = 0;
  for (const auto &[number, node] : file.nodes)
  {
    if (!std::isfinite(node[0] + node[1] + node[2]))
      throw std::invalid_argument(
          text("the coordinates of node ", number, " are not finite; mesh it again"));
    width = std::max(width, std::hypot(node[0] - first[0], node[1] - first[1]));
    height = std::max(height, std::abs(node[2] - first[2]));
  }
  if (height > most_height * width)
    throw std::invalid_argument(
        "the mesh is not plane: its nodes differ in z; turn it into a plane of x and y");
}

struct CellSide
{
  void reverse()
  {
    std::reverse(nodes.begin(), nodes.end());
    std::reverse(points.begin(), points.end());
  }

  Point middle() const
  {
    return Box{points[(points.size() - 1) / 2], points[points.size() / 2]}.centre();
  }

  bool is_reverse_of(const CellSide &other) const
  {
    return distance(middle(), other.middle()) <=
           least_lens * distance(points.front(), points.back());
  }

  std::vector<std::size_t> nodes;
  std::vector<Point> points;
  std::size_t cell = 0;
};

CellSide side_of(const GmshFile &file, const GmshFile::Block &block, const std::size_t index)
{
  const auto first =
      block.nodes.begin() + static_cast<std::ptrdiff_t>(index * block.nodes_per_side);
  CellSide side{{first, first + static_cast<std::ptrdiff_t>(block.nodes_per_side)}, {}};
  std::rotate(side.nodes.begin() + 1, side.nodes.begin() + 2, side.nodes.end());
  for (const std::size_t node : side.nodes)
    side.points.push_back({file.nodes.at(node)[0], file.nodes.at(node)[1]});
  return side;
}

/// Counter-clockwise. The corners of a curved cell may turn the other way.
void orient(std::vector<CellSide> &sides)
{
  const Point origin = sides[0].points[0];
  double area = 0;
  for (const CellSide &side : sides)
  {
    const auto at = [&](const std::size_t k) { return moved(side.points[k], -1, origin); };
    for (std::size_t k = 0; k + 1 < side.points.size(); ++k)
      area += cross(at(k), at(k + 1));
    // A parabola bulges a third more than the triangle of its three nodes.
    if (side.points.size() == 3)
      area += cross(moved(at(1), -1, at(0)), moved(at(2), -1, at(1))) / 3;
  }
  if (area == 0)
    throw std::invalid_argument("the cell at " + point_text(origin) +
                                " has no area; mesh it again");
  if (area < 0)
    for (CellSide &side : sides)
      side.reverse();
}

/// The sides that only one cell has, with that cell on their left.
class LoneSides
{
public:
  /// Of all cells, or of those in one physical surface.
  explicit LoneSides(const GmshFile &file, const std::optional<int> surface = std::nullopt)
    : parts(n_elements(file))
  {
    const auto counts = [&](const GmshFile::Block &block)
    {
      return block.n_sides > 1 &&
             (!surface || std::count(block.groups.begin(), block.groups.end(), *surface) > 0);
    };
    // A cell is repeated for each of its groups in format 2, and as a ghost of other partitions.
    std::set<std::array<std::size_t, 4>> seen;
    for (const GmshFile::Block &block : file.blocks)
      for (std::size_t k = 0; k < block.element_numbers.size() && counts(block); ++k)
      {
        std::vector<CellSide> sides;
        std::array<std::size_t, 4> corners{};
        for (std::size_t i = 0; i < block.n_sides; ++i)
          corners.at(i) = sides.emplace_back(side_of(file, block, k * block.n_sides + i)).nodes[0];
        std::sort(corners.begin(), corners.end());
        if (seen.insert(corners).second)
          add_cell(sides, seen.size() - 1);
      }
    if (seen.empty())
      throw std::invalid_argument("it has no triangles or quadrilaterals; if it has physical "
                                  "groups, the surface needs one too");
  }

  /// Parts that share no side are joined where their sides coincide, which adds to `seams`.
  std::map<Ends, CellSide> by_place(std::vector<Point> &seams)
  {
    std::map<Ends, CellSide> result;
    for (const auto &entry : by_nodes)
    {
      const CellSide &side = entry.second;
      const auto other = result.find({side.points.back(), side.points.front()});
      if (other != result.end() && side.is_reverse_of(other->second))
      {
        if (parts.find_set(side.cell) == parts.find_set(other->second.cell))
          throw std::invalid_argument(
              "it has a crack with doubled nodes at " + point_text(side.middle()) +
              "; give the crack a width, or merge the nodes with gmsh's Coherence Mesh");
        seams.push_back(side.middle());
        result.erase(other);
      }
      else if (!result.emplace(Ends{side.points.front(), side.points.back()}, side).second)
        throw std::invalid_argument("cells overlap at " + point_text(side.points.front()) +
                                    "; let the surfaces share their curves, and mesh it again");
    }
    return result;
  }

private:
  static std::size_t n_elements(const GmshFile &file)
  {
    std::size_t n = 0;
    for (const GmshFile::Block &block : file.blocks)
      n += block.element_numbers.size();
    return n;
  }

  void add_cell(std::vector<CellSide> &sides, const std::size_t cell)
  {
    orient(sides);
    for (CellSide &side : sides)
    {
      side.cell = cell;
      const std::pair ends(side.nodes.front(), side.nodes.back());
      const auto other = by_nodes.find({ends.second, ends.first});
      if (other != by_nodes.end() && side.is_reverse_of(other->second))
      {
        parts.union_set(cell, other->second.cell);
        by_nodes.erase(other);
      }
      // A quadrilateral may have a side of no length.
      else if (side.points.front() != side.points.back() && !by_nodes.emplace(ends, side).second)
        throw std::invalid_argument("cells overlap at " + point_text(side.points.front()) +
                                    "; let the surfaces share their curves, and mesh it again");
    }
  }

  std::map<std::pair<std::size_t, std::size_t>, CellSide> by_nodes;
  boost::disjoint_sets_with_storage<> parts;
};

/// Parts that approximate one curve with different sides meet at some of their nodes.
void check_no_chain_of_contacts(const std::map<Ends, CellSide> &sides)
{
  std::map<Point, std::set<std::size_t>> starting_nodes;
  for (const auto &[ends, side] : sides)
    starting_nodes[ends.first].insert(side.nodes.front());
  for (const auto &[ends, side] : sides)
    if (starting_nodes[ends.first].size() > 1 && starting_nodes[ends.second].size() > 1)
      throw_parts_touch(ends.first);
}

/// For each line's ends, its groups by the numbers of the elements that bring them.
std::map<Ends, std::multimap<std::size_t, int>>
groups_of_lines(const GmshFile &file, const std::map<Ends, CellSide> &sides)
{
  std::map<Ends, std::multimap<std::size_t, int>> result;
  for (const GmshFile::Block &block : file.blocks)
    for (std::size_t k = 0; k < block.element_numbers.size() && block.n_sides == 1; ++k)
    {
      const std::vector<Point> points = side_of(file, block, k).points;
      const Ends ends = unordered(points.front(), points.back());
      if (block.parts_partitions && sides.count(ends) + sides.count({ends.second, ends.first}) > 0)
        throw std::invalid_argument("it holds only a part of a partitioned mesh, which is cut at " +
                                    point_text(ends.first) + "; save all parts in one file");
      for (const int group : block.groups)
        if (group != 0 && !block.parts_partitions)
          result[ends].emplace(block.element_numbers[k], group);
    }
  return result;
}

void add_surfaces(const GmshFile &file, MeshBoundary &boundary)
{
  std::set<int> surfaces;
  for (const GmshFile::Block &block : file.blocks)
    if (block.n_sides > 1 && !block.element_numbers.empty())
      surfaces.insert(block.groups.begin(), block.groups.end());
  std::vector<Point> known_seams;
  for (const int surface : surfaces)
    for (const auto &entry : LoneSides(file, surface).by_place(known_seams))
      boundary.outlines.push_back({entry.second.points, surface});
  boundary.surfaces_by_name = file.surfaces_by_name;
}
} // namespace

MeshBoundary boundary_of(const GmshFile &file, const bool with_surfaces)
{
  if (!file.nodes.empty())
    check_plane(file);
  MeshBoundary result{{}, {{}, file.groups_by_name, {}}, {}};
  const std::map<Ends, CellSide> sides = LoneSides(file).by_place(result.seams);
  check_no_chain_of_contacts(sides);

  auto lines = groups_of_lines(file, sides);
  std::map<std::vector<int>, int> made_up_ids;
  std::set<Ends> on_boundary;
  for (const auto &[ends, side] : sides)
  {
    std::vector<int> groups;
    for (const auto &entry : lines[*on_boundary.insert(unordered(ends.first, ends.second)).first])
      if (std::find(groups.begin(), groups.end(), entry.second) == groups.end())
        groups.push_back(entry.second);
    int id = groups.empty() ? 0 : groups[0];
    if (groups.size() > 1)
    {
      id = made_up_ids.emplace(groups, -1 - static_cast<int>(made_up_ids.size())).first->second;
      result.groups.by_made_up_id[id] = groups;
    }
    result.sides.push_back({side.points, id});
  }
  for (const auto &[ends, groups] : lines)
    for (const auto &entry : groups)
      if (on_boundary.count(ends) == 0)
        result.groups.inner_lines.emplace(entry.second, Box{ends.first, ends.second}.centre());
  if (with_surfaces)
    add_surfaces(file, result);
  return result;
}
} // namespace PDDSparse::internal
