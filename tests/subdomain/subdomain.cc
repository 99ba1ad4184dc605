// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/subdomain/subdomains.h>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
/// Solves each square with the exact solution on its perimeter.
Solution solve_each(const tests::Setting &setting, const int degree, const int n_cells,
                    const double memory_budget = 1e9)
{
  const auto partition = setting.partition(2, 1);
  Mesh mesh(partition->grid(), degree, n_cells);
  const Subdomains subdomains(*setting.problem, mesh, partition, {false, memory_budget});
  Solution solution{mesh, partition, {}};
  for (int square = 0; square < static_cast<int>(subdomains.size()); ++square)
  {
    const Square &place = partition->squares()[square];
    const Vector x = mesh.nodes(0, place[0]);
    const Vector y = mesh.nodes(1, place[1]);
    Vector values;
    for (const Node &node : subdomains.perimeter(square).nodes())
      values.push_back(
          setting.problem->exact_solution(mesh.grid().point(place, {x[node[0]], y[node[1]]})));
    solution.nodal_values.push_back(subdomains.solve(square, values));
  }
  return solution;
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

BOOST_AUTO_TEST_CASE(squares_past_the_memory_budget_give_the_same_solution)
{
  const tests::Setting setting(tests::example("divergence"));
  BOOST_TEST(setting.largest_error(solve_each(setting, 4, 3, 0)) ==
             setting.largest_error(solve_each(setting, 4, 3)));
}

BOOST_AUTO_TEST_CASE(a_polynomial_has_its_integral)
{
  const tests::Setting setting(tests::settings_of({{"Domain/Box", "0,0; 2,3"},
                                                   {"Problem/Source", "-2*y"},
                                                   {"Problem/Exact solution", "x^2*y"}}));
  BOOST_TEST(solve_each(setting, 2, 3).integral() == 12., boost::test_tools::tolerance(1e-12));
}

BOOST_AUTO_TEST_CASE(equal_squares_share_a_factorisation)
{
  const tests::Setting setting({}, MPI_COMM_SELF);
  const auto partition = setting.partition(3, 3);
  const Subdomains subdomains(*setting.problem, Mesh(partition->grid(), 3, 3), partition, {});
  BOOST_TEST(subdomains.schur_complement(0) == subdomains.schur_complement(8));
}

BOOST_AUTO_TEST_SUITE_END()
