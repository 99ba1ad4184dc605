// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/rows/time_steps.h>
#include <pddsparse/subdomain/cell_tree.h>
#include <pddsparse/subdomain/from_knots.h>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
/// A disk with Robin walls and a turning conormal, all in the patch of its centre. Nothing absorbs.
struct ClosedPatch : tests::Setting
{
  ClosedPatch()
    : Setting(tests::settings_of(
                  {{"Domain/Shape", "level set"},
                   {"Domain/Box", "-1,-1; 1,1"},
                   {"Domain/Level set", "x^2 + y^2 - 1"},
                   {"Problem/Diffusion", "2 + y; 0.5; 1"},
                   {"Problem/Exact solution", "x^2 + x*y"},
                   {"Problem/Source", "-5 - 2*y"},
                   {"Problem/Flux boundary", "1"},
                   {"Problem/Transfer coefficient", "3 + x"},
                   {"Problem/Flux",
                    "nx*((2 + y)*(2*x + y) + x/2) + ny*(2*x + y/2) + (3 + x)*(x^2 + x*y)"}}),
              MPI_COMM_SELF),
      squares(partition(2, 2)), skeleton(squares, {8, Settings::Interpolation::polynomial, 0}),
      tables(*problem, skeleton, {32, 1, 1e-4}),
      subdomains(std::make_shared<const Subdomains>(
          *problem, std::make_shared<CellTree>(squares->grid(), 4, 1), squares,
          Subdomains::AdditionalData()))
  {
    for (const Point &point : skeleton.positions())
      exact.push_back(problem->load().exact_solution(point));
    tables.set_gradient(solve_squares(skeleton, subdomains, exact));
  }

  /// The mean of the paths' value less the true one, and its standard deviation.
  std::pair<double, double> bias(const double time_step, const std::uint64_t n_paths) const
  {
    const int centre = skeleton.index_of(GridId::of_crossing(squares->grid(), {1, 1}));
    Vector time_steps(skeleton.n_owned(), 0.);
    time_steps[centre] = time_step;
    MonteCarloRows rows(*problem, subdomains->mesh(), skeleton, tables,
                        {{}, time_steps, Vector(time_steps.size(), 1.), exact});
    Progress progress;
    Labour labour;
    rows.sample(
        PathCounts(time_steps.size(), n_paths), *backend, progress, [] { return false; }, labour);
    const Equations equations =
        rows.equations({std::vector<SparseRow>(time_steps.size()), Vector(time_steps.size(), 0.)});
    return {equations.right_hand_side[centre],
            std::sqrt(rows.statistics(Vector(time_steps.size(), 0.))[centre].variance /
                      static_cast<double>(n_paths))};
  }

  std::shared_ptr<const Partition> squares;
  Skeleton skeleton;
  Tables tables;
  std::shared_ptr<const Subdomains> subdomains;
  Vector exact;
};
} // namespace

BOOST_AUTO_TEST_SUITE(reflection)

BOOST_AUTO_TEST_CASE(paths_end_on_a_closed_patch_and_have_weak_order_one)
{
  const ClosedPatch disk;
  const auto [coarse, coarse_deviation] = disk.bias(2e-3, 200000);
  const auto [fine, fine_deviation] = disk.bias(2.5e-4, 100000);
  BOOST_TEST_MESSAGE("biases " << coarse << " +- " << coarse_deviation << ", " << fine << " +- "
                               << fine_deviation);
  // An eighth of the step leaves an eighth of the bias. Order 1/2 would leave 0.35 of it.
  const double slack =
      4 * std::hypot(fine_deviation, coarse_deviation / 8) + 0.05 * std::abs(coarse);
  BOOST_TEST(std::abs(fine - coarse / 8) < slack);
  BOOST_TEST(slack < (0.35 - 0.125) * std::abs(coarse));
}

BOOST_AUTO_TEST_SUITE_END()
