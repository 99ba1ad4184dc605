// SPDX-License-Identifier: LGPL-2.1-or-later

#include "grids.h"

#include <random>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
/// `slanted` at the corners of the unit square. In `row`, X, Y and V stand for the numbers.
std::string rows_like(const std::string &row)
{
  std::string rows;
  for (const Point &point : {Point{0, 0}, {1, 0}, {0, 1}, {1, 1}})
    for (const char letter : row + "\n")
      rows += letter == 'X' || letter == 'Y' ? text(point[letter - 'X'])
              : letter == 'V'                ? text(tests::slanted(point))
                                             : std::string(1, letter);
  return rows;
}

/// On [-1, 1]^2, with `n` cells a side. A row is left out where `function` is not a number.
std::string table_of(const int n, const std::function<double(const Point &)> &function)
{
  std::string table = "x,y,value\n";
  for (int j = 0; j <= n; ++j)
    for (int i = 0; i <= n; ++i)
    {
      const Point point = {(2. * i - n) / n, (2. * j - n) / n};
      const double value = function(point);
      // A gap is a word in every other row.
      if (!std::isnan(value) || (i + j) % 2 == 0)
        table += text(exact_text(point[0]), ",", exact_text(point[1]), ",",
                      std::isnan(value) ? (i % 4 == 0 ? "NaN" : "") : exact_text(value), "\n");
    }
  return table;
}
} // namespace

BOOST_FIXTURE_TEST_SUITE(tables, tests::GridFiles)

BOOST_AUTO_TEST_CASE(columns_are_found_by_their_usual_names)
{
  for (const auto &[header, row] :
       {std::pair("lat,lon,depth", "Y,X,V"),
        {"Easting (m);Northing [m];Level (m, above sea)", "X;Y;V"},
        {"id,x,y,porosity,k", "7,X,Y,0.3,V"},
        {"\"site\",\"x\",\"y\",\"head\"", "\"a, north\",X,Y,V"},
        {"# made for x and y\n# x y z", "X,Y,V"},
        {"# columns: x, y, head\n# in metres", "X Y V"},
        {"% Model: plate\n% Nodes: 4\n% X      Y      T (K)", "X      Y      V"},
        {"x\ty\thead\nm\tm\tm", "X\tY\tV"},
        {"name,x,y,value", "#3,X,Y,V"}})
    BOOST_TEST(error_of(with_text(text(header, "\n", rows_like(row)))) < 1e-14, header);
}

BOOST_AUTO_TEST_CASE(what_a_header_leaves_open_is_refused_until_it_is_chosen)
{
  std::string file = with_text("r,z,head,flow\n" + rows_like("X,Y,1,V"));
  check_refused(file, "FILE | x = r | y = z | value = head");
  check_refused(file + " | x = r | y = z", "'head', 'flow'; choose one");
  check_refused(file + " | x = r | y = z | value = heat", "no 'heat'");
  check_refused(file + " | x = r | y = z | value = flow | band = 1", "no 'band'");
  check_refused(file + " | flow", "key = choice");
  BOOST_TEST(error_of(file + " | x = r | y = z | value = Flow") < 1e-14);

  file = with_text(rows_like("V Y X"));
  check_refused(file, "FILE | x = 1 | y = 2 | value = 3");
  BOOST_TEST(error_of(file + "|x=3|y=2") < 1e-14);
}

BOOST_AUTO_TEST_CASE(scattered_points_are_refused)
{
  std::string table = "x,y,value\n";
  for (int k = 0; k < 100; ++k)
    table += text(k, ",", k * 37 % 100, ",1\n");
  check_refused(with_text(table), "form no grid");
}

BOOST_AUTO_TEST_CASE(gaps_round_a_box_change_nothing_in_it)
{
  const auto cubic = [](const Point &p) { return (p[0] * p[0] * p[0] - 0.3) * p[1] * p[1] * p[1]; };
  const std::string file = with_text(
      table_of(80, [&](const Point &p) { return std::max(p[0], -p[1]) > 0.51 ? NAN : cubic(p); }));
  set_up(file, {{"Domain/Box", "-1,-0.5; 0.5,1"}});
  const GriddedField field("k", file, team);
  for (int k = 0; k <= 300; ++k)
    for (const Point &point : {Point{0.5 - k * 0.005, -0.49}, {0.49, 1 - k * 0.005}})
      BOOST_TEST(std::abs(field.value(point) - cubic(point)) < 1e-12);
  check_refused(file, "a gap in the domain: the value at (0.525, ",
                {{"Domain/Box", "-1,-0.5; 0.525,1"}});
}

BOOST_AUTO_TEST_CASE(data_that_end_at_a_curved_wall_serve_up_to_it)
{
  std::mt19937 random(5);
  for (int trial = 0; trial < 3; ++trial)
  {
    const double radius = 0.6 + 0.3 * static_cast<double>(random()) / std::mt19937::max();
    const std::string file = with_text(
        table_of(45,
                 [&](const Point &p) {
                   return distance(p, {0, 0}) > radius ? NAN : 3 + p[0] + p[1] + p[0] * p[1];
                 }));
    const tests::Keys disk = {{"Domain/Shape", "level set"},
                              {"Domain/Box", "-1,-1; 1,1"},
                              {"Domain/Level set", "x^2 + y^2 - " + exact_text(radius * radius)},
                              {"Problem/Fields", "k: " + file},
                              {"Problem/Diffusion", "k"},
                              {"Problem/Source", "-(1 + y)"},
                              {"Method/Tolerance", "1e-5"}};
    tests::Setting(tests::solved_by("x", disk)).check_tolerance(text("radius ", radius));
  }
}

BOOST_AUTO_TEST_CASE(a_gap_is_refused_where_the_domain_has_no_node_in_it)
{
  const std::string file =
      with_text(table_of(20, [](const Point &p) { return p[0] > 0 && p[0] < 1 ? NAN : 1; }));
  check_refused(file, "narrow part", {{"Domain/Box", "-1,0.01; 0.9,0.02"}});
}

BOOST_AUTO_TEST_SUITE_END()
