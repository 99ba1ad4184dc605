// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/polynomials.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_q.h>

#include <boost/math/special_functions/legendre.hpp>

#include <algorithm>
#include <cmath>

namespace PDDSparse::internal
{
const Quadrature &gauss_rule(const int n_points)
{
  PDDSPARSE_ASSERT(n_points >= 1 && n_points <= most_gauss_points);
  static const std::vector<Quadrature> rules = []
  {
    std::vector<Quadrature> all;
    for (int n = 1; n <= most_gauss_points; ++n)
    {
      const dealii::QGauss<1> gauss(n);
      all.push_back({{}, gauss.get_weights()});
      for (const auto &point : gauss.get_points())
        all.back().points.push_back(point[0]);
    }
    return all;
  }();
  return rules[n_points - 1];
}

Vector finite_element_nodes(const int degree)
{
  PDDSPARSE_ASSERT(degree >= 1);
  const dealii::FE_Q<1> element(degree);
  Vector nodes;
  for (const auto &point : element.get_unit_support_points())
    nodes.push_back(point[0]);
  std::sort(nodes.begin(), nodes.end());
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
  for (int i = 0; i < result.n_rows(); ++i)
  {
    // The products to the left and to the right of each node, which need no division.
    double left = 1;
    for (int j = 0; j < result.n_columns(); ++j)
    {
      result(i, j) = barycentric_weights[j] * left;
      left *= points[i] - node_points[j];
    }
    double right = 1;
    for (int j = result.n_columns() - 1; j >= 0; --j)
    {
      result(i, j) *= right;
      right *= points[i] - node_points[j];
    }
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
