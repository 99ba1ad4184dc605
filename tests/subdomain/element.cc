// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/subdomain/element.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>

using namespace PDDSparse;
using namespace PDDSparse::internal;

BOOST_AUTO_TEST_SUITE(subdomain)

BOOST_AUTO_TEST_CASE(a_cells_matrix_is_that_of_fe_values)
{
  const tests::Setting setting(tests::example("divergence"));
  constexpr int degree = 4;
  const Matrix matrix =
      Element(degree).cell_matrix(setting.problem->equation(), {0.1, 0.3}, {0.5, 0.2});

  dealii::Triangulation<2> cell;
  dealii::GridGenerator::hyper_rectangle(cell, {0.1, 0.3}, {0.6, 0.5});
  const dealii::FE_Q<2> element(degree);
  dealii::FEValues<2> values(element, dealii::QGauss<2>(degree + 2),
                             dealii::update_values | dealii::update_gradients |
                                 dealii::update_quadrature_points | dealii::update_JxW_values);
  values.reinit(cell.begin_active());
  const std::vector<unsigned> places = element.get_poly_space_numbering();

  Matrix expected(matrix.n_rows(), matrix.n_columns());
  for (const unsigned q : values.quadrature_point_indices())
  {
    const Point point = {values.quadrature_point(q)[0], values.quadrature_point(q)[1]};
    const SymmetricTensor k = setting.problem->equation().diffusion(point);
    const Point drift = setting.problem->equation().drift(point);
    for (const unsigned i : values.dof_indices())
      for (const unsigned j : values.dof_indices())
      {
        const auto test = values.shape_grad(i, q);
        const auto trial = values.shape_grad(j, q);
        expected(static_cast<int>(places[i]), static_cast<int>(places[j])) +=
            values.JxW(q) *
            (test[0] * (k.xx * trial[0] + k.xy * trial[1]) +
             test[1] * (k.xy * trial[0] + k.yy * trial[1]) +
             values.shape_value(i, q) *
                 (drift[0] * trial[0] + drift[1] * trial[1] +
                  setting.problem->equation().reaction(point) * values.shape_value(j, q)));
      }
  }
  expected.add(-1, matrix);
  BOOST_TEST(largest_magnitude(expected.values()) < 1e-13 * largest_magnitude(matrix.values()));
}

BOOST_AUTO_TEST_SUITE_END()
