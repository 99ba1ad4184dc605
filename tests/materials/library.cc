// SPDX-License-Identifier: LGPL-2.1-or-later

#include "checks.h"

#include <pddsparse/solver.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>

using namespace PDDSparse;

namespace
{
using Point2 = dealii::Point<2>;

Functions<2>::Pointer constant(const double value)
{
  return make_function<2>([value](const Point2 &) { return value; });
}

/// The inclusion of the example.
class RoundInclusion : public Shape<2>
{
public:
  dealii::BoundingBox<2> bounding_box() const override
  {
    return dealii::BoundingBox<2>({{-0.3, -0.45}, {0.5, 0.35}});
  }
  bool contains(const Point2 &point) const override { return point.distance(centre) < radius; }
  BoundaryPoint closest_boundary_point(const Point2 &point) const override
  {
    const double angle = std::atan2(point[1] - centre[1], point[0] - centre[0]);
    const Point2 normal(std::cos(angle), std::sin(angle));
    return {centre + radius * normal, normal};
  }

  Point2 centre{0.1, -0.05};
  double radius = 0.4;
};

void check_solver(const Settings &settings, const Functions<2> &functions, const std::string &name)
{
  Solver<2> solver(settings, MPI_COMM_WORLD, functions);
  const Summary &summary = solver.solve();
  BOOST_TEST(summary.meets_tolerance, name);
  BOOST_TEST(summary.phases.back().error->max <= settings.method.tolerance,
             name << " is off by " << summary.phases.back().error->max);
}

Settings without_materials(Settings settings)
{
  settings.materials.clear();
  return settings;
}

/// k is 1 left of x = 0.375, and 50 from there on.
Settings layered_settings()
{
  return tests::solved_by("y + if(x < 0.375, x, 0.375 + (x - 0.375)/50)",
                          {{"Method/Tolerance", "1e-8"}});
}
} // namespace

BOOST_AUTO_TEST_SUITE(materials_in_code)

BOOST_AUTO_TEST_CASE(a_function_or_a_shape_places_a_material)
{
  const Settings settings = without_materials(tests::example("inclusion"));
  Functions<2> functions;
  Functions<2>::Material &material = functions.materials.emplace_back();
  material.diffusion = constant(100);
  material.level_set = make_function<2>(
      [](const Point2 &point) {
        return point.distance({0.1, -0.05}) - 0.4;
      });
  check_solver(settings, functions, "level set");
  material.shape = std::make_shared<RoundInclusion>();
  tests::check_throws([&] { check_solver(settings, functions, ""); }, "a shape and a level set");
  material.level_set = nullptr;
  check_solver(settings, functions, "shape");
}

BOOST_AUTO_TEST_CASE(a_level_set_in_code_may_have_corners)
{
  const Settings typed = tests::settings_of({{"Problem/Source", "1"},
                                             {"Material a/Box", "0.2,0.3; 0.7,0.6"},
                                             {"Material a/Diffusion", "10"},
                                             {"Method/Tolerance", "1e-6"}});
  Functions<2> functions;
  Functions<2>::Material &material = functions.materials.emplace_back();
  material.diffusion = constant(10);
  material.level_set = make_function<2>(
      [](const Point2 &p)
      { return std::max(std::abs(p[0] - 0.45) - 0.25, std::abs(p[1] - 0.45) - 0.15); });
  Solver<2> by_box(typed);
  Solver<2> by_code(without_materials(typed), MPI_COMM_WORLD, functions);
  BOOST_TEST((by_box.solve().meets_tolerance && by_code.solve().meets_tolerance));
  const std::vector<Point2> corner = {{0.2, 0.3}};
  BOOST_TEST(std::abs(by_box.values(corner)[0] - by_code.values(corner)[0]) <= 2e-6);
}

BOOST_AUTO_TEST_CASE(functions_change_the_material_of_their_name)
{
  Functions<2> functions;
  functions.materials.push_back({"inclusion"});
  functions.materials[0].diffusion = constant(100);
  check_solver(tests::example("inclusion", {{"Material inclusion/Diffusion", "1"}}), functions,
               "name");
}

BOOST_AUTO_TEST_CASE(a_material_id_counts_across_hanging_nodes_and_ranks)
{
  dealii::parallel::distributed::Triangulation<2> triangulation(MPI_COMM_WORLD);
  dealii::GridGenerator::subdivided_hyper_cube(triangulation, 8);
  for (const auto &cell : triangulation.active_cell_iterators())
    cell->set_material_id(cell->center()[0] > 0.375 ? 7 : 0);
  for (int round = 0; round < 2; ++round)
  {
    for (const auto &cell : triangulation.active_cell_iterators())
      if (cell->is_locally_owned() && cell->center().distance({0.45, 0.4}) < 0.1)
        cell->set_refine_flag();
    triangulation.execute_coarsening_and_refinement();
  }
  Functions<2> functions;
  functions.triangulation = &triangulation;
  Functions<2>::Material &material = functions.materials.emplace_back();
  material.material_id = 7;
  material.diffusion = constant(50);
  check_solver(layered_settings(), functions, "material_id");
  material.material_id = 8;
  tests::check_throws([&] { check_solver(layered_settings(), functions, ""); },
                      "no surface '8'; it has 0, 7");
  functions.materials.clear();
  check_solver(tests::settings_of({{"Material a/Tag", "7"}, {"Material a/Diffusion", "50"}},
                                  layered_settings()),
               functions, "Tag");
}

BOOST_AUTO_TEST_CASE(a_mapping_curves_the_interfaces)
{
  dealii::Triangulation<2> triangulation;
  dealii::GridGenerator::hyper_shell(triangulation, {0, 0}, 1, 3, 12);
  triangulation.refine_global(1);
  for (const auto &cell : triangulation.active_cell_iterators())
    cell->set_material_id(cell->center().norm() < 2 ? 1 : 0);
  const dealii::MappingQ<2> mapping(6);
  Functions<2> functions;
  functions.triangulation = &triangulation;
  functions.mapping = &mapping;
  check_solver(
      tests::solved_by(
          "log((x^2 + y^2)/4)/if(x^2 + y^2 < 4, 4, 1)",
          {{"Material a/Tag", "1"}, {"Material a/Diffusion", "4"}, {"Method/Tolerance", "1e-6"}}),
      functions, "rings");
}

BOOST_AUTO_TEST_CASE(a_function_may_jump_along_a_line_of_an_axis_only)
{
  Functions<2> functions;
  functions.diffusion = make_function<2>([](const Point2 &p) { return p[0] < 0.375 ? 1. : 50.; });
  check_solver(layered_settings(), functions, "a straight jump");
  functions.diffusion = make_function<2>([](const Point2 &p) { return p.norm() < 0.5 ? 1. : 50.; });
  tests::check_throws([&] { check_solver(layered_settings(), functions, ""); },
                      "give each side as a material");
}

BOOST_AUTO_TEST_CASE(further_loads_and_other_solvers_keep_the_materials)
{
  Solver<2> solver(
      tests::settings_of({{"Problem/Diffusion", "if(x < 0.375, 1, 50)"}}, layered_settings()));
  solver.keep_operators();
  solver.solve();
  for (const Comparison &line : solver.compare({Settings::Solver::bddc, Settings::Solver::global}))
    BOOST_TEST(line.summary.value().phases.back().error->max <= 1e-8);

  // Its source jumps where no material does.
  const std::string exact = "if(x < 0.375, x, 0.375 + (x - 0.375)/50) - max(0, x - 0.8)^2";
  const Summary &summary = solver.solve({"heated", "100*(x > 0.8)", exact, std::nullopt, exact});
  BOOST_TEST(summary.meets_tolerance);
  BOOST_TEST(summary.phases.back().error->max <= 1e-8);

  Functions<2> functions;
  functions.materials.emplace_back();
  tests::check_throws([&] { solver.solve({}, functions); }, "a load may change only");
}

BOOST_AUTO_TEST_CASE(the_stored_parameters_give_the_same_run)
{
  for (const char *name : {"bridge", "aquifer", "tank"})
  {
    const tests::Folder folder;
    Solver<2> first(tests::example(name, {{"Output/Directory", folder.path}}));
    const Summary &summary = first.solve();
    first.write_output();
    Settings stored;
    stored.read(folder.path / "parameters.prm");
    Solver<2> second(stored);
    BOOST_TEST(second.solve().dofs == summary.dofs, name);
    BOOST_TEST(second.probes()[0].value == first.probes()[0].value,
               boost::test_tools::tolerance(1e-6));
  }
}

BOOST_AUTO_TEST_CASE(the_flux_is_that_of_the_material_at_the_point)
{
  Solver<2> solver(tests::settings_of(
      {{"Material a/Box", "0.375,0; 1,1"}, {"Material a/Diffusion", "50"}}, layered_settings()));
  solver.solve();
  const std::vector<Evaluation<2>> found = solver.evaluate({{0.3749, 0.5}, {0.3751, 0.5}});
  BOOST_TEST((found[0].flux + Point2(1, 1)).norm() <= 1e-5);
  BOOST_TEST((found[1].flux + Point2(1, 50)).norm() <= 1e-5);
}

BOOST_AUTO_TEST_SUITE_END()
