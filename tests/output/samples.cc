// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/solver.h>

#include <fstream>

using namespace PDDSparse;
using namespace PDDSparse::tests;

namespace
{
using Row = std::map<std::string, double>;

struct SampledRun : Folder
{
  template <int dim = 2>
  void run(Settings settings) const
  {
    settings.output.directory = path;
    Solver<dim> solver(settings);
    BOOST_TEST(solver.solve().meets_tolerance);
    solver.write_output();
  }

  std::vector<Row> table(const std::string &file) const
  {
    std::ifstream stream(path / file);
    std::string line;
    std::getline(stream, line);
    const std::vector<std::string> names = internal::split(line, ',');
    std::vector<Row> rows;
    while (std::getline(stream, line))
    {
      const std::vector<std::string> cells = internal::split(line, ',');
      BOOST_TEST_REQUIRE(cells.size() == names.size());
      rows.emplace_back();
      for (std::size_t k = 0; k < cells.size(); ++k)
        rows.back()[names[k]] = std::stod(cells[k]);
    }
    team.any(true);
    return rows;
  }
};
} // namespace

BOOST_FIXTURE_TEST_SUITE(samples, SampledRun)

BOOST_AUTO_TEST_CASE(a_line_goes_evenly_round_its_corners_and_holds_u_and_its_flux)
{
  run(solved_by("300 + exp(x)*sin(y)", {{"Problem/Diffusion", "2"},
                                        {"Method/Tolerance", "1e-8"},
                                        {"Output/Lines", "0,0; 1,0; 1,0.5 | 0.2,0.1; 0.5,0.5"},
                                        {"Output/Line points", "7"}}));
  std::vector<Row> rows = table("line_values.csv");
  BOOST_TEST_REQUIRE(rows.size() == 14);
  BOOST_TEST((rows[5]["x"] == 1 && std::abs(rows[5]["y"] - 0.25) < 1e-15));
  BOOST_TEST((rows[6]["distance"] == 1.5 && rows[6]["y"] == 0.5));
  BOOST_TEST((rows[7]["line"] == 1 && rows[7]["distance"] == 0 && rows[13]["x"] == 0.5));
  for (Row &row : rows)
  {
    const double growth = std::exp(row["x"]);
    BOOST_TEST(std::abs(row["u"] - 300 - growth * std::sin(row["y"])) <= row["error_bar"]);
    BOOST_TEST(row["error_bar"] <= 1e-8);
    BOOST_TEST(std::abs(row["du_dx"] - growth * std::sin(row["y"])) < 1e-5);
    BOOST_TEST(std::abs(row["flux_y"] + 2 * growth * std::cos(row["y"])) < 1e-5);
  }
  run(example("square"));
  BOOST_TEST(!std::filesystem::exists(path / "line_values.csv"));
}

BOOST_AUTO_TEST_CASE(a_grid_keeps_its_shape_outside_the_domain_and_reads_back_as_a_field)
{
  const Keys disk = {{"Domain/Shape", "level set"},
                     {"Domain/Level set", "x^2 + y^2 - 1"},
                     {"Domain/Box", "-2,-2; 2,2"},
                     {"Method/Tolerance", "1e-7"}};
  run(settings_of(disk, solved_by("x*y", {{"Output/Grid points", "21, 11"}})));
  std::vector<Row> rows = table("grid_values.csv");
  BOOST_TEST_REQUIRE(rows.size() == 21 * 11);
  BOOST_TEST(std::abs(rows[22]["x"] + 0.9) + std::abs(rows[22]["y"] + 0.8) < 1e-9);
  for (Row &row : rows)
    if (std::hypot(row["x"], row["y"]) > 1 + 1e-9)
      BOOST_TEST(std::isnan(row["u"]));
    else
      BOOST_TEST(std::abs(row["u"] - row["x"] * row["y"]) <= 1e-7);

  Solver<2> next(
      settings_of({{"Problem/Fields", "v: " + (path / "grid_values.csv").string() + " | value = u"},
                   {"Problem/Boundary values", "v"},
                   {"Domain/Box", "0,0; 0.4,0.4"},
                   {"Method/Tolerance", "1e-5"}}));
  next.solve();
  BOOST_TEST(std::abs(next.values({{0.1, 0.3}})[0] - 0.03) < 1e-5);
}

BOOST_AUTO_TEST_CASE(no_bar_is_claimed_beside_a_well_or_a_jump)
{
  const Keys keys = {{"Problem/Boundary values", "id == 3"},
                     {"Problem/Point sources", "0.5,0.5,1"},
                     {"Output/Lines", "0.5,0.5; 0.5001,0.5 | 0,0.5; 0,1"},
                     {"Output/Line points", "2"}};
  run(settings_of(keys));
  std::vector<Row> rows = table("line_values.csv");
  BOOST_TEST_REQUIRE(rows.size() == 4);
  BOOST_TEST(std::isnan(rows[0]["u"]));
  BOOST_TEST((std::isinf(rows[1]["error_bar"]) && std::isinf(rows[3]["error_bar"])));
  BOOST_TEST((rows[2]["error_bar"] <= 0.01 && std::abs(rows[2]["u"]) <= rows[2]["error_bar"]));
}

BOOST_AUTO_TEST_CASE(a_flat_grid_in_space_is_a_slice_with_gaps)
{
  run<3>(solved_by("x*y + z", {{"Domain/Box", "0,0,0; 1,1,1"},
                               {"Domain/Cut-outs", "0.6,0.6,0; 1,1,1"},
                               {"Method/Tolerance", "1e-5"},
                               {"Output/Grid points", "5, 5, 1"},
                               {"Output/Grid box", "0,0,0.25; 1,1,0.25"}}));
  std::vector<Row> rows = table("grid_values.csv");
  BOOST_TEST_REQUIRE(rows.size() == 25);
  for (Row &row : rows)
    if (row["x"] > 0.6 && row["y"] > 0.6)
      BOOST_TEST(std::isnan(row["u"]));
    else
      BOOST_TEST(std::abs(row["u"] - row["x"] * row["y"] - 0.25) <= 1e-5);

  // The pieces of the walls cover them once, and face outwards.
  std::map<double, double> areas;
  for (Row &row : table("wall_pieces.csv"))
    areas[row["id"]] += (row["y1"] - row["y0"]) * (row["z3"] - row["z0"]) -
                        (row["z1"] - row["z0"]) * (row["y3"] - row["y0"]);
  for (const auto &[id, area] : std::map<double, double>{{0, -1}, {1, 0.6}, {2, 0}, {6, 0.4}})
    BOOST_TEST(std::abs(areas[id] - area) < 1e-8, id);
}

BOOST_AUTO_TEST_CASE(a_run_that_resumes_has_each_output_time_once)
{
  const Settings settings = solved_by("exp(x + t)", {{"Problem/Initial values", "exp(x)"},
                                                     {"Time/End", "0.4"},
                                                     {"Time/Output times", "0, 0.1, 0.2, 0.3"},
                                                     {"Method/Tolerance", "1e-6"},
                                                     {"Output/Lines", "0,0.5; 1,0.5"},
                                                     {"Output/Line points", "3"},
                                                     {"Output/Directory", path.string()}});
  for (const double stop : {0.2, 1., 1.})
  {
    std::atomic<bool> flag = false;
    Solver<2> solver(settings);
    solver.stop_when(flag);
    solver.use_checkpoints(true);
    solver.at_output_times(
        [&](const double time, const Summary &)
        {
          solver.write_output();
          flag = time >= stop;
        });
    if (stop > settings.time.end)
    {
      solver.solve();
      solver.write_output();
      continue;
    }
    check_throws<RunError>([&] { solver.solve(); }, "--resume goes on");
    // As if the process had been killed at a later output time.
    if (team.rank() == 0)
      std::ofstream(path / "line_history.csv", std::ios::app) << "0.3,0,0,0,0.5,1,1,1,1,1,1\n0.";
  }
  std::vector<Row> rows = table("line_history.csv");
  BOOST_TEST_REQUIRE(rows.size() == 4 * 3);
  for (std::size_t k = 0; k < rows.size(); ++k)
  {
    const std::size_t output = 1 + k / 3;
    BOOST_TEST(rows[k]["t"] == static_cast<double>(output) / 10);
    BOOST_TEST(std::abs(rows[k]["u"] - std::exp(rows[k]["x"] + rows[k]["t"])) <= 1e-6);
  }
  BOOST_TEST(table("line_values.csv").back()["u"] == rows.back()["u"]);
}

BOOST_AUTO_TEST_CASE(what_would_give_no_values_is_refused)
{
  for (const auto &[keys, words] : std::vector<std::pair<Keys, std::string>>{
           {{{"Output/Lines", "0,0; 1,1 | 2,0; 2,1"}}, "no point of line 1 lies in the domain"},
           {{{"Output/Lines", "0,0 | 1,1"}}, "fewer than two points"},
           {{{"Output/Lines", "0,0; 0,0"}}, "repeats a point"},
           {{{"Output/Lines", "0,0,0; 1,1,1"}}, "a point has 3 coordinates"},
           {{{"Output/Lines", "0,0; 1e300,0"}}, "reaches past"},
           {{{"Output/Lines", "0,0; 1,1 | 0,1; 1,0"}, {"Output/Line points", "1e6"}}, "the limit"},
           {{{"Output/Line points", "5"}}, "there are no Lines"},
           {{{"Output/Grid points", "2000, 2000"}}, "the limit"},
           {{{"Output/Grid points", "2, 2, 2"}}, "needs two whole numbers"},
           {{{"Output/Grid box", "0,0; 1,1"}}, "Output/Grid points"},
           {{{"Output/Grid points", "2, 2"}, {"Output/Grid box", "0,0; 1,0"}}, "Output/Grid box"},
           {{{"Output/Grid points", "2, 2"}, {"Output/Grid box", "2,2; 3,3"}}, "no point of the"}})
    check_throws([&, &own = keys] { Solver<2>(settings_of(own)).warnings(); }, words);
}

BOOST_AUTO_TEST_SUITE_END()
