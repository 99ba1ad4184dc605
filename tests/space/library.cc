// SPDX-License-Identifier: LGPL-2.1-or-later

#include "checks.h"

#include <pddsparse/solver.h>

#include <fstream>

using namespace PDDSparse;
using namespace PDDSparse::tests;

namespace
{
class Ball : public Shape<3>
{
public:
  dealii::BoundingBox<3> bounding_box() const override
  {
    return {std::pair(dealii::Point<3>(-1, -1, -1), dealii::Point<3>(1, 1, 1))};
  }
  bool contains(const dealii::Point<3> &point) const override { return point.norm() < 1; }
  BoundaryPoint closest_boundary_point(const dealii::Point<3> &point) const override
  {
    const dealii::Point<3> on_wall =
        point.norm() > 0 ? point / point.norm() : dealii::Point<3>(1, 0, 0);
    return {on_wall, on_wall, 7};
  }
};

std::string first_line_of(const std::filesystem::path &file)
{
  std::string line;
  std::getline(std::ifstream(file), line);
  return line;
}
} // namespace

BOOST_FIXTURE_TEST_SUITE(space_in_code, Folder)

BOOST_AUTO_TEST_CASE(functions_give_values_gradients_and_fluxes_for_each_load)
{
  using Point = dealii::Point<3>;
  Functions<3> functions;
  functions.diffusion = make_function<3>([](const Point &p) { return 1 + p[2]; });
  functions.boundary_values = make_function<3>([](const Point &p) { return std::log(1 + p[2]); });
  functions.flux_walls_by_id[5].flux = make_function<3>([](const Point &) { return 1.; });
  Settings settings;
  settings.method.tolerance = 1e-6;
  Solver<3> solver(settings, MPI_COMM_WORLD, functions);
  solver.keep_operators();
  BOOST_TEST(solver.solve().meets_tolerance);
  const Point own(0.2, 0.9, 1 / (1. + team.rank()));
  const Evaluation<3> found = solver.evaluate({own})[0];
  BOOST_TEST(std::abs(found.value - std::log(1 + own[2])) < 1e-6);
  BOOST_TEST(std::abs(found.gradient[2] - 1 / (1 + own[2])) < 1e-4);
  BOOST_TEST(std::abs(found.flux[2] + 1) < 1e-4);

  Functions<3> changes;
  changes.boundary_values = make_function<3>([](const Point &p) { return p[0] * p[1] + p[2] / 2; });
  changes.source = make_function<3>([](const Point &) { return -0.5; });
  BOOST_TEST(solver.solve({"second"}, changes).reuses_operators);
  BOOST_TEST(std::abs(solver.values({{0.3, 0.4, 0.5}})[0] - 0.37) < 1e-6);
  check_throws([&] { solver.values({{0.3, 0.4, 1.5}}); }, "outside the domain");
}

BOOST_AUTO_TEST_CASE(a_users_shape_gives_the_domain_and_its_id)
{
  Functions<3> functions;
  functions.shape = std::make_shared<Ball>();
  Solver<3> solver(settings_of({{"Problem/Source", "6"}, {"Method/Tolerance", "1e-2"}}),
                   MPI_COMM_WORLD, functions);
  const Summary &summary = solver.solve();
  BOOST_TEST(summary.boundary_fluxes.at(0).id == 7);
  BOOST_TEST(std::abs(summary.boundary_fluxes[0].outflow - 8 * M_PI) < 1e-3);
  BOOST_TEST(std::abs(solver.values({{0, 0.6, 0}})[0] - 0.64) < 1e-3);
}

BOOST_AUTO_TEST_CASE(a_solver_refuses_the_other_dimension)
{
  check_throws([] { const Solver<2> solver(example("cube")); }, "Domain/Box");
  check_throws([] { const Solver<3> solver(example("disk")); }, "Domain/Box");
}

BOOST_AUTO_TEST_CASE(a_comparison_holds_every_solver_to_the_tolerance)
{
  Solver<3> solver(example("smooth-cube", {{"Method/Tolerance", "1e-3"}}));
  for (const Comparison &entry :
       solver.compare({Settings::Solver::schur, Settings::Solver::bddc, Settings::Solver::global}))
    BOOST_TEST(entry.max_error.value_or(1) < 1e-3, entry.solver << entry.failure);
}

BOOST_AUTO_TEST_CASE(tables_have_z_and_the_written_parameters_run_again)
{
  Solver<3> solver(example("cube", {{"Output/Directory", path}, {"Method/Tolerance", "3e-5"}}));
  const Summary first = solver.solve();
  solver.write_output();
  BOOST_TEST(first_line_of(path / "knots.csv") == "x,y,z,u,error_bar");
  BOOST_TEST(first_line_of(path / "probes.csv") ==
             "x,y,z,u,error_bar,du_dx,du_dy,du_dz,flux_x,flux_y,flux_z");
  BOOST_TEST(first_line_of(path / "slices.csv") == "across,x,y,z,u,material");
  Settings written;
  written.read(path / "parameters.prm");
  const Summary second = solve_in_space(written);
  BOOST_TEST(second.dofs == first.dofs);
  BOOST_TEST(std::abs(second.integral - first.integral) < 1e-9);
}

BOOST_AUTO_TEST_CASE(a_steady_run_goes_on_from_its_last_mesh)
{
  const Settings settings =
      example("cube", {{"Output/Directory", path}, {"Execution/Checkpoint interval", "1e-9"}});
  Summary whole;
  {
    Solver<3> first(settings);
    first.use_checkpoints();
    whole = first.solve();
  }
  // Its first mesh is too coarse, and this leaves no time for a second.
  const Settings hurried = settings_of({{"Execution/Time limit", "1e-3"}}, settings);
  BOOST_TEST(!Solver<3>(hurried).solve().meets_tolerance);
  Solver<3> solver(hurried);
  solver.use_checkpoints(true);
  const Summary &resumed = solver.solve();
  BOOST_TEST(resumed.meets_tolerance);
  BOOST_TEST(resumed.dofs == whole.dofs);
}

BOOST_AUTO_TEST_CASE(a_run_in_time_goes_on_on_other_ranks)
{
  const std::string mode = "sin(pi*x)*sin(pi*y)*sin(pi*z)";
  const Settings settings = in_cube({{"Problem/Initial values", mode},
                                     {"Time/End", "0.1"},
                                     {"Time/Output times", "0.02, 0.08"},
                                     {"Method/Tolerance", "1e-4"},
                                     {"Output/Probes", "0.5,0.5,0.5"},
                                     {"Output/Directory", path}});
  team.collectively(
      [&]
      {
        if (team.rank() != 0)
          return;
        std::atomic<bool> flag = false;
        Solver<3> solver(settings, MPI_COMM_SELF);
        solver.stop_when(flag);
        solver.use_checkpoints();
        solver.at_output_times([&](const double time, const Summary &) { flag = time > 0.05; });
        check_throws<RunError>([&] { solver.solve(); }, "--resume goes on");
      });
  check_throws(
      [&] {
        Solver<3>(settings_of({{"Problem/Capacity", "2"}}, settings)).use_checkpoints(true);
      },
      "Problem/Capacity");
  Solver<3> solver(settings);
  solver.use_checkpoints(true);
  const Summary &resumed = solver.solve();
  BOOST_TEST(resumed.time_steps < solve_in_space(settings).time_steps / 2);
  BOOST_TEST(resumed.history.size() == 3U);
  for (const Summary::Instant &instant : resumed.history)
    check_figure(instant.probes[0], std::exp(-3 * M_PI * M_PI * instant.time), 1e-4);
}

BOOST_AUTO_TEST_SUITE_END()
