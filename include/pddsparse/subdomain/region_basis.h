// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Orthonormal polynomials on a region of any shape.

#include <pddsparse/base/dense.h>
#include <pddsparse/geometry/regions.h>

namespace PDDSparse::internal
{
/// All polynomials up to a total degree. They are ordered by degree, and orthonormal in the mean
/// over the region. The first is constant.
class RegionBasis
{
public:
  RegionBasis(const Region &region, int degree);

  int size() const { return size_at(degree); }
  static int size_at(const int degree) { return (degree + 1) * (degree + 2) / 2; }
  double area() const { return measure; }
  double first_value() const { return is_box() ? 1 : to_raw(0, 0); }

  /// The functions, or their derivatives along an axis: a row for each point.
  Matrix at(const std::vector<Point> &points, int axis = -1) const;
  /// The same times some coefficients.
  Vector combination(const Vector &coefficients, const std::vector<Point> &points,
                     int axis = -1) const;
  /// The sums over the points of each function times these values.
  Vector moments(const Vector &values, const std::vector<Point> &points) const;

  /// Then they are products of Legendre polynomials, and need no quadrature.
  bool is_box() const { return to_raw.n_rows() == 0; }
  /// On a box: from a polynomial's coefficients to those of its derivative.
  Matrix differentiation(int axis) const;

private:
  void align_with(const Region &region, const std::vector<Point> &points, const Vector &shares);
  /// Products of Legendre polynomials along `axes`.
  Matrix raw(const std::vector<Point> &points, int axis) const;

  int degree;
  double measure = 0;
  /// The region's principal axes, scaled so that it lies within [-1, 1] on each.
  Point centre;
  std::array<Point, 2> axes;
  /// The factor of each Legendre polynomial.
  Vector scales;
  Matrix to_raw;
};
} // namespace PDDSparse::internal
