// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// VTK's XML files of quadrilaterals. deal.II's writer has only single precision, which moves a
/// point in map coordinates by up to 0.25 m.

#include <pddsparse/base/dense.h>

#include <cstdint>
#include <iosfwd>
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
  /// Four for each cell, counter-clockwise.
  std::vector<std::int32_t> corners;
  std::vector<VtuArray> at_points;
};

void write_vtu_piece(const VtuPiece &piece, std::ostream &out);

/// The file that lists the pieces, each of which has the arrays of this one.
std::string pvtu_text(const VtuPiece &piece, const std::vector<std::string> &files);
} // namespace PDDSparse::internal
