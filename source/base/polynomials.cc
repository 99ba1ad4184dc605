// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/polynomials.h>

#include <deal.II/base/quadrature_lib.h>

#include <boost/math/special_functions/legendre.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <mutex>

namespace PDDSparse::internal
{
const Quadrature &gauss_rule(const int n_points)
{
  PDDSPARSE_ASSERT(n_points >= 1 && n_points <= most_gauss_points);
  // deal.II finds the points in extended precision, which takes 20 ms for all the rules.
  static std::array<Quadrature, most_gauss_points> rules;
  static std::array<std::once_flag, most_gauss_points> flags;
  Quadrature &rule = rules[n_points - 1];
  std::call_once(flags[n_points - 1],
                 [&]
                 {
                   const dealii::QGauss<1> gauss(n_points);
                   rule.weights = gauss.get_weights();
                   for (const auto &point : gauss.get_points())
                     rule.points.push_back(point[0]);
                 });
  return rule;
}

Vector finite_element_nodes(const int degree)
{
  PDDSPARSE_ASSERT(degree >= 1);
  const dealii::QGaussLobatto<1> lobatto(degree + 1);
  Vector nodes;
  for (const auto &point : lobatto.get_points())
    nodes.push_back(point[0]);
  return nodes;
}

LagrangeBasis::LagrangeBasis(Vector nodes)
  : node_points(std::move(nodes)), barycentric_weights(node_points.size(), 1.)
{
  PDDSPARSE_ASSERT(!node_points.empty());
  const auto n = static_cast<int>(node_points.size());
  for (int j = 0; j < n; ++j)
    for (int k = 0; k < n; ++k)
      barycentric_weights[j] /= k == j ? 1 : node_points[j] - node_points[k];

  derivatives_at_nodes = Matrix(n, n);
  for (int i = 0; i < n; ++i)
    for (int j = 0; j < n; ++j)
      if (j != i)
      {
        derivatives_at_nodes(i, j) =
            barycentric_weights[j] / barycentric_weights[i] / (node_points[i] - node_points[j]);
        derivatives_at_nodes(i, i) -= derivatives_at_nodes(i, j);
      }
}

Matrix LagrangeBasis::values(const Vector &points) const
{
  Matrix result(static_cast<int>(points.size()), static_cast<int>(node_points.size()));
  // The products to the left and to the right of each node, which need no division.
  Vector left(points.size(), 1.);
  Vector right = left;
  for (int j = 0; j < result.n_columns(); ++j)
    for (int i = 0; i < result.n_rows(); ++i)
    {
      result(i, j) = barycentric_weights[j] * left[i];
      left[i] *= points[i] - node_points[j];
    }
  for (int j = result.n_columns() - 1; j >= 0; --j)
    for (int i = 0; i < result.n_rows(); ++i)
    {
      result(i, j) *= right[i];
      right[i] *= points[i] - node_points[j];
    }
  return result;
}

Matrix LagrangeBasis::derivatives(const Vector &points) const
{
  return product(values(points), derivatives_at_nodes);
}

Matrix legendre_values(const Vector &points, const int degree)
{
  PDDSPARSE_ASSERT(degree >= 0);
  Matrix result(static_cast<int>(points.size()), degree + 1);
  for (int k = 0; k <= degree; ++k)
    for (int i = 0; i < result.n_rows(); ++i)
      result(i, k) = boost::math::legendre_p(k, std::clamp(2 * points[i] - 1, -1., 1.));
  return result;
}

Matrix legendre_coefficients(const Vector &points)
{
  const auto n = static_cast<int>(points.size());
  return Factorisation(legendre_values(points, n - 1)).solve(Matrix::identity(n));
}

Vector sizes_by_degree(const Matrix &coefficients)
{
  PDDSPARSE_ASSERT(coefficients.n_rows() == coefficients.n_columns());
  Vector sizes(coefficients.n_rows(), 0.);
  for (int j = 0; j < coefficients.n_columns(); ++j)
    for (int i = 0; i < coefficients.n_rows(); ++i)
      sizes[std::max(i, j)] += std::abs(coefficients(i, j));
  return sizes;
}

Matrix centred_powers(const Vector &points, const int degree)
{
  PDDSPARSE_ASSERT(degree >= 0);
  Matrix result(static_cast<int>(points.size()), degree + 1);
  for (int k = 0; k <= degree; ++k)
    for (int i = 0; i < result.n_rows(); ++i)
      result(i, k) = k == 0 ? 1 : result(i, k - 1) * (2 * points[i] - 1);
  return result;
}
} // namespace PDDSparse::internal
