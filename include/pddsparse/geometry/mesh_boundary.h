// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Finds the boundary of a mesh, and the faults of one. All throw std::invalid_argument with the
/// cause.

#include <pddsparse/geometry/domain.h>
#include <pddsparse/geometry/gmsh_file.h>
#include <pddsparse/geometry/wall_groups.h>

namespace PDDSparse::internal
{
struct MeshBoundary
{
  struct Side
  {
    /// At even steps, with the domain on their left.
    std::vector<Point> points;
    int id;
  };

  std::vector<Side> sides;
  WallGroups groups;
  /// The middles of the sides along which parts that were meshed apart have been joined.
  std::vector<Point> seams;
  /// The outlines of the physical surfaces, whose numbers are the ids, if they were asked for.
  std::vector<Side> outlines = {};
  std::map<std::string, int> surfaces_by_name = {};
};

MeshBoundary boundary_of(const GmshFile &file, bool with_surfaces);

[[noreturn]] void throw_parts_touch(const Point &point);

/// Walls that touch or cross, or a part that lies on another.
void check_parts_are_apart(const Domain &domain);
} // namespace PDDSparse::internal
