// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// An entry of Cell fields: a function that is constant on each cell of a grid.

#include <pddsparse/base/team.h>
#include <pddsparse/expression/expression.h>
#include <pddsparse/geometry/domain.h>

namespace PDDSparse::internal
{
/// Every rank holds all of it, since its cells' lines are interfaces.
class StepField : public NamedField
{
public:
  /// The file gives the cells' centres. Collective; throws InputError.
  StepField(const std::string &field, const std::string &file, const Team &team);

  /**
   * Cells meet half way between their centres, unless they are uneven and have their centres where
   * they would if they just filled the domain's box. Returns a warning if they are uneven and do
   * not. Throws InputError unless the cells with values cover the domain.
   */
  std::optional<std::string> fit_to(const Domain &domain);

  /// Outside the grid it is that of the nearest cell.
  double value(const Point &point) const;
  double value_at(const Point3 &point) const override { return value({point[0], point[1]}); }
  Enclosure enclose(const Enclosure &x, const Enclosure &y, double n_samples) const override;
  const Vector *steps(const int axis) const override { return &inner_lines.at(axis); }

  /// The same for the same data in any file.
  std::uint64_t checksum() const;

private:
  int cell_at(int axis, double coordinate) const;
  /// Undoes the rounding of the centres' digits.
  void make_even(int axis, const Interval &span);
  void check_covers(const Domain &domain, const Box &extent) const;

  /// It starts every message.
  std::string name;
  std::array<Vector, 2> centres;
  std::array<Vector, 2> inner_lines;
  Box box{};
  Matrix values;
};
} // namespace PDDSparse::internal
