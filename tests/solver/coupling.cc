// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/coupling.h>
#include <pddsparse/solver/adapters.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

using namespace PDDSparse;

namespace
{
/// A sheared rectangle, whose sides have the ids 0 to 3.
struct UsersMesh
{
  UsersMesh()
  {
    dealii::GridGenerator::subdivided_hyper_rectangle(triangulation, {3, 2}, {0, 0}, {1, 1}, true);
    dealii::GridTools::transform([](const dealii::Point<2> &p)
                                 { return dealii::Point<2>(p[0] + 0.3 * p[1], p[1]); },
                                 triangulation);
    triangulation.refine_global(4);
    dof_handler.distribute_dofs(dealii::FE_Q<2>(2));
  }

  template <typename Formula>
  dealii::LinearAlgebra::distributed::Vector<double> vector_of(const Formula &formula) const
  {
    dealii::IndexSet relevant;
    dealii::DoFTools::extract_locally_relevant_dofs(dof_handler, relevant);
    dealii::LinearAlgebra::distributed::Vector<double> vector(dof_handler.locally_owned_dofs(),
                                                              relevant, MPI_COMM_WORLD);
    dealii::VectorTools::interpolate(dof_handler, *make_function<2>(formula), vector);
    return vector;
  }

  template <typename Formula>
  Functions<2>::Pointer field_of(const Formula &formula) const
  {
    auto vector = vector_of(formula);
    vector.update_ghost_values();
    return make_field(dof_handler, vector);
  }

  dealii::parallel::distributed::Triangulation<2> triangulation{MPI_COMM_WORLD};
  dealii::DoFHandler<2> dof_handler{triangulation};
};

double exact(const dealii::Point<2> &p)
{
  return p[0] * p[0] + p[1];
}
} // namespace

BOOST_AUTO_TEST_SUITE(coupling)

BOOST_FIXTURE_TEST_CASE(data_move_both_ways_between_partitions, UsersMesh)
{
  Functions<2> functions;
  functions.triangulation = &triangulation;
  functions.diffusion = field_of([](const dealii::Point<2> &p) { return 1 + p[0]; });
  functions.source = field_of([](const dealii::Point<2> &p) { return -2 - 4 * p[0]; });
  functions.boundary_values = field_of(exact);
  functions.boundary_values_by_id[3] =
      make_function<2>([](const dealii::Point<2> &p) { return p[0] * p[0] + 1; });
  for (const auto &[rows, tolerance] :
       {std::pair("monte carlo", "1e-2"), {"deterministic", "1e-8"}})
  {
    Solver<2> solver(tests::settings_of({{"Method/Rows", rows},
                                         {"Method/Tolerance", tolerance},
                                         {"Decomposition/Subdomains", "7, 6"}}),
                     MPI_COMM_WORLD, functions);
    BOOST_TEST(solver.solve().meets_tolerance);
    auto errors = vector_of([](const dealii::Point<2> &) { return 0; });
    interpolate(solver, dof_handler, errors);
    errors -= vector_of(exact);
    BOOST_TEST(errors.linfty_norm() <= std::stod(tolerance));

    const unsigned rank = dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD);
    const std::vector<dealii::Point<2>> points(rank == 1 ? 0 : 2,
                                               {0.4 + 0.2 * rank, 0.9 - 0.3 * rank});
    for (const Evaluation<2> &found : solver.evaluate(points))
      BOOST_TEST((dealii::Point<2>(2 * points[0][0], 1) - found.gradient).norm() <
                 100 * std::stod(tolerance));
    tests::check_throws(
        [&] {
          solver.evaluate(std::vector<dealii::Point<2>>(rank == 0 ? 1 : 0, {0, 1}));
        },
        "outside");
  }
}

BOOST_FIXTURE_TEST_CASE(a_rank_gets_only_the_cells_that_it_asks_for, UsersMesh)
{
  const internal::Team team(MPI_COMM_WORLD);
  Functions<2> functions;
  functions.source = field_of(exact);
  const internal::GivenFields fields = internal::fields_of(functions);
  const auto domain = internal::make_rectangle({{0.45, 0.45}, {0.55, 0.55}});
  for (int repeat = 0; repeat < 2; ++repeat)
    fields.fetch(team, *domain, {{{0.8, 0.1}, {0.9, 0.2}}});
  BOOST_TEST(fields.source[0].value({0.85, 0.12}, {}) == exact({0.85, 0.12}),
             boost::test_tools::tolerance(1e-12));
  BOOST_TEST((team.n_ranks() == 1 ||
              fields.on_meshes[0]->n_cells_held() < triangulation.n_global_active_cells() / 10));

  const Settings wider = tests::settings_of({{"Domain/Box", "0,0; 2,1"}});
  tests::check_throws([&] { const Solver<2> solver(wider, MPI_COMM_WORLD, functions); },
                      "Problem/Source");
}

BOOST_AUTO_TEST_CASE(lambdas_give_tensors_and_the_system_can_be_read)
{
  Functions<2> functions;
  functions.diffusion = make_function<2>(
      [](const dealii::Point<2> &) {
        return dealii::SymmetricTensor<2, 2>({2, 1, 0.5});
      });
  functions.drift =
      make_function<2>([](const dealii::Point<2> &p) { return dealii::Point<2>(p[1], 0); });
  functions.source = make_function<2>([](const dealii::Point<2> &p) { return p[1] * p[1] - 1; });
  functions.boundary_values =
      make_function<2>([](const dealii::Point<2> &p) { return p[0] * p[1]; });
  Solver<2> solver(
      tests::settings_of({{"Method/Tolerance", "1e-3"}, {"Output/Write system", "true"}}),
      MPI_COMM_WORLD, functions);
  BOOST_TEST(std::abs(solver.solve().integral - 0.25) < 1e-3);
  BOOST_TEST(std::abs(solver.evaluate({{0.3, 0.6}})[0].gradient[0] - 0.6) < 0.02);

  std::vector<double> own;
  for (const PointValue<2> &knot : solver.knots())
    own.push_back(knot.value);
  std::vector<double> u;
  for (const std::vector<double> &part : dealii::Utilities::MPI::all_gather(MPI_COMM_WORLD, own))
    u.insert(u.end(), part.begin(), part.end());
  const LinearSystem system = solver.system();
  BOOST_TEST_REQUIRE(system.right_hand_side.size() == own.size());
  for (std::size_t row = 0; row < own.size(); ++row)
  {
    double residual = system.right_hand_side[row];
    for (std::size_t k = system.row_starts[row]; k < system.row_starts[row + 1]; ++k)
      residual -= system.values[k] * u[system.columns[k]];
    BOOST_TEST((std::abs(residual) < 1e-9 && u[system.first_row + row] == own[row]));
  }
}

BOOST_AUTO_TEST_CASE(two_solvers_live_side_by_side_on_split_communicators)
{
  const int half = static_cast<int>(dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD)) % 2;
  MPI_Comm own = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, half, 0, &own);
  {
    Solver<2> on_half(
        tests::solved_by(half == 0 ? "x" : "3*y", {{"Linear solver/Stack", "tpetra"}}), own);
    Solver<2> on_all(tests::solved_by("x*y", {}), MPI_COMM_WORLD);
    BOOST_TEST(std::abs(on_half.solve().integral - (half == 0 ? 0.5 : 1.5)) < 0.01);
    BOOST_TEST(std::abs(on_all.solve().integral - 0.25) < 0.01);
    BOOST_TEST(std::abs(on_half.values({{0.6, 0.4}})[0] - (half == 0 ? 0.6 : 1.2)) < 0.01);
  }
  MPI_Comm_free(&own);
}

BOOST_AUTO_TEST_SUITE_END()
