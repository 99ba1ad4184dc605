// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Tables of the equation's coefficients, for paths to read.

#include <pddsparse/one_pass/knots.h>
#include <pddsparse/trajectory/spheres.h>

namespace PDDSparse::internal::one_pass
{
/// The coefficients as the kernel reads them: constant on each of a few cells of each square.
class Coefficients
{
public:
  /// Of the rank's own squares, and those that their patches cover. Collective.
  explicit Coefficients(const Discretisation &discretisation);

  /// Adds the table of a square and the three before it to a call. Returns a patch that reads it.
  trajectory::SpherePatch add_table(const Square &square, trajectory::SphereCall &call) const;

private:
  using Table = std::vector<float>;

  Table table_of(const Square &square) const;

  const Equation *equation;
  const Partition *partition;
  /// Zero if the coefficients are constant. There is then one table, of one cell.
  int cells_per_side;
  std::vector<Table> tables;
};
} // namespace PDDSparse::internal::one_pass
