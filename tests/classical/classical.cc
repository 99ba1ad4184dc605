// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/classical/classical.h>
#include <pddsparse/classical/preconditioners.h>
#include <pddsparse/subdomain/tensor_mesh.h>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
Discretisation discretisation_of(const tests::Setting &setting, const int n_squares)
{
  const auto partition = setting.partition(n_squares, n_squares);
  return {std::make_shared<const Subdomains>(*setting.problem,
                                             std::make_shared<TensorMesh>(partition->grid(), 4, 4),
                                             partition, Subdomains::AdditionalData()),
          stack_of(setting.settings), *trajectory::make_simd_backend()};
}

KrylovResult solved(const Discretisation &discretisation,
                    const InterfacePreconditioner &preconditioner, const KrylovControl &control)
{
  return solve_interface(discretisation, preconditioner,
                         discretisation.right_hand_side(discretisation.subdomains()), control);
}
} // namespace

BOOST_AUTO_TEST_SUITE(classical)

BOOST_AUTO_TEST_CASE(all_three_meet_the_tolerance)
{
  for (const char *solver : {"schur", "bddc", "global"})
  {
    for (const char *name : {"generator", "divergence", "layer", "annulus"})
      tests::Setting(
          tests::example(name, {{"Method/Solver", solver}, {"Method/Tolerance", "1e-6"}}))
          .check_tolerance(text(solver, " on ", name));
    for (const char *subdomains : {"1, 1", "2, 1"})
      tests::Setting(tests::example("generator", {{"Method/Solver", solver},
                                                  {"Decomposition/Subdomains", subdomains}}))
          .check_tolerance(subdomains);
    // The flux is continuous across the jump.
    tests::Setting(tests::solved_by("if(x < 0.4, x, 0.4 + (x - 0.4)/100)",
                                    {{"Problem/Diffusion", "if(x < 0.4, 1, 100)"},
                                     {"Method/Solver", solver},
                                     {"Method/Tolerance", "1e-8"}}))
        .check_tolerance("a jump");
  }
  tests::Setting(tests::example("divergence", {{"Method/Solver", "schur"},
                                               {"Linear solver/Preconditioner", "none"},
                                               {"Method/Tolerance", "1e-6"}}))
      .check_tolerance("no preconditioner");
  tests::Setting(
      tests::solved_by("if(x < 0.4, x, 2*x - 0.4)", {{"Problem/Diffusion", "1 + (x < 0.4)"},
                                                     {"Method/Solver", "bddc"},
                                                     {"Decomposition/Subdomains", "4, 4"}}))
      .check_tolerance("a jump on no line");
}

BOOST_AUTO_TEST_CASE(iterations_do_not_grow_with_the_grid)
{
  const tests::Setting poisson(tests::example("square"));
  for (const int n_squares : {5, 10, 20})
  {
    const Discretisation discretisation = discretisation_of(poisson, n_squares);
    const KrylovResult bddc = solved(discretisation, make_bddc(discretisation), {1e-8, 100});
    BOOST_TEST((bddc.n_iterations <= 11 && bddc.condition < 2.5),
               bddc.n_iterations << " iterations, condition " << bddc.condition);
    BOOST_TEST(solved(discretisation, make_schwarz(discretisation), {1e-8, 100}).n_iterations <=
               25);
    BOOST_TEST(solved(discretisation, make_global(discretisation), {1e-8, 100}).n_iterations == 1);
    BOOST_TEST(solved(discretisation, make_global(discretisation, 0), {1e-8, 100}).n_iterations <=
               40);
  }
}

BOOST_AUTO_TEST_CASE(bddc_is_robust_on_a_checkerboard)
{
  const tests::Setting board(
      tests::settings_of({{"Problem/Diffusion", "if(sin(8*pi*x)*sin(8*pi*y) > 0, 1e6, 1)"},
                          {"Problem/Source", "1"},
                          {"Method/Solver", "bddc"}}));
  const Discretisation discretisation = discretisation_of(board, 8);
  KrylovResult result = solved(discretisation, make_bddc(discretisation), {1e-10, 100});
  BOOST_TEST((result.n_iterations <= 11 && result.condition < 2.5),
             result.n_iterations << " iterations, condition " << result.condition);
  const Matrix direct = solved(discretisation, make_global(discretisation), {1e-10, 100}).solution;
  result.solution.add(-1, direct);
  BOOST_TEST(board.team.max(largest_magnitude(result.solution.values())) <
             1e-6 * board.team.max(largest_magnitude(direct.values())));
}

BOOST_AUTO_TEST_SUITE_END()
