// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// How walls and interfaces divide one square's cells into elements and faces.

#include <pddsparse/base/elimination.h>
#include <pddsparse/subdomain/cell_tree.h>
#include <pddsparse/subdomain/cut_element.h>

namespace PDDSparse::internal
{
/// The elements and faces of one square of a CellTree, and the numbers of their unknowns: the
/// trace first, then the inner faces and the elements' polynomials as they come.
struct CutSquare
{
  /// A stretch of a cell's side that is inside the domain. Its unknowns are at its Gauss points.
  struct Face
  {
    int axis;
    /// In sides of a square, from the lower left corner of the grid.
    double across;
    Interval span;
    int first_unknown;
    /// Where the stretch of its line starts, in which no wall or interface crosses.
    double start_of_stretch;
  };

  /// The same for a piece of an interface inside a cell.
  struct Joint
  {
    ArcPiece piece;
    int n_points;
    int first_unknown;
  };

  struct Element
  {
    TreeCell cell;
    CutElement element;
    std::vector<int> own_unknowns;
    /// Each with the sign of the outward normal.
    std::vector<std::pair<Face, int>> faces;
    std::vector<std::pair<Joint, int>> joints = {};

    /// Its own, and then those of its faces and its joints.
    std::vector<int> unknowns(const int degree) const
    {
      std::vector<int> all = own_unknowns;
      for (const auto &entry : faces)
        for (int q = 0; q <= degree; ++q)
          all.push_back(entry.first.first_unknown + q);
      for (const auto &entry : joints)
        for (int q = 0; q < entry.first.n_points; ++q)
          all.push_back(entry.first.first_unknown + q);
      return all;
    }
  };

  CutSquare(const Domain &domain, const CellTree &tree, const Square &square);

  /// The element that holds a point, or is nearest to it. There must be one.
  std::size_t element_at(const Point &point) const;

  const CellTree &tree;
  Square square;
  std::vector<Element> elements;
  std::vector<TraceNode> trace;
  /// Those of the trace, on each side of the square.
  std::array<std::vector<Face>, n_sides> edge_faces;
  int n_unknowns = 0;

private:
  using Line = std::pair<int, double>;

  const std::vector<Face> &faces_of(const Domain &domain, const TreeCell &after, int axis);
  void add_trace(const Domain &domain, int side);
  void add_cell(const Domain &domain, const TreeCell &cell);
  /// The regions are those of the last elements.
  void add_joint(const Domain &domain, const ArcPiece &piece, const std::vector<Region> &regions);

  std::map<TreeCell, std::pair<std::size_t, std::size_t>> elements_by_cell;
  /// Needed only while building.
  std::map<Line, std::vector<Interval>> inside_by_line;
  std::map<std::pair<TreeCell, int>, std::vector<Face>> faces_by_cell;
};
} // namespace PDDSparse::internal
