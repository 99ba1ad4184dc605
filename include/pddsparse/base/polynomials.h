// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Polynomials and quadrature on [0, 1].

#include <pddsparse/base/dense.h>

namespace PDDSparse::internal
{
struct Quadrature
{
  Vector points;
  Vector weights;
};

constexpr int most_gauss_points = 64;
const Quadrature &gauss_rule(int n_points);

/// The support points of deal.II's FE_Q, from left to right.
Vector finite_element_nodes(int degree);

/// The Lagrange polynomials of some nodes.
class LagrangeBasis
{
public:
  explicit LagrangeBasis(Vector nodes);

  const Vector &nodes() const { return node_points; }

  /// A row for each point, and a column for each node.
  Matrix values(const Vector &points) const;
  Matrix derivatives(const Vector &points) const;

private:
  Vector node_points;
  Vector barycentric_weights;
  Matrix derivatives_at_nodes;
};

/// Legendre polynomials with largest value 1: a row for each point, a column for each degree.
Matrix legendre_values(const Vector &points, int degree);

/// From values at some points to the coefficients of their polynomial in those.
Matrix legendre_coefficients(const Vector &points);

/// Of the coefficients of products of those: the sums of their sizes, by the higher of the two
/// degrees.
Vector sizes_by_degree(const Matrix &coefficients);

/// Powers of t = 2x - 1: a row for each point, a column for each power.
Matrix centred_powers(const Vector &points, int degree);
} // namespace PDDSparse::internal
