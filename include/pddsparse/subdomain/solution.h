// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/skeleton/partition.h>
#include <pddsparse/subdomain/mesh.h>

namespace PDDSparse::internal
{
/// A finite element function on a rank's squares: what every solver returns.
struct Solution
{
  Mesh mesh;
  std::shared_ptr<const Partition> partition;
  /// For each square, by its index in the partition, with x running down the rows.
  std::vector<Matrix> nodal_values;

  /// On the lattice of these fractions of a square's sides.
  Matrix values(int square, const Vector &x, const Vector &y) const;

  /// At a point in or on that square.
  double value(int square, const Point &point) const;

  /// Collective. All ranks pass the same points, and get all values.
  Vector values(const std::vector<Point> &points) const;

  /// Collective.
  double integral() const;
};
} // namespace PDDSparse::internal
