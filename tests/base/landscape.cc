// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/base/landscape.h>

#include <random>

using namespace PDDSparse::internal;

namespace
{
constexpr int n_strips = 50;

/// Over the square from -1 to 1, with exits along its left side.
Landscape with_slopes(const std::function<Point3(const Point3 &)> &slope_at)
{
  Vector lines;
  for (int k = 0; k <= n_strips; ++k)
    lines.push_back(2. * k / n_strips - 1);
  Landscape result({lines, lines, {0, 1}});
  for (int block = 0; block < n_strips * n_strips; ++block)
    result.slopes[block] = slope_at(result.box_of(block).centre());
  for (int row = 0; row < n_strips; ++row)
    result.add_exit(row * n_strips);
  return result;
}

} // namespace

BOOST_AUTO_TEST_SUITE(landscape)

BOOST_AUTO_TEST_CASE(a_plane_is_as_deep_as_its_lowest_point_lies_below_the_lowest_exit)
{
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> any(-40, 40);
  for (int count = 0; count < 20; ++count)
  {
    const Point3 slope = {any(random), any(random), 0};
    const double exact = std::max(0., -2 * slope[0]);
    const double depth = with_slopes([&](const Point3 &) { return slope; }).depth_of_trap();
    // It errs low by the two half blocks at the ends, and by two steps.
    BOOST_TEST(depth <= exact);
    BOOST_TEST(depth >= exact - 3 * 40 * 2. / n_strips);
  }
}

BOOST_AUTO_TEST_CASE(a_bowl_traps_and_a_whirl_does_not)
{
  const double depth = with_slopes(
                           [](const Point3 &at) {
                             return Point3{40 * at[0], 40 * at[1], 0};
                           })
                           .depth_of_trap();
  BOOST_TEST((depth > 15 && depth < 20), depth);
  BOOST_TEST(with_slopes(
                 [](const Point3 &at) {
                   return Point3{-1e3 * at[1], 1e3 * at[0], 0};
                 })
                 .depth_of_trap() == 0.);
}

BOOST_AUTO_TEST_CASE(a_weak_exit_at_the_bottom_limits_the_depth)
{
  Landscape slide = with_slopes([](const Point3 &) { return Point3{-20, 0, 0}; });
  for (int row = 1; row <= n_strips; ++row)
    slide.add_exit(row * n_strips - 1, 7);
  BOOST_TEST(std::abs(slide.climbs().back() - 7) < 1e-12);
}

BOOST_AUTO_TEST_CASE(no_way_leads_through_a_wall)
{
  Landscape parted = with_slopes([](const Point3 &) { return Point3{}; });
  for (int row = 0; row < n_strips; ++row)
    parted.slopes[row * n_strips + 10].reset();
  const Vector climbs = parted.climbs();
  BOOST_TEST(climbs[9] == 0.);
  BOOST_TEST(std::isinf(climbs[11]));
}

BOOST_AUTO_TEST_SUITE_END()
