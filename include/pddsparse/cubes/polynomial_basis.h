// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Polynomials up to a total degree, on a part of a cube or of a face.

#include <pddsparse/cubes/element.h>

namespace PDDSparse::internal::space
{
/// Combinations of products of Legendre polynomials on the box round the part. One that the part
/// cannot tell from those of a lower degree is left out.
class PolynomialBasis
{
public:
  /// They are orthonormal in the rule. It is flat along an axis if all its points are.
  PolynomialBasis(const Rule &rule, int degree);

  int size() const { return combinations.n_columns(); }
  int n_products() const { return combinations.n_rows(); }

  /// Changes to the Lagrange polynomials of well-spread points of the rule, and returns those.
  std::vector<Point3> make_nodal(const Rule &rule);

  Jet evaluate(const Vector &coefficients, const std::vector<Point3> &points) const;
  /// The transpose of that.
  Vector tested(const Jet &weighted, const std::vector<Point3> &points) const;

  /// Of the products, for an entry of a jet: a row for each of `count` points.
  Matrix products_at(const Point3 *points, int count, int entry) const;
  /// To a matrix with a row and a column for each product.
  void add_term(const Term &term, const std::vector<Point3> &points, Matrix &of_products) const;
  Matrix mass_matrix(const Rule &rule) const;

  /// From a row for each product to one for each polynomial.
  Matrix tested(const Matrix &of_products) const;

private:
  Matrix mass_of_products(const Rule &rule) const;

  /// A column for each orthonormal polynomial, and what takes values at the nodes to those. Their
  /// product would spread the rounding of the highest to all.
  Matrix combinations;
  Matrix from_nodes;
  Box3 box;
  /// Zero along a flat axis.
  Index3 degrees{};
  int degree;
};
} // namespace PDDSparse::internal::space
