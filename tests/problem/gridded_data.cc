// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../files/grids.h"

#include <pddsparse/expression/enclosure.h>

#include <fstream>
#include <random>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
using Function = std::function<double(const Point &)>;

Vector even_axis(const int n)
{
  Vector axis(n);
  for (int i = 0; i < n; ++i)
    axis[i] = i / (n - 1.);
  return axis;
}

struct Files : tests::Folder
{
  std::string write(const std::string &contents) const
  {
    team.collectively([] {});
    team.collectively(
        [&]
        {
          if (team.rank() == 0)
            std::ofstream(path / "k.csv", std::ios::binary) << contents;
        });
    return (path / "k.csv").string();
  }

  /// In a shuffled order.
  std::string write_text(const Vector &x, const Vector &y, const Function &function) const
  {
    std::vector<std::string> rows;
    for (const double a : x)
      for (const double b : y)
        rows.push_back(text(exact_text(a), ",", exact_text(b), ",", exact_text(function({a, b}))));
    std::shuffle(rows.begin(), rows.end(), std::mt19937(1));
    return write("x,y,value\n" + joined(rows, "\n"));
  }

  std::string write_hdf5(const std::string &name, const Vector &x, const Vector &y,
                         const Function &function) const
  {
    Vector values;
    for (const double b : y)
      for (const double a : x)
        values.push_back(function({a, b}));
    team.collectively(
        [&]
        {
          if (team.rank() == 0)
            tests::write_plain_hdf5(path / name, x, y, values);
        });
    return (path / name).string();
  }
};

/// Its largest value is 1000 times its least.
Function log_normal()
{
  std::mt19937 random(7);
  std::vector<std::array<double, 3>> waves(24);
  for (auto &wave : waves)
    for (double &number : wave)
      number = 2 * static_cast<double>(random()) / std::mt19937::max() - 1;
  const auto gaussian = [waves](const Point &point)
  {
    double sum = 0;
    for (const auto &wave : waves)
      sum += std::cos(9 * (wave[0] * point[0] + wave[1] * point[1]) + M_PI * wave[2]);
    return sum;
  };
  Vector samples;
  for (const double x : even_axis(33))
    for (const double y : even_axis(33))
      samples.push_back(gaussian({x, y}));
  const double range = *std::max_element(samples.begin(), samples.end()) -
                       *std::min_element(samples.begin(), samples.end());
  return [=](const Point &point) { return std::pow(1000, gaussian(point) / range); };
}
} // namespace

BOOST_FIXTURE_TEST_SUITE(gridded_data, Files)

BOOST_AUTO_TEST_CASE(a_bicubic_is_reproduced_from_either_format_on_uneven_lines)
{
  const Function cubic = [](const Point &p)
  { return (p[0] * p[0] * p[0] - 0.3) * (2 * p[1] * p[1] * p[1] - p[1]); };
  Vector x = even_axis(70);
  for (double &coordinate : x)
    coordinate *= coordinate;
  const Vector descending = {1, 0.8, 0.5, 0.45, 0.2, 0};
  const GriddedField from_text("k", write_text(x, descending, cubic), team);
  const GriddedField from_hdf5("k", write_hdf5("k.h5", x, descending, cubic), team);
  BOOST_TEST(from_text.checksum() == from_hdf5.checksum());
  for (const double a : even_axis(37))
    for (const double b : even_axis(11))
      for (const GriddedField *field : {&from_text, &from_hdf5})
        BOOST_TEST(std::abs(field->value({a, b}) - cubic({a, b})) < 1e-12);
}

BOOST_AUTO_TEST_CASE(rough_positive_data_stay_positive_with_a_continuous_slope)
{
  std::mt19937 random(3);
  const GriddedField field("k",
                           write_text(even_axis(41), even_axis(9),
                                      [&](const Point &) { return random() % 2 == 0 ? 1e-3 : 1.; }),
                           team);
  double least = HUGE_VAL;
  double largest_kink = 0;
  for (const double y : even_axis(101))
  {
    for (const double x : even_axis(501))
      least = std::min(least, field.value({x, y}));
    for (int line = 1; line < 40; ++line)
      largest_kink = std::max(largest_kink, std::abs(field.value({line / 40. - 1e-8, y}) -
                                                     2 * field.value({line / 40., y}) +
                                                     field.value({line / 40. + 1e-8, y})) /
                                                1e-8);
  }
  BOOST_TEST(least >= 0.25e-3);
  BOOST_TEST(largest_kink < 1e-3);
}

BOOST_AUTO_TEST_CASE(tables_are_read_as_people_save_them)
{
  for (const char *contents :
       {"\xEF\xBB\xBFx,y,value\r\n0,0,1\r\n1,0,2\r\n0,1,3\r\n1,1,4.5\r\n",
        "Conductivity, site A\n\n\"X\";\"Y\";\"Value\";\n0;0;1;\n;;;\n1 ; 0 ; 2\n\n0;1;3\n1;1;4.5",
        "value\tx\ty\n1\t0\t0\n2\t1\t0\n3\t0\t1\n45e-1\t1\t1\n",
        "# x y value\n0 0 1\n1  0  2\n 0 1 3\n1 1 +4.5\n"})
    BOOST_TEST(GriddedField("k", write(contents), team).value({1, 0.5}) == 3.25);
}

BOOST_AUTO_TEST_CASE(faults_are_refused_by_name)
{
  const auto check = [&](const std::string &file, const std::string &words)
  {
    const Settings settings =
        tests::settings_of({{"Problem/Fields", "k: " + file}, {"Problem/Diffusion", "k"}});
    for (const std::string &part : {"Problem/Fields: k: " + file, words})
      tests::check_throws([&] { const tests::Setting setting(settings); }, part);
  };
  const std::string start = "x,y,value\n0,0,1\n1,0,1\n0,1,1\n";
  check(write(start), "the value at (1, 1) is missing");
  check(write(start + "1,1,one\n"), "line 5: 'one' is not a finite");
  check(write(start + "1,1,1,5\n"), "line 5: it has 4 columns");
  check(write(start + "1,1,1\n0,1,2\n"), "line 6: the point (0, 1) is given twice");
  check(write("x;y;value\n0;0;1,5\n"),
        "line 2: '1,5' is not a finite number; write decimals with a point");
  check(write("0,0,1\n"), "header");
  check((path / "absent.h5").string(), "cannot read");
  check(write_text({0, 0.9}, {0, 1}, [](const Point &) { return 1; }), "does not cover");
  check(write_hdf5("hole.h5", {0, 1}, {0, 1}, [](const Point &p) { return 1 / p[0]; }),
        "is not finite");
}

BOOST_AUTO_TEST_CASE(a_log_normal_conductivity_agrees_with_the_global_solve)
{
  const Settings settings = tests::settings_of(
      {{"Problem/Fields", "k: " + write_text(even_axis(33), even_axis(33), log_normal())},
       {"Problem/Diffusion", "k"},
       {"Problem/Boundary values", "1 - x"},
       {"Method/Tolerance", "5e-3"}});
  const tests::Setting setting(settings);
  const Outcome outcome = setting.solve();
  const Outcome reference = setting.solve_as(
      tests::settings_of({{"Method/Solver", "global"}, {"Method/Tolerance", "2e-4"}}, settings));
  BOOST_TEST((outcome.summary.meets_tolerance && reference.summary.meets_tolerance));

  std::vector<Point> points;
  for (const double x : even_axis(51))
    for (const double y : even_axis(51))
      points.push_back({x, y});
  Vector errors = outcome.solution.values(points);
  add(-1, reference.solution.values(points), errors);
  BOOST_TEST(largest_magnitude(errors) < 5e-3);
}

BOOST_AUTO_TEST_CASE(a_rank_holds_only_its_share_of_an_hdf5_file)
{
  const tests::Setting setting(tests::settings_of(
      {{"Problem/Fields", "q: " + write_hdf5("large.h5", even_axis(1025), even_axis(1025),
                                             [](const Point &p) { return 1 + p[0] * p[1]; })},
       {"Problem/Source", "q"},
       {"Decomposition/Subdomains", "24, 24"},
       {"Method/Rows", "deterministic"}}));
  BOOST_TEST(setting.solve().summary.meets_tolerance);
  // A band for the checks and the rank's patches, which overlap, and a rim round both.
  const double share =
      static_cast<double>(setting.problem->gridded_data().at("q")->n_points_held()) / (1024 * 1024);
  BOOST_TEST(share <= 2. / setting.team.n_ranks(), share);
}

BOOST_AUTO_TEST_CASE(one_node_of_a_large_grid_is_found_without_holding_the_rest)
{
  const auto spike = [](const Point &p) { return p[0] == 0.25 && p[1] == 0.625 ? 1e6 : 1; };
  const GriddedField field("q", write_hdf5("spike.h5", even_axis(1025), even_axis(1025), spike),
                           team);
  const Range found = field.enclose({{0.1, 0.9}, NAN}, {{0.1, 0.9}, NAN}, 8).value;
  BOOST_TEST((found.upper() >= 1e6 && found.upper() < 2e6 && found.lower() <= 1));
  BOOST_TEST(field.n_points_held() < 1024 * 1024 / 6);
}

BOOST_AUTO_TEST_SUITE_END()
