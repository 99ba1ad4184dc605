// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../space/checks.h"
#include "grids.h"

#include <pddsparse/solid/volume_field.h>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
/// With z running fastest, and downwards.
std::string volume_table(const Vector &lines, const std::function<double(const Point3 &)> &value)
{
  std::string table = "k,x,y,z\n";
  for (const double x : lines)
    for (const double y : lines)
      for (auto z = lines.rbegin(); z != lines.rend(); ++z)
        table += text(exact_text(value({x, y, *z})), ",", x, ",", y, ",", *z, "\n");
  return table;
}

const Box3 unit_cube = {{0, 0, 0}, {1, 1, 1}};
} // namespace

BOOST_FIXTURE_TEST_SUITE(volumes, tests::GridFiles)

BOOST_AUTO_TEST_CASE(a_field_is_exact_for_cubics)
{
  const auto cubic = [](const Point3 &p)
  { return p[0] * p[0] * p[0] - 2 * p[1] * p[1] * p[2] + p[0] * p[2] * p[2] * p[2]; };
  const space::VolumeField field("k", with_text(volume_table({0, 0.2, 0.3, 0.7, 0.9, 1}, cubic)),
                                 false, unit_cube);
  for (const Point3 &point : {Point3{0.1, 0.5, 0.95}, {1, 0, 0.25}, {0.8, 0.22, 0.01}})
    BOOST_TEST(std::abs(field.value_at(point) - cubic(point)) < 1e-12);
}

BOOST_AUTO_TEST_CASE(plain_hdf5_has_its_layers_first)
{
  const Vector x = {0, 0.2, 0.5, 1};
  const Vector y = {0, 0.4, 1};
  const Vector z = {1, 0};
  Vector values;
  for_each_index({}, {4, 3, 2},
                 [&](const Index3 &i) {
                   values.push_back(tests::slanted({x[i[0]], y[i[1]]}) + 100 * z[i[2]]);
                 });
  const space::VolumeField field(
      "k", made([&](const std::string &file) { tests::write_plain_hdf5(file, x, y, values, z); }),
      false, unit_cube);
  BOOST_TEST(std::abs(field.value_at({0.3, 0.9, 0.6}) - tests::slanted({0.3, 0.9}) - 60) < 1e-11);
}

BOOST_AUTO_TEST_CASE(a_grid_without_layers_holds_at_every_height)
{
  const space::VolumeField field("k", with_text("x,y,k\n0,0,2\n1,0,3\n0,1,12\n1,1,14\n"), false,
                                 unit_cube);
  BOOST_TEST(std::abs(field.value_at({0.3, 0.9, 0.6}) - tests::slanted({0.3, 0.9})) < 1e-12);
}

BOOST_AUTO_TEST_CASE(both_kinds_of_field_serve_as_the_diffusion)
{
  const auto with_field = [&](const std::string &key, const std::string &table, const char *exact)
  {
    tests::solve_in_space(
        tests::in_cube(exact, {{key, "k: " + with_text(table)}, {"Problem/Diffusion", "k"}}));
  };
  with_field("Problem/Fields", volume_table({0, 0.5, 1}, [](const Point3 &p) { return 1 + p[2]; }),
             "x*y + log(1 + z)");
  with_field("Problem/Cell fields",
             volume_table({0.25, 0.75}, [](const Point3 &p) { return p[2] < 0.5 ? 1 : 100; }),
             "x*y + min(z, 0.495 + z/100)");
}

BOOST_AUTO_TEST_CASE(a_gap_or_a_grid_that_is_too_short_is_refused)
{
  const auto check = [&](const std::string &table, const std::string &words)
  {
    tests::check_refusal_in_space(
        {{"Problem/Fields", "k: " + with_text(table)}, {"Problem/Source", "k"}}, words);
  };
  check(volume_table({0, 0.5}, [](const Point3 &) { return 1; }), "does not cover the Box");
  check(volume_table({0, 0.5, 1},
                     [](const Point3 &p) {
                       return p == Point3{1, 0, 1} ? NAN : 1;
                     }),
        "take no gaps");
}

BOOST_AUTO_TEST_SUITE_END()
