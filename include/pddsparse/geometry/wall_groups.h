// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The numbers and names by which a user knows the walls of a mesh.

#include <pddsparse/base/point.h>

#include <map>
#include <vector>

namespace PDDSparse::internal
{
/// An arc has one id. That of a wall in several physical groups is made up, and stands for them.
/// Other shapes leave this empty.
struct WallGroups
{
  /// The groups of the arcs with this id.
  std::vector<int> of(const int id) const
  {
    const auto entry = by_made_up_id.find(id);
    return entry == by_made_up_id.end() ? std::vector<int>{id} : entry->second;
  }

  /// In the order of the file.
  std::map<int, std::vector<int>> by_made_up_id;
  std::map<std::string, int> by_name;
  /// A place of each group that has lines off the boundary.
  std::map<int, Point> inner_lines;
};
} // namespace PDDSparse::internal
