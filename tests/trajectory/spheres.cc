// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/trajectory/backend.h>
#include <pddsparse/trajectory/trial.h>

#include <boost/test/data/test_case.hpp>
#include <boost/test/unit_test.hpp>

#include <functional>

using namespace PDDSparse::internal::trajectory;

namespace
{
using Function = std::function<double(double x, double y)>;

/// With the shell narrow, so that only the steps' own bias is left.
SphereCall many_paths(const int dim, const int n_reflecting = 0)
{
  SphereCall call = sphere_call_in_box(dim, n_reflecting);
  call.n_paths = 200000;
  call.step_limit = 100000;
  call.patches[0].widest_shell = 1e-3F;
  return call;
}

/// Checks that the weighted mean of a solution at the exits is its value at the knot, to four
/// deviations and a `bias`. The paths of a pair are one sample.
void check_mean_value(const SphereCall &call, const Function &solution, const double bias)
{
  const SphereTallies tallies = make_simd_backend()->walk_on_spheres(call);
  const double *start = call.jobs[0].start;
  double sum = 0;
  double squares = 0;
  int n_given_up = 0;
  for (std::size_t first = 0; first < tallies.ends.size(); first += 2)
  {
    double score = 0;
    for (const PathEnd &end : {tallies.ends[first], tallies.ends[first + 1]})
    {
      n_given_up += end.facet == given_up ? 1 : 0;
      score += end.facet >= 0
                   ? (1 - end.loss) * solution(start[0] + end.at[0], start[1] + end.at[1]) / 2
                   : 0;
    }
    sum += score;
    squares += score * score;
  }
  const double n = call.n_paths / 2.;
  BOOST_TEST(n_given_up == 0);
  BOOST_TEST(std::abs(sum / n - solution(start[0], start[1])) <=
             4 * std::sqrt((squares / n - sum * sum / n / n) / n) + bias);
}

const auto dimensions = boost::unit_test::data::make({2, 3});
} // namespace

BOOST_AUTO_TEST_SUITE(spheres)

BOOST_DATA_TEST_CASE(exits_give_harmonic_functions_in_any_metric, dimensions, dim)
{
  SphereCall call = many_paths(dim);
  call.jobs[0].start[1] = 0.3;
  check_mean_value(
      call, [](double x, double y) { return std::exp(x) * std::sin(y); }, 2e-3);
  // L = (2, 0; 1, 1/2), so A = (4, 2; 2, 5/4).
  call.cells[cell_shape] = 2;
  call.cells[cell_shape + 1] = 1;
  call.cells[cell_shape + 2] = 0.5F;
  check_mean_value(
      call, [](double x, double y) { return x * x - 2 * x * y; }, 2e-3);
}

BOOST_DATA_TEST_CASE(the_bias_of_drift_and_reaction_falls_with_the_reach, dimensions, dim)
{
  for (const float reach : {0.4F, 0.1F})
  {
    SphereCall call = many_paths(dim);
    call.cells[cell_reach] = reach;
    call.cells[cell_reaction] = 2;
    call.cells[cell_drift] = call.cells[cell_speed] = 1;
    call.patches[0].has_drift = true;
    check_mean_value(
        call, [](double x, double) { return std::exp(x - 1); }, 0.3 * reach * reach);
  }
}

BOOST_AUTO_TEST_CASE(paths_lean_towards_the_better_conductor)
{
  // With k = exp(2x), exp(-2x) has a constant flux. Without the lean its mean would be 2.4.
  SphereCall call = many_paths(2);
  const int n = call.patches[0].cells_per_side = 32;
  call.patches[0].has_varying_conductivity = true;
  const std::vector<float> plain = std::move(call.cells);
  call.cells.clear();
  for (int cell = 0; cell < 4 * n * n; ++cell)
  {
    std::vector<float> own = plain;
    own[cell_log_conductivity] = static_cast<float>(2 * (cell % (2 * n) + 0.5) / n);
    own[cell_reach] = 0.25F;
    call.cells.insert(call.cells.end(), own.begin(), own.end());
  }
  check_mean_value(
      call, [](double x, double) { return std::exp(2 - 2 * x); }, 0.02);
}

BOOST_DATA_TEST_CASE(flux_walls_reflect_and_cool, dimensions, dim)
{
  // Only x = 0 absorbs, and u' + u/2 = 0 at x = 2.
  SphereCall call = many_paths(dim, 2 * dim - 1);
  call.facets[1].transfer = 0.5F;
  call.facets[1].room = 0.1F;
  check_mean_value(
      call, [](double x, double) { return 1 - x / 4; }, 0.015);
}

BOOST_AUTO_TEST_CASE(tallies_give_the_greens_function)
{
  // Between the middle of the box and a point half way to its side, from the Fourier series.
  double in_square = 0;
  double in_cube = 0;
  for (int i = 1; i < 60; i += 2)
  {
    const auto along = [](const double rate)
    { return std::sinh(rate / 2) / (2 * rate * std::cosh(rate)); };
    in_square += along(i * M_PI / 2);
    for (int j = 1; j < 60; j += 2)
      in_cube += along(std::hypot(i, j) * M_PI / 2);
  }
  // With one flux wall the box is the half of one twice as long, which has the source's image too.
  double by_flux_wall = 0;
  for (int i = 1; i < 60; i += 2)
    by_flux_wall += std::tanh(i * M_PI) * std::sinh(i * M_PI / 2) * std::cosh(i * M_PI / 4) /
                    (i * M_PI / 2 * std::sinh(i * M_PI));

  for (const auto &[dim, n_reflecting, exact] :
       {std::tuple(2, 0, in_square), {3, 0, in_cube}, {2, 1, by_flux_wall}})
  {
    SphereCall call = many_paths(dim, n_reflecting);
    call.sources[0] = {{1, 1.5, 1}, 0.02F, 0};
    // A path's tally has a deviation of about twice the mean, which makes half a percent.
    BOOST_TEST(green_of(call, call.sources[0],
                        make_simd_backend()->walk_on_spheres(call).visits[0]) == exact,
               boost::test_tools::tolerance(0.02));
  }
}

BOOST_AUTO_TEST_CASE(a_knot_a_billionth_from_a_side_loses_no_digits)
{
  SphereCall call = sphere_call_in_box(2);
  call.jobs[0].start[0] = 2 - 1e-9;
  int n_close = 0;
  for (const PathEnd &end : make_simd_backend()->walk_on_spheres(call).ends)
    n_close += end.facet == 1 && std::abs(end.at[1]) < 1e-8 && end.at[1] != 0 ? 1 : 0;
  BOOST_TEST(n_close >= 24);
}

BOOST_AUTO_TEST_SUITE_END()
