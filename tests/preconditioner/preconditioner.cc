// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/preconditioner.h>

#include <deal.II/base/multithread_info.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/petsc_sparse_matrix.h>
#include <deal.II/lac/petsc_vector.h>
#include <deal.II/lac/solver_gmres.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/sparsity_tools.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

using namespace dealii;
using PDDSparse::make_function;
using PDDSparse::tests::check_throws;

namespace
{
using Data = PDDSparse::Preconditioner<2>::AdditionalData;
using Forest = parallel::distributed::Triangulation<2>;

/// A user's program, on a mesh that it is given.
struct Program
{
  Program(const Triangulation<2> &mesh, const unsigned degree) : fe(degree), dof_handler(mesh)
  {
    dof_handler.distribute_dofs(fe);
    DoFRenumbering::Cuthill_McKee(dof_handler);
    constraints.reinit(DoFTools::extract_locally_relevant_dofs(dof_handler));
  }

  /// Holds the nodes of the walls that `is_held` names by a face's centre.
  template <typename IsHeld>
  void hold(const IsHeld &is_held)
  {
    std::vector<types::global_dof_index> dofs(fe.n_dofs_per_face());
    for (const auto &cell : dof_handler.active_cell_iterators())
      for (const auto &face : cell->face_iterators())
        if (!cell->is_artificial() && face->at_boundary() && is_held(face->center()))
        {
          face->get_dof_indices(dofs);
          for (const types::global_dof_index dof : dofs)
            constraints.add_line(dof);
        }
  }

  void hold_all()
  {
    hold([](const Point<2> &) { return true; });
  }

  template <typename MatrixType, typename VectorType>
  void assemble(MatrixType &matrix, VectorType &rhs) const
  {
    const auto value =
        [](const auto &function, const Point<2> &p, const unsigned k, const double otherwise)
    { return function ? function->value(p, std::min(k, function->n_components - 1)) : otherwise; };
    FEValues<2> values(fe, QGauss<2>(fe.degree + 1),
                       update_values | update_gradients | update_quadrature_points |
                           update_JxW_values);
    FEFaceValues<2> on_face(fe, QGauss<1>(fe.degree + 1),
                            update_values | update_quadrature_points | update_JxW_values);
    std::vector<types::global_dof_index> dofs(fe.n_dofs_per_cell());
    for (const auto &cell : dof_handler.active_cell_iterators())
    {
      if (!cell->is_locally_owned())
        continue;
      FullMatrix<double> local(dofs.size());
      Vector<double> load(dofs.size());
      values.reinit(cell);
      for (const unsigned q : values.quadrature_point_indices())
      {
        const Point<2> &p = values.quadrature_point(q);
        const SymmetricTensor<2, 2> k(
            {value(terms.diffusion, p, 0, 1), value(terms.diffusion, p, 2, 1), 0.});
        const Tensor<1, 2> drift({value(terms.drift, p, 0, 0), value(terms.drift, p, 1, 0)});
        const double reaction = value(terms.reaction, p, 0, 0);
        for (const unsigned j : values.dof_indices())
        {
          load(j) += std::cos(3 * p[0] + p[1]) * values.shape_value(j, q) * values.JxW(q);
          const Tensor<1, 2> flux = k * values.shape_grad(j, q);
          const double rest = drift * values.shape_grad(j, q) + reaction * values.shape_value(j, q);
          for (const unsigned i : values.dof_indices())
            local(i, j) +=
                (flux * values.shape_grad(i, q) + rest * values.shape_value(i, q)) * values.JxW(q);
        }
      }
      for (const unsigned face : cell->face_indices())
        if (cell->at_boundary(face) && terms.flux_wall.transfer_coefficient)
        {
          on_face.reinit(cell, face);
          for (const unsigned q : on_face.quadrature_point_indices())
            for (const unsigned j : on_face.dof_indices())
              for (const unsigned i : on_face.dof_indices())
                local(i, j) +=
                    terms.flux_wall.transfer_coefficient->value(on_face.quadrature_point(q)) *
                    on_face.shape_value(i, q) * on_face.shape_value(j, q) * on_face.JxW(q);
        }
      cell->get_dof_indices(dofs);
      constraints.distribute_local_to_global(local, load, dofs, matrix, rhs);
    }
    matrix.compress(VectorOperation::add);
    rhs.compress(VectorOperation::add);
  }

  DynamicSparsityPattern pattern()
  {
    constraints.close();
    DynamicSparsityPattern result(DoFTools::extract_locally_relevant_dofs(dof_handler));
    DoFTools::make_sparsity_pattern(dof_handler, result, constraints, false);
    if (dynamic_cast<const Forest *>(&dof_handler.get_triangulation()) != nullptr)
      SparsityTools::distribute_sparsity_pattern(
          result, dof_handler.locally_owned_dofs(), MPI_COMM_WORLD,
          DoFTools::extract_locally_relevant_dofs(dof_handler));
    return result;
  }

  /// Checks the true residual too.
  template <typename MatrixType, typename VectorType>
  unsigned iterations_with(MatrixType &matrix, VectorType &rhs, const Data &data) const
  {
    assemble(matrix, rhs);
    PDDSparse::Preconditioner<2> preconditioner;
    preconditioner.initialize(dof_handler, matrix, terms, data);

    SolverControl control(200, 1e-8 * rhs.l2_norm());
    VectorType solution = rhs;
    solution = 0;
    const typename SolverGMRES<VectorType>::AdditionalData from_the_right(100, true);
    SolverGMRES<VectorType>(control, from_the_right).solve(matrix, solution, rhs, preconditioner);
    VectorType residual = rhs;
    BOOST_TEST(matrix.residual(residual, solution, rhs) < 2e-8 * rhs.l2_norm());
    return control.last_step();
  }

  unsigned iterations(const Data &data = {})
  {
    const IndexSet &owned = dof_handler.locally_owned_dofs();
    TrilinosWrappers::SparseMatrix matrix;
    matrix.reinit(owned, owned, pattern(), MPI_COMM_WORLD);
    TrilinosWrappers::MPI::Vector rhs(owned, MPI_COMM_WORLD);
    return iterations_with(matrix, rhs, data);
  }

  /// What one application leaves of the residual.
  double reduction(const Data &data)
  {
    const IndexSet &owned = dof_handler.locally_owned_dofs();
    TrilinosWrappers::SparseMatrix matrix;
    matrix.reinit(owned, owned, pattern(), MPI_COMM_WORLD);
    TrilinosWrappers::MPI::Vector rhs(owned, MPI_COMM_WORLD);
    assemble(matrix, rhs);
    PDDSparse::Preconditioner<2> preconditioner;
    preconditioner.initialize(dof_handler, matrix, terms, data);

    TrilinosWrappers::MPI::Vector solution = rhs;
    preconditioner.vmult(solution, rhs);
    TrilinosWrappers::MPI::Vector residual = rhs;
    return matrix.residual(residual, solution, rhs) / rhs.l2_norm();
  }

  unsigned iterations_in_serial(const Data &data = {})
  {
    SparsityPattern entries;
    entries.copy_from(pattern());
    SparseMatrix<double> matrix(entries);
    Vector<double> rhs(dof_handler.n_dofs());
    return iterations_with(matrix, rhs, data);
  }

  FE_Q<2> fe;
  DoFHandler<2> dof_handler;
  AffineConstraints<double> constraints;
  PDDSparse::Functions<2> terms;
};

struct Rectangle : Forest
{
  Rectangle(const unsigned nx, const unsigned ny, const double width = 1) : Forest(MPI_COMM_WORLD)
  {
    GridGenerator::subdivided_hyper_rectangle(*this, {nx, ny}, {0, 0}, {width, 1}, true);
  }
};

Data with_cells(const unsigned cells_per_side)
{
  Data data;
  data.cells_per_side = cells_per_side;
  return data;
}

void check_iterations(const unsigned count, const unsigned most, const std::string &name)
{
  BOOST_TEST_MESSAGE(name << ": " << count);
  BOOST_TEST(count <= most, name << " takes " << count << " iterations");
}
} // namespace

BOOST_AUTO_TEST_SUITE(preconditioner)

BOOST_AUTO_TEST_CASE(iterations_grow_neither_with_the_degree_nor_with_the_cells)
{
  for (const unsigned degree : {1, 2, 4, 8})
    for (const unsigned n_nodes : {56, 130})
    {
      const Rectangle mesh(n_nodes / degree, n_nodes / degree);
      Program program(mesh, degree);
      program.hold_all();
      check_iterations(program.iterations(), 22, "degree " + std::to_string(degree));
    }
}

BOOST_AUTO_TEST_CASE(one_square_is_solved_exactly_and_a_square_may_be_one_cell)
{
  for (const unsigned degree : {1, 3})
  {
    const Rectangle mesh(5, 4);
    Program program(mesh, degree);
    program.hold([](const Point<2> &p) { return p[0] == 0; });
    BOOST_TEST(program.reduction(with_cells(9)) < 1e-10);
    check_iterations(program.iterations(with_cells(1)), 25, "single cells");
  }
}

BOOST_AUTO_TEST_CASE(the_coefficients_steer_the_paths)
{
  const Rectangle mesh(41, 19, 3);
  Program program(mesh, 3);
  program.hold_all();
  program.terms.diffusion = make_function<2>(
      [](const Point<2> &p) {
        return std::exp(2 * p[0] + 3 * p[1]) * SymmetricTensor<2, 2>({9., 1., 0.});
      });
  program.terms.drift = make_function<2>(
      [](const Point<2> &p) {
        return Tensor<1, 2>({300 * p[1], -40.});
      });
  program.terms.reaction = make_function<2>([](const Point<2> &p) { return 100 * p[0]; });
  check_iterations(program.iterations(with_cells(4)), 25, "every term");
}

BOOST_AUTO_TEST_CASE(walls_that_are_not_held_are_flux_walls)
{
  const Rectangle mesh(24, 24);
  for (const double transfer : {0., 0.01, 50.})
  {
    Program program(mesh, 4);
    program.hold([&](const Point<2> &p) { return transfer == 0 && p[1] == 1 && p[0] < 0.3; });
    program.terms.flux_wall.transfer_coefficient =
        std::make_shared<Functions::ConstantFunction<2>>(transfer);
    check_iterations(program.iterations(with_cells(3)), 27, "alpha = " + std::to_string(transfer));
  }
}

BOOST_AUTO_TEST_CASE(patches_that_trap_their_paths_are_solved)
{
  const Rectangle mesh(24, 24);
  Program program(mesh, 4);
  program.hold_all();
  program.terms.diffusion = make_function<2>(
      [](const Point<2> &p) {
        return 1 + 1e5 * std::exp(-500 * p.distance_square({0.5, 0.5}));
      });
  check_iterations(program.iterations(with_cells(4)), 40, "an island");
}

BOOST_AUTO_TEST_CASE(a_serial_mesh_may_be_graded_and_turned)
{
  Triangulation<2> mesh;
  GridGenerator::subdivided_hyper_rectangle(mesh, {31, 26}, {0, 0}, {1, 1});
  GridTools::transform([](const Point<2> &p)
                       { return Point<2>(100 - std::pow(p[1], 3), std::sinh(2 * p[0])); },
                       mesh);
  Program program(mesh, 3);
  program.hold([](const Point<2> &p) { return p[0] < 100; });
  check_iterations(program.iterations_in_serial(), 25, "graded cells");
}

#ifdef DEAL_II_WITH_PETSC
/// deal.II's wrappers of PETSc insist on it.
struct OneThread
{
  void setup() { MultithreadInfo::set_thread_limit(1); }
  void teardown() const { MultithreadInfo::set_thread_limit(n_threads_before); }

  unsigned n_threads_before = MultithreadInfo::n_threads();
};

BOOST_FIXTURE_TEST_CASE(the_matrix_may_be_one_of_petsc, OneThread)
{
  const Rectangle mesh(20, 20);
  Program program(mesh, 3);
  program.hold_all();
  const IndexSet &owned = program.dof_handler.locally_owned_dofs();
  PETScWrappers::MPI::SparseMatrix matrix;
  matrix.reinit(owned, owned, program.pattern(), MPI_COMM_WORLD);
  PETScWrappers::MPI::Vector rhs(owned, MPI_COMM_WORLD);
  check_iterations(program.iterations_with(matrix, rhs, {}), 22, "PETSc");
}
#endif

BOOST_AUTO_TEST_CASE(a_mesh_that_it_cannot_take_is_refused_on_all_ranks)
{
  const auto check_refused = [](const std::function<void(Forest &)> &make, const std::string &words)
  {
    Forest mesh(MPI_COMM_WORLD);
    make(mesh);
    Program program(mesh, 2);
    program.hold_all();
    check_throws([&] { program.iterations(); }, words);
  };
  check_refused([](Forest &mesh) { GridGenerator::hyper_ball(mesh); },
                "is no rectangle along the axes");
  check_refused([](Forest &mesh) { GridGenerator::hyper_L(mesh); }, "has 3 of the 4 cells");
  check_refused([](Forest &mesh) { GridGenerator::hyper_cube_slit(mesh); }, "has a slit");
  check_refused(
      [](Forest &mesh)
      {
        GridGenerator::subdivided_hyper_cube(mesh, 4);
        if (mesh.begin_active()->is_locally_owned())
          mesh.begin_active()->set_refine_flag();
        mesh.execute_coarsening_and_refinement();
      },
      "is coarser than others in its row or column");
}

BOOST_AUTO_TEST_CASE(so_are_other_elements_and_matrices)
{
  Triangulation<2> mesh;
  GridGenerator::subdivided_hyper_cube(mesh, 6, 0, 1, true);
  check_throws([&] { Program(mesh, 2).iterations_in_serial(); }, "no wall is held");
  check_throws([&] { Program(mesh, 2).iterations_in_serial(with_cells(0)); }, "cells_per_side");

  Program periodic(mesh, 2);
  DoFTools::make_periodicity_constraints(periodic.dof_handler, 0, 1, 0, periodic.constraints);
  check_throws([&] { periodic.iterations_in_serial(); }, "periodic ones are not taken");

  Program program(mesh, 2);
  SparsityPattern entries;
  entries.copy_from(program.pattern());
  const SparseMatrix<double> empty(entries);
  PDDSparse::Preconditioner<2> preconditioner;
  check_throws([&] { preconditioner.initialize(program.dof_handler, empty); },
               "zero on the diagonal");
  check_throws([&] { preconditioner.initialize(Program(mesh, 3).dof_handler, empty); },
               "the matrix is 169 x 169");
  PDDSparse::Functions<2> with_material;
  with_material.materials.emplace_back();
  check_throws([&] { preconditioner.initialize(program.dof_handler, empty, with_material); },
               "takes no Functions::materials");
  program.dof_handler.distribute_dofs(FE_DGQ<2>(2));
  check_throws([&] { preconditioner.initialize(program.dof_handler, empty); },
               "the element is FE_DGQ");
  Vector<double> vector(169);
  check_throws<PDDSparse::RunError>([&] { preconditioner.vmult(vector, vector); },
                                    "call initialize first");
}

BOOST_AUTO_TEST_SUITE_END()
