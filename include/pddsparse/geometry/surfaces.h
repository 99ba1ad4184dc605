// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The parts of a mesh that a user can name: gmsh's physical surfaces, or cells of one material_id.

#include <pddsparse/geometry/arc.h>

#include <map>
#include <string>

namespace PDDSparse::internal
{
struct Surfaces
{
  /// Closed loops with the surface on their left.
  std::map<int, std::vector<Arc>> outlines;
  std::map<std::string, int> by_name;
};
} // namespace PDDSparse::internal
