// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/geometry/mesh_file.h>
#include <pddsparse/solver.h>

#include <gmsh.h>

#include <fstream>
#include <random>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
namespace occ = gmsh::model::occ;
using Options = std::map<std::string, double>;

/// In format 2.2. An element is its type, its physical tag and its nodes, and all have one entity.
std::string listed_mesh(const std::vector<Point> &nodes,
                        const std::vector<std::vector<int>> &elements)
{
  std::string result = text("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n", nodes.size(), "\n");
  for (std::size_t k = 0; k < nodes.size(); ++k)
    result += text(k + 1, " ", exact_text(nodes[k][0]), " ", exact_text(nodes[k][1]), " 0\n");
  result += text("$EndNodes\n$Elements\n", elements.size(), "\n");
  for (std::size_t k = 0; k < elements.size(); ++k)
  {
    result += text(k + 1, " ", elements[k][0], " 2 ", elements[k][1], " 1");
    for (std::size_t i = 2; i < elements[k].size(); ++i)
      result += text(" ", elements[k][i]);
    result += "\n";
  }
  return result + "$EndElements\n";
}

/// A 2 x 1 quadrilateral and a triangle that turns the other way. The bottom has the tag 5, and the
/// left side 6.
std::string two_cells()
{
  return listed_mesh({{0, 0}, {2, 0}, {2, 1}, {0, 1}, {3, 1}},
                     {{1, 5, 1, 2}, {1, 6, 4, 1}, {3, 1, 1, 2, 3, 4}, {2, 1, 2, 3, 5}});
}

void add_group(const int dim, const std::vector<int> &entities, const int tag,
               const std::string &name = "")
{
  gmsh::model::addPhysicalGroup(dim, entities, tag);
  if (!name.empty())
    gmsh::model::setPhysicalName(dim, tag, name);
}

/// The unit square. All its sides are in group 1, and the right one is in group 2 too.
void draw_square()
{
  occ::addRectangle(0, 0, 0, 1, 1);
  occ::synchronize();
  add_group(1, {1, 2, 3, 4}, 1, "All walls");
  add_group(1, {2}, 2, "hot");
  add_group(2, {1}, 9);
}

struct Meshes : tests::Folder
{
  void on_first_rank(const std::function<void()> &work) const
  {
    team.collectively([] {});
    team.collectively([&] { team.rank() == 0 ? work() : void(); });
  }

  void write(const std::string &contents) const
  {
    on_first_rank([&] { std::ofstream(file, std::ios::binary) << contents; });
  }

  /// gmsh stays initialised, as it might in a user's program.
  void mesh(const std::function<void()> &draw, const Options &options = {},
            const int n_parts = 1) const
  {
    on_first_rank(
        [&]
        {
          gmsh::initialize(0, nullptr, false);
          gmsh::option::setNumber("General.Terminal", 0);
          gmsh::clear();
          Options all = options;
          all.insert({{"Mesh.MshFileVersion", 4.1},
                      {"Mesh.Binary", 0},
                      {"Mesh.ElementOrder", 1},
                      {"Mesh.RecombineAll", 0},
                      {"Mesh.SecondOrderIncomplete", 0},
                      {"Mesh.SaveAll", 0},
                      {"Mesh.PartitionCreateGhostCells", 0},
                      {"Mesh.PartitionSplitMeshFiles", 0},
                      {"Mesh.MeshSizeMax", 0.3}});
          for (const auto &[name, value] : all)
            gmsh::option::setNumber(name, value);
          draw();
          occ::synchronize();
          gmsh::model::mesh::generate(2);
          if (n_parts > 1)
            gmsh::model::mesh::partition(n_parts);
          gmsh::write(file);
        });
  }

  Settings settings(const tests::Keys &keys) const
  {
    return tests::settings_of(keys, tests::settings_of({{"Domain/Shape", "mesh"},
                                                        {"Domain/Mesh file", file},
                                                        {"Method/Tolerance", "1e-3"}}));
  }

  double area() const
  {
    const MeshShape shape = read_mesh(file, team);
    double sum = 0;
    for (const Arc &arc : shape.domain->arcs())
      integrate_along(arc, [&](const Point &point, const OnWall &wall, const double weight)
                      { sum += weight * point[0] * wall.normal[0]; });
    return sum;
  }

  /// At the middle of the right side of the unit square, and of its bottom.
  Point wall_values(const std::string &expression) const
  {
    const tests::Setting setting(settings({{"Problem/Boundary values", expression}}));
    const auto at = [&](const Point &point)
    {
      const Load &load = setting.problem->load();
      return load.offset() +
             load.boundary_value(point, setting.domain->closest_boundary_point(point).id);
    };
    return {at({1, 0.49}), at({0.49, 0})};
  }

  std::string warnings(const tests::Keys &keys) const
  {
    return joined(tests::Setting(settings(keys)).warnings, "\n");
  }

  void check_refused(const std::string &words, const tests::Keys &keys = {}) const
  {
    for (const std::string &part : {"Domain/Mesh file: " + file, words})
      tests::check_throws([&] { const tests::Setting setting(settings(keys)); }, part);
  }

  std::string file = path / "part.msh";
};
} // namespace

BOOST_FIXTURE_TEST_SUITE(meshes, Meshes)

BOOST_AUTO_TEST_CASE(a_physical_surface_places_a_material_by_name_or_number)
{
  for (const double version : {2.2, 4.1})
  {
    mesh(
        []
        {
          occ::addRectangle(0, 0, 0, 0.37, 1);
          occ::addRectangle(0.37, 0, 0, 0.63, 1);
          occ::removeAllDuplicates();
          occ::synchronize();
          add_group(2, {1}, 4, "sand");
          add_group(2, {2}, 9, "Coarse gravel");
        },
        {{"Mesh.MshFileVersion", version}});
    const std::string exact = "y + if(x < 0.37, x, 0.37 + (x - 0.37)/50)";
    const auto with_tag = [&](const std::string &tag)
    {
      return settings({{"Material a/Tag", tag},
                       {"Material a/Diffusion", "50"},
                       {"Problem/Boundary values", exact},
                       {"Problem/Exact solution", exact}});
    };
    for (const char *tag : {"9", "Coarse gravel"})
      tests::Setting(with_tag(tag)).check_tolerance(tag);
    tests::check_throws(
        [&] { const tests::Setting setting(with_tag("clay")); },
        "Material a/Tag: the mesh has no surface 'clay'; it has 4 (sand), 9 (Coarse gravel)");
  }
}

BOOST_AUTO_TEST_CASE(every_way_of_saving_gives_the_same_walls_and_groups)
{
  for (const double version : {2.2, 4.0, 4.1})
    for (const double binary : {0, 1})
      for (const int n_parts : {1, 3})
      {
        if (version == 4.0 && (binary == 1 || n_parts > 1))
          continue;
        BOOST_TEST_INFO_SCOPE(text(version, ", binary ", binary, ", parts ", n_parts));
        mesh(draw_square,
             {{"Mesh.MshFileVersion", version},
              {"Mesh.Binary", binary},
              {"Mesh.RecombineAll", binary},
              {"Mesh.PartitionCreateGhostCells", binary}},
             n_parts);
        BOOST_TEST(area() == 1, boost::test_tools::tolerance(1e-12));
        BOOST_TEST((wall_values("(id == 1) + 2*(id == hot)") == Point{3, 1}));
        BOOST_TEST(warnings({{"Problem/Boundary values", "id == 2"}}) == "");
      }
}

BOOST_AUTO_TEST_CASE(a_circle_is_as_true_as_the_order_of_its_mesh)
{
  for (const auto &[order, error] : {std::pair(2, 1e-4), {3, 1e-5}, {5, 1e-9}, {8, 1e-12}})
    for (const double has_quadrilaterals : {0, 1})
    {
      mesh([] { occ::addDisk(0, 0, 0, 1, 1); }, {{"Mesh.ElementOrder", order},
                                                 {"Mesh.RecombineAll", has_quadrilaterals},
                                                 {"Mesh.SecondOrderIncomplete", order < 4}});
      BOOST_TEST(std::abs(area() - M_PI) < error, "order " << order << ": " << area() - M_PI);
    }
}

BOOST_AUTO_TEST_CASE(lines_of_one_entity_keep_their_own_tags_however_the_text_is_saved)
{
  std::string with_returns;
  for (const char letter : two_cells())
    with_returns += letter == '\n' ? "\r\n" : std::string(1, letter);
  for (const std::string &contents : {two_cells(), "\xEF\xBB\xBF\n" + with_returns})
  {
    write(contents);
    const MeshShape shape = read_mesh(file, team);
    const auto id_at = [&](const Point &point)
    { return shape.domain->closest_boundary_point(point).id; };
    BOOST_TEST((id_at({1, 0}) == 5 && id_at({0, 0.5}) == 6 && id_at({1, 1}) == 0));
    BOOST_TEST(area() == 2.5, boost::test_tools::tolerance(1e-12));
  }
}

BOOST_AUTO_TEST_CASE(a_curved_cell_may_have_its_corners_turn_the_other_way)
{
  // A crescent whose corners turn clockwise, on a plain triangle. Its lower side sags by 0.4.
  write(listed_mesh(
      {{0, 0},
       {2, 0},
       {1, -0.1},
       {1, -0.4},
       {1.5, -0.05},
       {0.5, -0.05},
       {1, 1},
       {1.5, 0.5},
       {0.5, 0.5},
       {1, 0.45}},
      {{9, 1, 1, 2, 3, 4, 5, 6}, {9, 1, 3, 2, 7, 5, 8, 10}, {9, 1, 1, 3, 7, 6, 10, 9}}));
  BOOST_TEST(area() == 1 + 2 * 0.4 * 2 / 3, boost::test_tools::tolerance(1e-12));
}

BOOST_AUTO_TEST_CASE(a_wall_answers_to_each_of_its_groups_by_number_and_by_name)
{
  mesh(draw_square);
  BOOST_TEST((wall_values("if(id != 2, 5, 7)") == Point{7, 5}));
  BOOST_TEST((wall_values("(\"All walls\" == id) + 2*(id == HOT)") == Point{3, 1}));
  BOOST_TEST((wall_values("id == 1 + (x > 0.9)") == Point{1, 1}));
  BOOST_TEST((wall_values("10*id") == Point{10, 10}));
  BOOST_TEST(warnings({{"Problem/Boundary values", "10*id"}}).find("several groups") !=
             std::string::npos);
  tests::check_throws([&] { wall_values("id == \"cold\""); },
                      "the mesh has \"All walls\", \"hot\"");

  // Four such problems add up to u = 1.
  const tests::Setting setting(
      settings({{"Problem/Boundary values", "id == hot"}, {"Output/Probes", "0.5, 0.5"}}));
  BOOST_TEST(std::abs(setting.solve().probe_values[0] + setting.problem->load().offset() - 0.25) <
             1e-3);
}

BOOST_AUTO_TEST_CASE(functions_and_outflows_go_by_group_too)
{
  mesh(draw_square);
  Functions<2> functions;
  functions.flux_walls_by_id[2].flux = std::make_shared<dealii::Functions::ConstantFunction<2>>(3.);
  Solver<2> solver(settings({{"Problem/Boundary values", "3*x"}}), MPI_COMM_WORLD, functions);
  const std::vector<Summary::BoundaryFlux> fluxes = solver.solve().boundary_fluxes;
  BOOST_TEST_REQUIRE((fluxes.size() == 2 && fluxes[0].id == 1 && fluxes[1].id == 2));
  BOOST_TEST(std::abs(fluxes[0].outflow) + std::abs(fluxes[1].outflow + 3) < 1e-6);
  BOOST_TEST(solver.warnings().empty());

  functions.boundary_values_by_id[1] = functions.flux_walls_by_id[2].flux;
  tests::check_throws([&] { const Solver<2> both(settings({}), MPI_COMM_WORLD, functions); },
                      "both the groups 1 and 2");
}

BOOST_AUTO_TEST_CASE(an_id_that_no_wall_has_is_warned_of)
{
  mesh(draw_square);
  BOOST_TEST(warnings({{"Problem/Flux boundary", "id == 7"}}) ==
             "Problem/Flux boundary: id is compared with 7, which no wall has; the walls have the "
             "ids 1 (All walls), 2 (hot)");
  mesh(draw_square, {{"Mesh.MshFileVersion", 2.2}, {"Mesh.SaveAll", 1}});
  BOOST_TEST(warnings({{"Problem/Boundary values", "id == 2"}}).find("only the id 0. The mesh") !=
             std::string::npos);
  const Solver<2> rectangle(tests::settings_of({{"Problem/Boundary values", "id == 4"}}));
  BOOST_TEST(rectangle.warnings().at(0).find("ids 0, 1, 2, 3") != std::string::npos,
             rectangle.warnings().at(0));
}

BOOST_AUTO_TEST_CASE(an_inner_line_is_refused_only_if_its_tag_is_used)
{
  mesh(
      []
      {
        draw_square();
        const int line = occ::addLine(occ::addPoint(0.5, 0.2, 0), occ::addPoint(0.5, 0.8, 0));
        occ::synchronize();
        gmsh::model::mesh::embed(1, {line}, 2, 1);
        add_group(1, {line}, 3, "drain");
      });
  BOOST_TEST(warnings({{"Problem/Boundary values", "id == 2"}}) == "");
  for (const char *expression : {"id == 3", "id == drain", "id >= 3"})
    check_refused("the tag 3 (drain)", {{"Problem/Boundary values", expression}});
  BOOST_TEST(warnings({{"Problem/Boundary values", "id > 2"}}).find("tag 3") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(periodic_nodes_and_a_lone_partition_are_refused)
{
  for (const double version : {2.2, 4.1})
    for (const double binary : {0, 1})
    {
      mesh(
          []
          {
            draw_square();
            gmsh::model::mesh::setPeriodic(1, {2}, {4},
                                           {1, 0, 0, 1, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1});
          },
          {{"Mesh.MshFileVersion", version}, {"Mesh.Binary", binary}});
      check_refused("periodic");
    }
  mesh(draw_square, {{"Mesh.PartitionSplitMeshFiles", 1}}, 2);
  file = path / "part_1.msh";
  check_refused("only a part");
}

BOOST_AUTO_TEST_CASE(a_crack_is_refused_and_parts_that_match_are_joined)
{
  // Four triangles round the origin, with the node (1, 0) doubled.
  const std::vector<Point> nodes = {{0, 0}, {1, 0}, {0, 1}, {-1, 0}, {0, -1}, {1, 0}};
  write(listed_mesh(nodes, {{2, 1, 1, 2, 3}, {2, 1, 1, 3, 4}, {2, 1, 1, 4, 5}, {2, 1, 1, 5, 6}}));
  check_refused("crack with doubled nodes at (0.5, 0)");
  write(listed_mesh(nodes, {{2, 1, 1, 2, 3}, {2, 1, 1, 5, 6}}));
  BOOST_TEST(area() == 1, boost::test_tools::tolerance(1e-12));
  BOOST_TEST(warnings({}).find("are joined") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(parts_that_touch_or_overlap_are_refused)
{
  const auto beside_square = [&](const double x, const double y, const double width)
  {
    mesh(
        [=]
        {
          occ::addRectangle(0, 0, 0, 1, 1);
          occ::addRectangle(x, y, 0, width, width);
        });
  };
  for (const auto &[x, y, width] :
       {std::tuple(1., 0., 0.7), {1 + 1e-9, 0.1, 1.}, {0.9, 0.13, 1.}, {0.4, 0.4, 0.2}})
  {
    beside_square(x, y, width);
    check_refused("are not joined");
  }
  for (const auto &[x, y] : {std::pair(1.001, 0.), {1., 1.}})
  {
    beside_square(x, y, 1);
    BOOST_TEST(area() == 2, boost::test_tools::tolerance(1e-12));
  }
  // One part has a node on the middle of the other's curved side.
  write(listed_mesh({{0, 0}, {1, 0}, {0.5, -1}, {0, 0}, {0.5, 0.05}, {1, 0}, {0.5, 1}},
                    {{2, 1, 1, 3, 2}, {2, 1, 4, 5, 7}, {2, 1, 5, 6, 7}}));
  check_refused("are not joined");
}

BOOST_AUTO_TEST_CASE(cells_are_split_where_a_fine_boundary_would_make_them_huge)
{
  constexpr int n_sides = 6000;
  std::vector<Point> nodes = {{0, 0}};
  std::vector<std::vector<int>> cells;
  for (int k = 0; k < n_sides; ++k)
  {
    nodes.push_back({std::cos(2 * M_PI * k / n_sides), std::sin(2 * M_PI * k / n_sides)});
    cells.push_back({2, 1, 1, k + 2, (k + 1) % n_sides + 2});
  }
  write(listed_mesh(nodes, cells));
  const Outcome outcome = tests::Setting(tests::solved_by("x*y", {{"Domain/Shape", "mesh"},
                                                                  {"Domain/Mesh file", file}}))
                              .check_tolerance("a fine boundary");
  BOOST_TEST(outcome.settings.decomposition.refined_cells.value().size() >= 12U);
}

BOOST_AUTO_TEST_CASE(scripts_are_not_run)
{
  const std::string script = text("Printf(\"ran\") > \"", (path / "ran").string(), "\";\n");
  write(script);
  check_refused("no gmsh mesh");
  write(two_cells());
  on_first_rank([&] { std::ofstream(file + ".opt") << script; });
  BOOST_TEST(area() > 0);
  BOOST_TEST(!exists(path / "ran"));
}

BOOST_AUTO_TEST_CASE(a_damaged_file_is_refused_or_read_and_does_no_harm)
{
  const auto changed = [](const std::string &from, const std::string &to)
  { return two_cells().replace(two_cells().find(from), from.size(), to); };
  write(changed("5 3 1 0", "5 3 1 1"));
  check_refused("not plane");
  write(changed("$Elements\n4", "$Elements\n3"));
  check_refused("more than its count says");
  write(changed("$Nodes\n5", "$Nodes\n2000000000"));
  check_refused("damaged");
  write(changed("2 3 5\n", "2 3 8\n"));
  check_refused("damaged");
  write(two_cells().substr(0, two_cells().size() - 16));
  check_refused("cut short");
  mesh([] { occ::addBox(0, 0, 0, 1, 1, 1); });
  check_refused("not plane");

  mesh(draw_square, {{"Mesh.Binary", 1}});
  const std::string sound = (std::ostringstream() << std::ifstream(file).rdbuf()).str();
  std::mt19937 random(1);
  int n_refused = 0;
  for (int trial = 0; trial < 30; ++trial)
  {
    std::string contents = sound;
    contents[random() % contents.size()] ^= 0x55;
    write(contents);
    try
    {
      read_mesh(file, team);
    }
    catch (const InputError &)
    {
      ++n_refused;
    }
  }
  // Most bytes are coordinates of inner nodes, which do not matter.
  BOOST_TEST((n_refused > 0 && n_refused < 30));
}

BOOST_AUTO_TEST_SUITE_END()
