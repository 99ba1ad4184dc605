// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// VTK's XML files. deal.II's writer has only single precision, which moves a
/// point in map coordinates by up to 0.25 m.

#include <pddsparse/base/dense.h>
#include <pddsparse/base/point.h>
#include <pddsparse/base/team.h>

#include <cstdint>
#include <filesystem>
#include <iosfwd>
#include <limits>
#include <string>

namespace PDDSparse::internal
{
struct VtuArray
{
  void add(const std::initializer_list<double> numbers)
  {
    for (const double number : numbers)
      is_double ? doubles.push_back(number) : singles.push_back(static_cast<float>(number));
  }

  std::string name;
  int n_components = 1;
  /// Only one of these is used.
  std::vector<float> singles = {};
  Vector doubles = {};
  bool is_double = false;
};

struct VtuPiece
{
  VtuArray points;
  /// The points of each cell, in VTK's order.
  std::vector<std::int32_t> corners;
  std::vector<VtuArray> at_points;
  enum CellType : std::uint8_t
  {
    quadrilateral = 9,
    hexahedron = 12,
    lagrange_hexahedron = 72
  };
  CellType cell_type = quadrilateral;
  std::size_t points_per_cell = 4;
};

/// Whether single precision would move a point of a box too far.
template <std::size_t dim>
bool needs_double_points(const BoxIn<dim> &box)
{
  // Of its narrowest width.
  constexpr double most_move = 1e-6;
  double largest = 0;
  double narrowest = HUGE_VAL;
  for (int axis = 0; axis < int{dim}; ++axis)
  {
    largest = std::max({largest, std::abs(box.lower[axis]), std::abs(box.upper[axis])});
    narrowest = std::min(narrowest, box.width(axis));
  }
  return std::numeric_limits<float>::epsilon() / 2 * largest > most_move * narrowest;
}

/// `NAME.pvtu`, and a piece from each rank that has cells. Its array "u" is in double precision,
/// and is narrowed if the tolerance allows. Collective.
void write_pieces(const Team &team, const std::filesystem::path &directory, const std::string &name,
                  VtuPiece piece, double tolerance);

} // namespace PDDSparse::internal
