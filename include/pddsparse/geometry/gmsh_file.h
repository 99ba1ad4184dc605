// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Reads the mesh files of gmsh, through gmsh's library.

#include <array>
#include <map>
#include <string>
#include <unordered_map>
#include <vector>

namespace PDDSparse::internal
{
/// The lines, triangles and quadrilaterals of a gmsh file, of any order.
struct GmshFile
{
  /// Elements of one type that are in the same physical groups.
  struct Block
  {
    /// Of an element: one for a line.
    std::size_t n_sides;
    std::size_t nodes_per_side;
    std::vector<std::size_t> element_numbers;
    /// Side by side: its two ends, and then the nodes between them, at even steps.
    std::vector<std::size_t> nodes;
    std::vector<int> groups;
    /// Whether these are the lines along which gmsh has partitioned the mesh.
    bool parts_partitions;
  };

  std::unordered_map<std::size_t, std::array<double, 3>> nodes;
  std::vector<Block> blocks;
  /// Of the physical curves, and of the physical surfaces.
  std::map<std::string, int> groups_by_name;
  std::map<std::string, int> surfaces_by_name;
};

/**
 * From a file's bytes, which it writes to `scratch`. Throws std::invalid_argument with the cause.
 * The library has global state, and may crash on a damaged file, so call this in a child process.
 */
GmshFile read_gmsh(std::string contents, const std::string &scratch);
} // namespace PDDSparse::internal
