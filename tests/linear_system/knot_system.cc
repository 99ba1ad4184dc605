// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/linear_system/knot_system.h>
#include <pddsparse/rows/deterministic.h>
#include <pddsparse/subdomain/tensor_mesh.h>

#include <numeric>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
struct System : tests::Setting
{
  System(const Settings &settings, const int n_squares)
    : Setting(settings), squares(partition(n_squares, n_squares)),
      skeleton(squares, {5, Settings::Interpolation::polynomial, 0.75}),
      equations(deterministic_rows(
          skeleton,
          Subdomains(*problem, std::make_shared<TensorMesh>(squares->grid(), 4, 1), squares, {}))),
      system(skeleton, equations.rows, settings)
  {
  }

  double dot(const Vector &a, const Vector &b) const
  {
    return team.sum(std::inner_product(a.begin(), a.end(), b.begin(), 0.));
  }

  std::shared_ptr<const Partition> squares;
  Skeleton skeleton;
  Equations equations;
  KnotSystem system;
};
} // namespace

BOOST_AUTO_TEST_SUITE(linear_system)

BOOST_AUTO_TEST_CASE(iterations_do_not_grow_with_the_grid)
{
  for (const char *stack : {"auto", "tpetra"})
    for (const int n_squares : {2, 20, 60})
    {
      const System poisson(tests::example("square", {{"Linear solver/Stack", stack}}), n_squares);
      BOOST_TEST(poisson.system.solve(Matrix(poisson.equations.right_hand_side), {1e-10, 100})
                     .n_iterations <= 25);
    }
}

BOOST_AUTO_TEST_CASE(a_reduction_that_rounding_rules_out_is_no_failure)
{
  for (const int n_squares : {8, 60})
  {
    const System poisson(tests::example("square"), n_squares);
    const KrylovResult result =
        poisson.system.solve(Matrix(poisson.equations.right_hand_side), {1e-16, 60});
    BOOST_TEST(poisson.team.max(largest_magnitude(result.solution.values())) == 0.2946854131,
               boost::test_tools::tolerance(1e-3));
    BOOST_TEST((n_squares == 8 || result.n_iterations <= 25));
  }
}

BOOST_AUTO_TEST_CASE(the_transposed_solve_is_the_adjoint_one)
{
  const System drifting(tests::example("generator"), 4);
  const Vector &b = drifting.equations.right_hand_side;
  const Vector ones(b.size(), 1.);
  const Vector forward = drifting.system.solve(Matrix(b), {1e-12, 100}).solution.values();
  const Vector adjoint = drifting.system.solve(Matrix(ones), {1e-12, 100}, true).solution.values();
  BOOST_TEST(drifting.dot(ones, forward) == drifting.dot(adjoint, b),
             boost::test_tools::tolerance(1e-9));
  tests::check_throws<RunError>(
      [&] {
        drifting.system.solve(Matrix(b), {1e-12, 2});
      },
      "Maximum iterations");
}

BOOST_AUTO_TEST_CASE(every_solver_meets_the_tolerance_on_tpetra)
{
  for (const char *name : {"generator", "disk"})
    for (const char *solver : {"pddsparse", "schur", "bddc", "global"})
    {
      const tests::Setting setting(
          tests::example(name, {{"Linear solver/Stack", "tpetra"}, {"Method/Solver", solver}}));
      BOOST_TEST(setting.check_tolerance(solver).summary.stack == "tpetra");
    }
}

BOOST_AUTO_TEST_CASE(the_condition_estimate_is_close_below_the_true_one)
{
  if (Team(MPI_COMM_WORLD).n_ranks() > 1)
    return;
  const System poisson(tests::example("square"), 6);
  Matrix dense(poisson.skeleton.n_owned(), poisson.skeleton.n_owned());
  for (int i = 0; i < dense.n_rows(); ++i)
    for (std::size_t k = 0; k < poisson.equations.rows[i].columns.size(); ++k)
      dense(i, poisson.equations.rows[i].columns[k]) = poisson.equations.rows[i].values[k];
  const Vector eigenvalues = symmetric_eigenvalues(product(dense, dense, Transpose::first));
  const double ratio =
      poisson.system.condition_estimate() / std::sqrt(eigenvalues.back() / eigenvalues.front());
  BOOST_TEST((ratio > 0.9 && ratio <= 1), ratio);
}

BOOST_AUTO_TEST_SUITE_END()
