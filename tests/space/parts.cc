// SPDX-License-Identifier: LGPL-2.1-or-later

#include "checks.h"

#include <pddsparse/cubes/cube_solver.h>
#include <pddsparse/solid/cut_rules.h>
#include <pddsparse/space/stage.h>

#include <random>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
Vector random_values(const std::size_t size, std::mt19937 &random)
{
  Vector values(size);
  std::generate(values.begin(), values.end(),
                [&] { return std::uniform_real_distribution(-1., 1.)(random); });
  return values;
}

double gap_between(Vector a, const Vector &b)
{
  add(-1, b, a);
  return largest_magnitude(a) / largest_magnitude(b);
}
} // namespace

BOOST_AUTO_TEST_SUITE(parts_in_space)

BOOST_AUTO_TEST_CASE(sum_factorisation_multiplies_each_factor_of_a_product)
{
  std::mt19937 random(1);
  for (int trial = 0; trial < 200; ++trial)
  {
    std::array<Matrix, 3> matrices;
    std::array<Vector, 3> factors;
    for (int axis = 0; axis < 3; ++axis)
    {
      const int n_rows = std::uniform_int_distribution(1, 19)(random);
      factors[axis] = random_values(1 + random() % 19, random);
      matrices[axis] = Matrix(n_rows, static_cast<int>(factors[axis].size()),
                              random_values(n_rows * factors[axis].size(), random));
    }
    BOOST_TEST(gap_between(times_along_each({matrices.data(), &matrices[1], &matrices[2]},
                                            outer_product(factors[0], factors[1], factors[2])),
                           outer_product(product(matrices[0], factors[0]),
                                         product(matrices[1], factors[1]),
                                         product(matrices[2], factors[2]))) < 1e-11);
  }
}

BOOST_AUTO_TEST_CASE(fast_solves_agree_with_the_factors)
{
  std::mt19937 random(2);
  for (const Settings &settings :
       {tests::example("brick"), tests::in_cube({{"Problem/Diffusion", "1; 0; 0; 30; 0; 0.1"},
                                                 {"Problem/Reaction", "7"},
                                                 {"Problem/Flux boundary", "nx + ny + nz > 0"},
                                                 {"Problem/Transfer coefficient", "id - 1"}})})
  {
    const space::Session session(settings, MPI_COMM_SELF);
    const space::Model &model = *session.model;
    const space::Space elements(
        std::make_shared<const space::Grid>(
            model, space::Mesh(model, {{2, 2, 2}, 3, 1, {{{0.51, 0.6}, {}, {0.999}}}}),
            session.team),
        3, Settings::Elements::automatic, 1e-6);
    for (std::size_t cube = 0; cube < elements.n_cubes(); ++cube)
    {
      const Vector zero(elements[cube].n_dofs, 0.);
      const space::CubeSolver solver(
          elements.shared_element(cube),
          space::WeakForm(model, elements[cube], 0).linearised({zero, {}}), false);
      const Vector trace = random_values(elements[cube].knot_dofs.size(), random);
      const Vector image = solver.schur_times(trace, 1e-12).values;
      const Vector diagonal = solver.diagonal();
      BOOST_TEST(!solver.is_factorised());
      BOOST_TEST(solver.iterates() == !model.is_self_adjoint());
      BOOST_TEST(gap_between(image, product(solver.schur_complement(), trace)) < 1e-10);
      for (int k = 0; k < static_cast<int>(trace.size()); ++k)
        BOOST_TEST(std::abs(diagonal[k] / solver.schur_complement()(k, k) - 1) <
                   (model.is_self_adjoint() ? 1e-9 : 0.5));
    }
  }
}

BOOST_AUTO_TEST_CASE(cut_rules_keep_the_divergence_theorem_on_any_ellipsoid)
{
  std::mt19937 random(3);
  for (int trial = 0; trial < 5; ++trial)
  {
    const Vector d = random_values(4, random);
    const double squash = 2 + d[3];
    const space::Session session(
        tests::in_cube(
            {{"Domain/Shape", "level set"},
             {"Domain/Box", "-1.3,-1.3,-1.3; 1.3,1.3,1.3"},
             {"Domain/Level set", text("(x - ", d[0] / 4, ")^2 + (y - ", d[1] / 4, ")^2 + (",
                                       exact_text(squash), "*z - ", d[2] / 4, ")^2 - 1")}}),
        MPI_COMM_SELF);
    const space::Model &model = *session.model;
    double volume = 0;
    double flow = 0;
    const Box3 &box = model.body.box;
    for_each_index({}, {5, 5, 5},
                   [&](const Index3 &i)
                   {
                     space::CutRules rules =
                         cut_rules(model.body, model.layout,
                                   {box.at({i[0] / 5., i[1] / 5., i[2] / 5.}),
                                    box.at({(i[0] + 1) / 5., (i[1] + 1) / 5., (i[2] + 1) / 5.})},
                                   4, 1e-9);
                     volume += rules.parts[{false}].measure();
                     const space::Rule &wall = rules.surfaces[{0, {false}}];
                     for (std::size_t q = 0; q < wall.points.size(); ++q)
                       flow += wall.weights[q] * dot(wall.normals[q], wall.points[q]) / 3;
                   });
    BOOST_TEST(std::abs(volume - 4 * M_PI / (3 * squash)) < 1e-7);
    BOOST_TEST(std::abs(flow - 4 * M_PI / (3 * squash)) < 1e-7);
  }
}

BOOST_AUTO_TEST_CASE(edges_have_their_exponents)
{
  const auto check = [](const tests::Keys &keys, const Point3 &point, const double exact)
  {
    const space::Session session(tests::in_cube(keys), MPI_COMM_SELF);
    const double found = exponent_at_edge(*session.survey, point, 2);
    BOOST_TEST((found <= exact && found > 0.97 * exact), found << " for " << exact);
  };
  const std::pair<std::string, std::string> notch = {"Domain/Cut-outs", "0.5,0,0; 1,0.5,1"};
  check({}, {0, 0, 0.5}, 1);
  check({notch}, {0.5, 0.5, 0.5}, 2. / 3);
  check({notch, {"Problem/Flux boundary", "nx > 0"}}, {0.5, 0.5, 0.5}, 1. / 3);
  check({{"Problem/Flux boundary", "x > 0.5"}}, {0.5, 0, 0.5}, 0.5);
  // Kellogg's chequerboard.
  check({{"Problem/Diffusion", "(x < 0.5) == (y < 0.5) ? 161.4476387975881 : 1"}}, {0.5, 0.5, 0.5},
        0.1);
}

BOOST_AUTO_TEST_SUITE_END()
