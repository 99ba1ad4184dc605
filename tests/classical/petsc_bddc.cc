// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../space/checks.h"

#include <pddsparse/classical/classical.h>
#include <pddsparse/classical/in_space.h>
#include <pddsparse/classical/preconditioners.h>
#include <pddsparse/subdomain/tensor_mesh.h>

#include <deal.II/base/config.h>

#ifdef DEAL_II_WITH_PETSC
#include <petscksp.h>

#include <numeric>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
void check(const PetscErrorCode status)
{
  // The other ranks would wait for this one.
  if (status != 0)
    MPI_Abort(MPI_COMM_WORLD, status);
}

/// PCBDDC on the same local Schur complements, with vertices and the averages over edges and faces.
int petsc_iterations(const TraceSystem &system, Vector load, const double reduction)
{
  const std::vector<std::int64_t> numbers =
      system.unknowns().halo().global_numbers([](int) { return true; });
  std::vector<PetscInt> global;
  for (const int unknown : system.unknowns().indices(0))
    global.push_back(static_cast<PetscInt>(numbers[unknown]));
  const auto n = static_cast<PetscInt>(global.size());
  std::vector<PetscInt> local(n);
  std::iota(local.begin(), local.end(), 0);

  ISLocalToGlobalMapping mapping = nullptr;
  Mat matrix = nullptr;
  const PetscInt n_owned = system.unknowns().n_owned();
  check(ISLocalToGlobalMappingCreate(MPI_COMM_WORLD, 1, n, global.data(), PETSC_COPY_VALUES,
                                     &mapping));
  check(MatCreateIS(MPI_COMM_WORLD, 1, n_owned, n_owned, PETSC_DETERMINE, PETSC_DETERMINE, mapping,
                    mapping, &matrix));
  Mat own = nullptr;
  check(MatCreateSeqAIJ(MPI_COMM_SELF, n, n, n, nullptr, &own));
  check(MatISSetLocalMat(matrix, own));
  check(MatSetValues(own, n, local.data(), n, local.data(),
                     system.local_matrix(0).transposed().column_data(0), ADD_VALUES));
  check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));

  Vec right_hand_side = nullptr;
  Vec solution = nullptr;
  check(VecCreateMPIWithArray(MPI_COMM_WORLD, 1, n_owned, PETSC_DETERMINE, load.data(),
                              &right_hand_side));
  check(VecDuplicate(right_hand_side, &solution));

  KSP solver = nullptr;
  PC preconditioner = nullptr;
  check(KSPCreate(MPI_COMM_WORLD, &solver));
  check(KSPSetOperators(solver, matrix, matrix));
  check(KSPSetType(solver, system.is_symmetric() ? KSPCG : KSPGMRES));
  check(KSPSetNormType(solver, KSP_NORM_UNPRECONDITIONED));
  check(KSPSetTolerances(solver, reduction, 0, PETSC_DEFAULT, 100));
  check(KSPGetPC(solver, &preconditioner));
  check(PCSetType(preconditioner, PCBDDC));
  check(PetscOptionsSetValue(nullptr, "-pc_bddc_use_faces", system.dimension() == 3 ? "1" : "0"));
  check(PCSetFromOptions(preconditioner));
  check(KSPSolve(solver, right_hand_side, solution));
  KSPConvergedReason reason{};
  PetscInt n_iterations = 0;
  check(KSPGetConvergedReason(solver, &reason));
  check(KSPGetIterationNumber(solver, &n_iterations));
  BOOST_TEST(reason == KSP_CONVERGED_RTOL);

  check(KSPDestroy(&solver));
  check(VecDestroy(&solution));
  check(VecDestroy(&right_hand_side));
  check(MatDestroy(&own));
  check(MatDestroy(&matrix));
  check(ISLocalToGlobalMappingDestroy(&mapping));
  return static_cast<int>(n_iterations);
}

void check_against_petsc(const TraceSystem &system, const InterfacePreconditioner &bddc,
                         const Vector &load)
{
  const int ours = solve_interface(system, bddc, load, {1e-8, 100}).n_iterations;
  const int theirs = petsc_iterations(system, load, 1e-8);
  BOOST_TEST(std::abs(ours - theirs) <= 2, ours << " iterations against PETSc's " << theirs);
}
} // namespace

BOOST_AUTO_TEST_SUITE(petsc_bddc)

BOOST_AUTO_TEST_CASE(our_iterations_are_within_two_of_petscs)
{
  for (const Settings &settings : {tests::settings_of({{"Problem/Source", "exp(3*x)*sin(5*y)"}}),
                                   tests::example("divergence")})
  {
    const tests::Setting setting(settings);
    const auto partition = setting.partition(3, 3);
    BOOST_TEST_REQUIRE(partition->n_owned() == 1U);
    const Discretisation discretisation(
        std::make_shared<const Subdomains>(*setting.problem,
                                           std::make_shared<TensorMesh>(partition->grid(), 4, 8),
                                           partition, Subdomains::AdditionalData()),
        stack_of(setting.settings), *trajectory::make_simd_backend());
    check_against_petsc(discretisation, make_bddc(discretisation),
                        discretisation.right_hand_side(discretisation.subdomains()));
  }
}

BOOST_AUTO_TEST_CASE(and_so_they_are_on_cubes)
{
  // Where the coefficients vary, only cubes with factors have exact Neumann solves, as PETSc's are.
  for (const Settings &settings :
       {tests::in_cube({{"Problem/Source", "exp(3*x)*sin(5*y + z)"}}),
        tests::example("brick", {{"Decomposition/Elements", "deal.II"}})})
  {
    const space::Session session(settings, MPI_COMM_WORLD);
    const space::Model &model = *session.model;
    const SerialBlas serial_blas;
    const auto cubes = std::make_shared<const space::Space>(
        std::make_shared<const space::Grid>(model, space::Mesh(model, {{3, 3, 3}, 5}),
                                            session.team),
        5, settings.decomposition.elements, 1e-6);
    BOOST_TEST_REQUIRE(cubes->n_cubes() == 1U);
    const space::Loading loading = cubes->loading(model, 0);
    const space::Stage stage{model, *cubes, loading};
    const space::Field zero{{Vector((*cubes)[0].n_dofs, 0.)}, {}};
    const space::Linearisation system(settings, cubes, stage, zero);
    check_against_petsc(system, space::make_bddc(system),
                        system.condensed(stage.residual(zero)).at_knots);
  }
}

BOOST_AUTO_TEST_SUITE_END()
#endif
