// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <random>

using namespace PDDSparse;
using namespace PDDSparse::internal;
using Interpolation = Settings::Interpolation;

namespace
{
template <typename Function>
double interpolation_error(const Interpolation kind, const int n_knots, const Function &function)
{
  Vector at_knots(n_knots);

  for (int k = 0; k < n_knots; ++k)
    at_knots[k] = function(k / (n_knots - 1.));
  const CardinalFunctions functions(kind, n_knots);
  Vector errors(500);
  for (int i = 0; i < 500; ++i)
    errors[i] = functions.values(i * (n_knots - 1) / 499.).times(at_knots) - function(i / 499.);
  return largest_magnitude(errors);
}
} // namespace

BOOST_AUTO_TEST_SUITE(skeleton)

BOOST_AUTO_TEST_CASE(the_papers_grid_has_its_number_of_knots)
{
  const tests::Setting setting({});
  const Skeleton skeleton(setting.partition(10, 10), {64, Interpolation::polynomial, 0.5});
  BOOST_TEST(setting.team.sum(skeleton.n_owned()) == 11277);
}

BOOST_AUTO_TEST_CASE(stencils_find_their_knots_on_any_grid)
{
  const tests::Setting rectangle({});
  const tests::Setting annulus(tests::example("annulus"));
  std::mt19937 random(1);
  for (int trial = 0; trial < 25; ++trial)
  {
    // The first grids are large enough for p4est to refine past them.
    const auto size = [&]
    { return static_cast<int>(trial < 2 ? 33 + random() % 20 : 1 + random() % 6); };
    const tests::Setting &setting = trial % 2 == 0 ? rectangle : annulus;
    const int nx = size();
    const Skeleton skeleton(setting.partition(nx, size()),
                            {static_cast<int>(2 + random() % 6), Interpolation::polynomial,
                             static_cast<double>(random() % 9) / 4});

    Vector marks(skeleton.n_owned());
    for (int knot = 0; knot < skeleton.n_owned(); ++knot)
      marks[knot] = skeleton.grid_position(knot)[0] + 100 * skeleton.grid_position(knot)[1];
    marks = skeleton.halo().with_ghosts(marks);
    Vector errors;
    for (const Patch &patch : skeleton.patches())
    {
      const PatchStencils around = skeleton.stencils(patch);
      for (const Stencil &stencil : around.stencils)
        for (int k = 0; k <= stencil.n_intervals(); ++k)
        {
          const Point expected = oriented<double>(
              axis_of_side(stencil.side), stencil.begin + k * stencil.spacing, stencil.line);
          errors.push_back(marks[around.columns[stencil.places[k]]] - expected[0] -
                           100 * expected[1]);
        }
    }
    BOOST_TEST(largest_magnitude(errors) < 1e-10);
  }
}

BOOST_AUTO_TEST_CASE(local_polynomials_have_order_eight)
{
  BOOST_TEST(interpolation_error(Interpolation::polynomial, 13,
                                 [](const double x) { return std::pow(x - 0.3, 7); }) < 1e-13);
  const auto error = [](const int n_knots)
  {
    return interpolation_error(Interpolation::polynomial, n_knots,
                               [](const double x) { return std::exp(3 * x); });
  };
  BOOST_TEST(std::abs(std::log2(error(21) / error(41)) - 8) < 0.5);
}

BOOST_AUTO_TEST_CASE(multiquadrics_have_the_papers_condition_and_keep_linear_functions)
{
  for (const int n_knots : {9, 128})
  {
    const Vector eigenvalues =
        symmetric_eigenvalues(multiquadric_matrix(n_knots, multiquadric_shape(n_knots)));
    BOOST_TEST(eigenvalues.back() / eigenvalues.front() == 1e10,
               boost::test_tools::tolerance(0.06));
    BOOST_TEST(interpolation_error(Interpolation::rbf, n_knots,
                                   [](const double x) { return 3 - x; }) < 1e-11);
    BOOST_TEST(interpolation_error(Interpolation::rbf, n_knots,
                                   [](const double x) { return std::sin(3 * x); }) < 1e-4);
  }
}

BOOST_AUTO_TEST_SUITE_END()
