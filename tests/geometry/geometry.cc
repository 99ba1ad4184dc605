// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/geometry/regions.h>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
/// By the quadrature of the regions in n x n cells.
double area_of(const Domain &domain, const int n)
{
  const Grid grid{domain.bounding_box(), {n, n}};
  double area = 0;
  for (const Square &square : Patch{{0, 0}, {n, n}}.squares())
    for (const Region &region :
         regions_in(domain, {grid.point(square, {0, 0}), grid.point(square, {1, 1})}))
      for (const WeightedPoint &point : region.quadrature(4))
        area += point.weight;
  return area;
}

Settings level_set(const std::string &expression)
{
  return tests::settings_of({{"Domain/Shape", "level set"},
                             {"Domain/Box", "-1,-1; 1,1"},
                             {"Domain/Level set", expression}});
}

Settings polygon(const std::string &vertices)
{
  return tests::settings_of({{"Domain/Shape", "polygon"}, {"Domain/Vertices", vertices}});
}
} // namespace

BOOST_AUTO_TEST_SUITE(geometry)

BOOST_AUTO_TEST_CASE(cells_add_up_to_the_area_on_any_grid)
{
  const std::vector<std::pair<Settings, double>> shapes = {
      {level_set("(x^2 + y^2 - 1)*(x^2 + y^2 - 1/16)"), M_PI * 15 / 16},
      {level_set("max(x^2 + y^2 - 0.81, 1e-6 - (x - 0.31)^2 - y^2)"), M_PI * (0.81 - 1e-6)},
      {level_set("min((x + 0.3)^2 + y^2 - 0.25, (x - 0.8)^2 + (y - 0.7)^2 - 1e-4)"), M_PI * 0.2501},
      {level_set("abs(x) + 2*abs(y) - 0.9"), 0.81},
      {polygon("0,0; 0,2; 1,2; 1,1; 2,1; 2,0; 0,0 | 0.5,0.5; 1,0.5; 0.5,1"), 2.875}};
  for (const auto &[settings, area] : shapes)
  {
    const tests::Setting setting(settings);
    for (const int n : {1, 3, 4, 8, 10})
      BOOST_TEST(std::abs(area_of(*setting.domain, n) - area) < 1e-9,
                 settings.domain.level_set << " on " << n << " cells is off by "
                                           << area_of(*setting.domain, n) - area);
  }
}

BOOST_AUTO_TEST_CASE(a_wall_along_a_line_is_not_inside)
{
  const tests::Setting setting(tests::example("frame"));
  const std::vector<Interval> inside = setting.domain->inside_intervals(0, 0.5, {-1, 1});
  BOOST_TEST_REQUIRE(inside.size() == 2U);
  BOOST_TEST((inside[0].to == -0.5 && inside[1].from == 0.5));
}

BOOST_AUTO_TEST_CASE(sides_are_numbered_as_given)
{
  const BoundaryPoint top = make_rectangle({{0, 0}, {4, 2}})->closest_boundary_point({1, 1.5});
  BOOST_TEST((top.id == 3 && top.point == Point{1, 2} && top.normal == Point{0, 1}));
  const tests::Setting clockwise(polygon("0,0; 0,4; 4,4; 4,0; 0,0 | 1,1; 2,1; 1,2"));
  BOOST_TEST(clockwise.domain->closest_boundary_point({2, 3.9}).id == 1);
  const BoundaryPoint in_hole = clockwise.domain->closest_boundary_point({1.5, 0.9});
  BOOST_TEST((in_hole.id == 4 && in_hole.normal == Point{0, 1}));
}

BOOST_AUTO_TEST_CASE(bad_shapes_are_refused_with_the_cause)
{
  const std::vector<std::pair<Settings, std::string>> mistakes = {
      {polygon("0,0; 1,1; 1,0; 0,1"), "crosses itself"},
      {polygon("0,0; 1,0; 0,1 | 2,2; 3,2; 2,3"), "outside the outline"},
      {polygon("0,0; 1,0"), "three vertices"},
      {polygon("0,0; 1,1; 2,2"), "Vertices"},
      {polygon(""), "Vertices"},
      {level_set("x^2 + y^2 + 1"), "empty"},
      {level_set("x^2 + y^2 - 1.0001"), "leaves its Box"},
      {level_set("x"), "leaves its Box"},
      {level_set("sqrt(x) - 1"), "not a number"},
      {tests::settings_of({{"Domain/Level set", "x"}}), "Shape = level set"},
      {tests::example("l-shape", {{"Output/Probes", "1.5, 1.5"}}), "outside the domain"},
      {tests::example("frame-mesh", {{"Domain/Mesh file", "absent.msh"}}), "absent.msh"}};
  for (const auto &mistake : mistakes)
    tests::check_throws([&] { const tests::Setting setting(mistake.first); }, mistake.second);
}

BOOST_AUTO_TEST_CASE(a_speck_at_a_tip_is_no_region)
{
  const tests::Setting setting(polygon("0,0; 0.041,0; 0.041,0.041; 0,0.041 | "
                                       "0.022116989416839535,0.020773761256990347; "
                                       "0.021752881620603376,0.021426094835723785; "
                                       "0.02170115066735832,0.0202351659494992"));
  // The hole parts 1e-11 from a corner of this cell.
  const double width = std::ldexp(0.041, -25);
  const Point lower = {std::floor(0.02211698902 / width) * width,
                       std::floor(0.02077376074 / width) * width};
  BOOST_TEST(regions_in(*setting.domain, {lower, moved(lower, width, {1, 1})}).size() == 1U);
}

BOOST_AUTO_TEST_SUITE_END()
