// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/base/text.h>
#include <pddsparse/geometry/junctions.h>
#include <pddsparse/problem/singular_points.h>

#include <random>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
/// Boxes and disks on a coarse lattice, so that they share sides, touch and cross.
Settings random_materials(std::mt19937 &random)
{
  const auto tenths = [&](const unsigned n) { return static_cast<double>(random() % n) / 10; };
  Settings settings;
  for (int k = 0; k < 4; ++k)
  {
    const Point at = {tenths(8), tenths(8)};
    const double size = 0.5 - 0.1 * k;
    if (random() % 2 == 0)
      settings.set(text("Material ", k, "/Box"),
                   text(at[0], ",", at[1], "; ", at[0] + size, ",", at[1] + size));
    else
      settings.set(text("Material ", k, "/Level set"),
                   text("(x - ", at[0], ")^2 + (y - ", at[1], ")^2 - ", size * size));
  }
  return settings;
}

/// Each zone's area by Gauss's theorem, which holds only if its arcs close round it.
Vector areas_of_zones(const Domain &domain, const int n_zones, const int axis)
{
  Vector areas(n_zones);
  for (const std::vector<Arc> *arcs : {&domain.arcs(), &domain.interfaces()})
    for (const Arc &arc : *arcs)
      integrate_along(arc,
                      [&](const Point &point, const OnWall &wall, const double weight)
                      {
                        const double part = weight * (point[axis] + 3) * wall.normal[axis];
                        areas.at(arc.zone) += part;
                        if (arcs == &domain.interfaces())
                          areas.at(arc.zone_beyond) -= part;
                      });
  return areas;
}
} // namespace

BOOST_AUTO_TEST_SUITE(division)

BOOST_AUTO_TEST_CASE(zones_are_closed_and_fill_the_domain_however_materials_meet)
{
  for (unsigned seed = 0; seed < 60; ++seed)
  {
    std::mt19937 random(seed);
    const Settings settings = random_materials(random);
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    if (seed == 32 || seed == 37)
    {
      tests::check_throws([&] { const tests::Setting refused(settings); },
                          "Material 3/Level set: three outlines touch at");
      continue;
    }
    const tests::Setting setting(settings);
    const Zones &zones = *setting.problem->equation().zones();
    const Vector by_x = areas_of_zones(*setting.domain, zones.size(), 0);
    const Vector by_y = areas_of_zones(*setting.domain, zones.size(), 1);
    double total = 0;
    for (int zone = 0; zone < zones.size(); ++zone)
    {
      BOOST_TEST((by_x[zone] > 0 && std::abs(by_x[zone] - by_y[zone]) < 1e-7),
                 by_x[zone] << " and " << by_y[zone]);
      total += by_x[zone];
    }
    BOOST_TEST(total == 1., boost::test_tools::tolerance(1e-7));
    for (const Arc &arc : setting.domain->interfaces())
      for (const auto &[side, zone] : {std::pair(-1, arc.zone), {1, arc.zone_beyond}})
        // Shorter arcs close the tips of cusps.
        BOOST_TEST((arc.chord() < 1e-3 ||
                    zones.material_at(moved(arc.at(0.47), side * 1e-8, arc.normal(0.47))) ==
                        zones.material_of(zone)));
  }
}

BOOST_AUTO_TEST_CASE(a_cross_has_a_junction_in_its_middle_and_one_at_each_wall)
{
  const tests::Setting setting(
      tests::settings_of({{"Problem/Diffusion", "1 + (x > 0.3) + 2*(y > 0.6)"}}));
  std::multiset<std::size_t> n_rays;
  for (const Junction &junction : junctions_of(*setting.domain))
    n_rays.insert(junction.rays.size());
  BOOST_TEST((n_rays == std::multiset<std::size_t>{3, 3, 3, 3, 4}));
}

BOOST_AUTO_TEST_CASE(exponents_have_their_known_values, *boost::unit_test::tolerance(1e-3))
{
  const double right = M_PI / 2;
  // Kellogg's checkerboard.
  const double contrast = 161.4476387975881;
  BOOST_TEST(exponent_all_round({{right, contrast}, {right, 1}, {right, contrast}, {right, 1}}) ==
             0.1);
  // The corner of a perfect conductor is a held wall's.
  BOOST_TEST(exponent_all_round({{right, 1e9}, {3 * right, 1}}) == 2. / 3);
  BOOST_TEST(exponent_all_round({{M_PI, 1e6}, {M_PI, 1}}) == 1.);
  BOOST_TEST(exponent_between_walls({{right, 1}, {M_PI, 1}}, false, false) == 2. / 3);
  BOOST_TEST(exponent_between_walls({{right, 3}, {right, 3}}, true, false) == 0.5);
  // tan(s pi/2)^2 is the held side's conductivity over the insulated side's.
  BOOST_TEST(exponent_between_walls({{right, 1}, {right, 3}}, false, true) == 1. / 3);
}

BOOST_AUTO_TEST_CASE(a_lens_has_two_hairpins_and_no_gap)
{
  // At one tip, y turns back a few tolerances from the end of an arc.
  const std::string x = "(x - 0.5535320126156904)";
  const std::string y = "(y - 0.5977212055488944)";
  const tests::Setting setting(tests::settings_of(
      {{"Problem/Constants", "c=-0.0722382504662125, s=0.9973874047578407"},
       {"Material lens/Level set", text("((c*", x, " + s*", y, ")/0.3397757564074832)^2 + ((c*", y,
                                        " - s*", x, ")/0.00025083595286522003)^2 - 1")},
       {"Material grain/Level set", "(x - 0.2)^2 + (y - 0.2)^2 - 1e-8"}}));
  const Domain &domain = *setting.domain;
  BOOST_TEST(hairpins_of(domain).size() == 2U);
  for (const Arc &arc : domain.interfaces())
    BOOST_TEST(std::any_of(domain.interfaces().begin(), domain.interfaces().end(),
                           [&](const Arc &next)
                           { return distance(next.start(), arc.end()) <= domain.tolerance(); }));
}

BOOST_AUTO_TEST_SUITE_END()
