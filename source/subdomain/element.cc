// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/subdomain/element.h>

namespace PDDSparse::internal
{
Element::Element(const int degree)
  : n_nodes(degree + 1), lagrange(finite_element_nodes(degree)), gauss(gauss_rule(degree + 2))
{
  const std::array<Matrix, 2> shapes = {lagrange.values(gauss.points),
                                        lagrange.derivatives(gauss.points)};
  const int n_points = shapes[0].n_rows();
  differentiation = LagrangeBasis(gauss.points).derivatives(gauss.points);
  weighted_values = shapes[0];
  for (int i = 0; i < n_nodes; ++i)
    for (int q = 0; q < n_points; ++q)
      weighted_values(q, i) *= gauss.weights[q];

  for (const int a : {0, 1})
    for (const int b : {0, 1})
    {
      products[a][b] = Matrix(n_nodes * n_nodes, n_points);
      for (int q = 0; q < n_points; ++q)
        for (int pair = 0; pair < n_nodes * n_nodes; ++pair)
          products[a][b](pair, q) =
              gauss.weights[q] * shapes[a](q, pair % n_nodes) * shapes[b](q, pair / n_nodes);
    }
}

Point Element::quadrature_point(const Point &origin, const Point &widths, const int i,
                                const int j) const
{
  return {origin[0] + widths[0] * gauss.points[i], origin[1] + widths[1] * gauss.points[j]};
}

Matrix Element::cell_matrix(const Equation &equation, const Point &origin,
                            const Point &widths) const
{
  PDDSPARSE_ASSERT(widths[0] > 0 && widths[1] > 0);
  const int n_points = differentiation.n_rows();
  Matrix xx(n_points, n_points);
  Matrix xy = xx;
  Matrix yy = xx;
  Matrix drift_x = xx;
  Matrix drift_y = xx;
  Matrix reaction = xx;
  for (int j = 0; j < n_points; ++j)
    for (int i = 0; i < n_points; ++i)
    {
      const Point point = quadrature_point(origin, widths, i, j);
      const SymmetricTensor diffusion = equation.diffusion(point);
      const Point drift = equation.drift(point);
      xx(i, j) = diffusion.xx;
      xy(i, j) = diffusion.xy;
      yy(i, j) = diffusion.yy;
      drift_x(i, j) = drift[0];
      drift_y(i, j) = drift[1];
      reaction(i, j) = equation.reaction(point);
    }
  if (!equation.is_divergence_form() && !equation.has_constant_diffusion())
  {
    // -K : grad grad v = -div(K grad v) + div K . grad v
    add_product(1 / widths[0], differentiation, xx, drift_x);
    add_product(1 / widths[1], xy, differentiation, drift_x, Transpose::second);
    add_product(1 / widths[0], differentiation, xy, drift_y);
    add_product(1 / widths[1], yy, differentiation, drift_y, Transpose::second);
  }

  Matrix by_pairs(n_nodes * n_nodes, n_nodes * n_nodes);
  const auto add_term =
      [&](const double factor, const Matrix &in_x, const Matrix &coefficient, const Matrix &in_y)
  {
    if (largest_magnitude(coefficient.values()) > 0)
      add_product(factor, product(in_x, coefficient), in_y, by_pairs, Transpose::second);
  };
  add_term(widths[1] / widths[0], products[1][1], xx, products[0][0]);
  add_term(widths[0] / widths[1], products[0][0], yy, products[1][1]);
  add_term(1, products[1][0], xy, products[0][1]);
  add_term(1, products[0][1], xy, products[1][0]);
  add_term(widths[1], products[0][1], drift_x, products[0][0]);
  add_term(widths[0], products[0][0], drift_y, products[0][1]);
  add_term(widths[0] * widths[1], products[0][0], reaction, products[0][0]);

  Matrix matrix(n_nodes * n_nodes, n_nodes * n_nodes);
  for (int trial_y = 0; trial_y < n_nodes; ++trial_y)
    for (int trial_x = 0; trial_x < n_nodes; ++trial_x)
      for (int test_y = 0; test_y < n_nodes; ++test_y)
        for (int test_x = 0; test_x < n_nodes; ++test_x)
          matrix(test_x + n_nodes * test_y, trial_x + n_nodes * trial_y) =
              by_pairs(test_x + n_nodes * trial_x, test_y + n_nodes * trial_y);
  return matrix;
}

Matrix Element::cell_load(const Problem &problem, const Point &origin, const Point &widths) const
{
  PDDSPARSE_ASSERT(widths[0] > 0 && widths[1] > 0);
  const int n_points = differentiation.n_rows();
  Matrix source(n_points, n_points);
  for (int j = 0; j < n_points; ++j)
    for (int i = 0; i < n_points; ++i)
      source(i, j) =
          widths[0] * widths[1] * problem.load().source(quadrature_point(origin, widths, i, j));
  return product(product(weighted_values, source, Transpose::first), weighted_values);
}
} // namespace PDDSparse::internal
