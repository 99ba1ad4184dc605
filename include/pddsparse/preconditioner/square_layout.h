// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Which of a user's cells make up each square. Our squares are equal, so each stands for a block
/// of cells of nearly that size, a little stretched.

#include <pddsparse/subdomain/front.h>
#include <pddsparse/subdomain/tensor_mesh.h>

#include <optional>

namespace PDDSparse::internal
{
class SquareLayout
{
public:
  /// `lines` are those between the cells. Squares are `aspect` times as wide as high, as far as
  /// those allow. Throws InputError if a square would be too large.
  SquareLayout(std::array<Vector, 2> lines, int degree, std::optional<unsigned> cells_per_side,
               double aspect);

  const Grid &grid() const { return squares; }
  int degree() const { return fe_degree; }
  TensorMesh mesh() const;

  /// Of a square's lower left corner, in the lattice of all nodes. It may be a square past the
  /// last.
  Node first_node(const Square &square) const
  {
    return {fe_degree * first_cells[0].at(square[0]), fe_degree * first_cells[1].at(square[1])};
  }
  /// The first and the last of the strips of squares that hold a node's coordinate.
  std::pair<int, int> strips_at(int axis, int node) const;

  /// Where one of the lines between the cells lies in our grid.
  double place_of_line(int axis, int line) const;
  /// From our grid to the user's mesh.
  Point user_point(const Point &point) const;

private:
  /// Of the way across a strip.
  double fraction_at(int axis, int strip, int line) const;

  std::array<Vector, 2> lines;
  int fe_degree;
  /// For each strip, and then the number of cells.
  std::array<std::vector<int>, 2> first_cells;
  Grid squares{};
};
} // namespace PDDSparse::internal
