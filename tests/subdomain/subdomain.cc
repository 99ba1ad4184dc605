// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/discretisation/figures.h>
#include <pddsparse/subdomain/cell_tree.h>
#include <pddsparse/subdomain/tensor_mesh.h>

#include <random>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
/// Solves each square with the exact solution on its perimeter.
Solution solve_each(const tests::Setting &setting, const int degree, const int n_cells,
                    const double memory_budget = 1e9)
{
  const auto partition = setting.partition(2, 1);
  std::shared_ptr<const Mesh> mesh = std::make_shared<CellTree>(partition->grid(), degree, n_cells);
  if (setting.domain->is_rectangle())
    mesh = std::make_shared<TensorMesh>(partition->grid(), degree, n_cells);
  const auto subdomains = std::make_shared<const Subdomains>(
      *setting.problem, mesh, partition, Subdomains::AdditionalData{{}, false, memory_budget});
  const auto exact_trace = [&](const std::size_t square)
  {
    Vector values;
    for (const TraceNode &node : subdomains->trace(square))
      values.push_back(setting.problem->load().exact_solution(mesh->grid().point({0, 0}, node.at)));
    return values;
  };
  return {subdomains, exact_trace, subdomains->size()};
}
} // namespace

BOOST_AUTO_TEST_SUITE(subdomain)

BOOST_AUTO_TEST_CASE(the_error_falls_at_the_order_of_the_element)
{
  for (const char *name : {"generator", "divergence"})
  {
    const tests::Setting setting(tests::example(name));
    for (const int degree : {1, 2, 3, 5})
    {
      const double order = std::log2(setting.largest_error(solve_each(setting, degree, 6)) /
                                     setting.largest_error(solve_each(setting, degree, 12)));
      BOOST_TEST(std::abs(order - degree - 1) < 0.35,
                 name << " has order " << order << " at degree " << degree);
    }
    BOOST_TEST(setting.largest_error(solve_each(setting, 20, 1)) < 1e-11);
  }
}

BOOST_AUTO_TEST_CASE(cut_elements_keep_that_order)
{
  for (const char *name : {"generator", "divergence"})
  {
    Settings settings =
        tests::example(name, {{"Domain/Shape", "level set"},
                              {"Domain/Box", "0,0; 1,1"},
                              {"Domain/Level set", "(x - 0.5)^2 + 1.3*(y - 0.5)^2 - 0.23"}});
    settings.problem.boundary_values = settings.problem.exact_solution;
    const tests::Setting setting(settings);
    for (const int degree : {2, 4})
    {
      const double order = std::log2(setting.largest_error(solve_each(setting, degree, 4)) /
                                     setting.largest_error(solve_each(setting, degree, 16))) /
                           2;
      BOOST_TEST(std::abs(order - degree - 1) < 0.4,
                 name << " has order " << order << " at degree " << degree);
    }
  }
}

BOOST_AUTO_TEST_CASE(squares_past_the_memory_budget_give_the_same_solution)
{
  for (const char *name : {"divergence", "annulus"})
  {
    const tests::Setting setting(tests::example(name));
    BOOST_TEST(setting.largest_error(solve_each(setting, 4, 3, 0)) ==
               setting.largest_error(solve_each(setting, 4, 3)));
  }
}

BOOST_AUTO_TEST_CASE(spare_squares_are_those_that_a_refined_mesh_would_build)
{
  std::mt19937 random(5);
  std::uniform_real_distribution<double> fraction(0, 1);
  for (const char *name : {"generator", "disk"})
  {
    const tests::Setting setting(tests::example(name));
    const auto partition = setting.partition(4, 4);
    CellTree tree(partition->grid(), 2, 1);
    TensorMesh lines(partition->grid(), 2, 1);
    const auto refined = [&]() -> std::shared_ptr<const Mesh>
    {
      const Point place =
          partition->grid().point({0, 0}, {4 * fraction(random), 4 * fraction(random)});
      tree.split(tree.leaf_at(place));
      lines.add_line(0, place[0]);
      if (setting.domain->is_rectangle())
        return std::make_shared<TensorMesh>(lines);
      return std::make_shared<CellTree>(tree);
    };
    Subdomains latest(*setting.problem, refined(), partition, {});
    for (int round = 0; round < 12; ++round)
    {
      const std::shared_ptr<const Mesh> mesh = refined();
      Subdomains::AdditionalData data;
      data.spares = latest.spares_for(*mesh);
      const auto n_missing =
          std::count(data.spares.squares.begin(), data.spares.squares.end(), nullptr);
      BOOST_TEST(n_missing <= 5);
      latest = Subdomains(*setting.problem, mesh, partition, data);
      const Subdomains fresh(*setting.problem, mesh, partition, {});
      for (std::size_t square = 0; square < fresh.size(); ++square)
        BOOST_TEST((latest[square].schur_complement().values() ==
                        fresh[square].schur_complement().values() &&
                    latest[square].condensed_load() == fresh[square].condensed_load()));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_polynomial_has_its_integral)
{
  const tests::Setting setting(tests::settings_of({{"Domain/Box", "0,0; 2,3"},
                                                   {"Problem/Source", "-2*y"},
                                                   {"Problem/Exact solution", "x^2*y"}}));
  Summary summary;
  report_figures(*setting.problem, figures_of(solve_each(setting, 2, 3)), {}, summary);
  BOOST_TEST(summary.integral == 12., boost::test_tools::tolerance(1e-12));
}

BOOST_AUTO_TEST_CASE(equal_squares_share_a_factorisation)
{
  const tests::Setting setting({}, MPI_COMM_SELF);
  const auto partition = setting.partition(3, 3);
  const Subdomains subdomains(*setting.problem,
                              std::make_shared<TensorMesh>(partition->grid(), 3, 3), partition, {});
  BOOST_TEST(&subdomains[0].schur_complement() == &subdomains[8].schur_complement());
}

BOOST_AUTO_TEST_SUITE_END()
