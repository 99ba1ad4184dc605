// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Reads the mesh files of gmsh.

#include <array>
#include <iosfwd>
#include <map>
#include <vector>

namespace PDDSparse::internal
{
/// The lines, triangles and quadrilaterals of a gmsh file, of order one or two.
struct GmshFile
{
  struct Element
  {
    /// Two for a line. The corners come first among the nodes, and then the middles of the sides.
    std::size_t n_corners;
    std::vector<long> nodes;
    int physical_tag;
  };

  std::map<long, std::array<double, 3>> nodes;
  std::vector<Element> elements;
};

/**
 * Reads the text formats 2.2 and 4.1, and throws std::invalid_argument with the cause. deal.II's
 * GridIn needs all cells to turn one way, and gmsh's own reader keeps global state and runs
 * scripts.
 */
GmshFile read_gmsh(std::istream &stream);
} // namespace PDDSparse::internal
