// SPDX-License-Identifier: LGPL-2.1-or-later

// PDDSparse as the preconditioner of a program that you have already. This one is built like
// deal.II's step-40: a distributed mesh, FE_Q, constraints for the walls, and a matrix of Trilinos.
// Four lines in solve_with_pddsparse() are new. It solves -div((2 + sin(3x) cos(2y)) grad u) = f
// for a known u, at degrees 2, 4 and 8, and prints the iterations and the seconds beside those of
// PreconditionAMG.
//
// An argument gives the number of nodes along a side, which is 256 by default.

#include <pddsparse/preconditioner.h>

#include <deal.II/base/conditional_ostream.h>
#include <deal.II/base/timer.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/solver_gmres.h>
#include <deal.II/lac/sparsity_tools.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/numerics/vector_tools.h>

#include <iomanip>
#include <iostream>

using namespace dealii;

namespace
{
double diffusion(const Point<2> &p)
{
  return 2 + std::sin(3 * p[0]) * std::cos(2 * p[1]);
}

double exact_solution(const Point<2> &p)
{
  return std::sin(5 * p[0] + 4 * p[1]);
}

double source(const Point<2> &p)
{
  const double slope_along_wave =
      15 * std::cos(3 * p[0]) * std::cos(2 * p[1]) - 8 * std::sin(3 * p[0]) * std::sin(2 * p[1]);
  return 41 * diffusion(p) * exact_solution(p) - slope_along_wave * std::cos(5 * p[0] + 4 * p[1]);
}

struct Result
{
  unsigned iterations;
  /// With the set-up.
  double seconds;
  /// The largest at a node.
  double error;
};

class LaplaceProblem
{
public:
  LaplaceProblem(const unsigned degree, const unsigned nodes_per_side) : fe(degree)
  {
    GridGenerator::subdivided_hyper_cube(triangulation, std::max(1U, nodes_per_side / degree / 4));
    triangulation.refine_global(2);
    setup_system();
    assemble_system();
  }

  unsigned n_dofs() const { return dof_handler.n_dofs(); }

  Result solve_with_pddsparse() const
  {
    return timed(
        [&](SolverControl &control, Vector &solution)
        {
          // The matrix gives the squares' own problems, and the coefficients steer the paths.
          PDDSparse::Functions<2> coefficients;
          coefficients.diffusion = PDDSparse::make_function<2>(&diffusion);
          PDDSparse::Preconditioner<2> preconditioner;
          preconditioner.initialize(dof_handler, system_matrix, coefficients);

          // From the right, so that GMRES measures the true residual, as CG does.
          SolverGMRES<Vector>::AdditionalData data;
          data.right_preconditioning = true;
          SolverGMRES<Vector>(control, data)
              .solve(system_matrix, solution, system_rhs, preconditioner);
        });
  }

  // AMG is symmetric, so it gets CG, which is the cheaper solver. Its options are the fastest that
  // we found for this problem, at each degree.
  Result solve_with_amg() const
  {
    return timed(
        [&](SolverControl &control, Vector &solution)
        {
          TrilinosWrappers::PreconditionAMG::AdditionalData data;
          data.higher_order_elements = true;
          data.aggregation_threshold = 0.05;
          data.smoother_sweeps = 1;
          TrilinosWrappers::PreconditionAMG preconditioner;
          preconditioner.initialize(system_matrix, data);
          SolverCG<Vector>(control).solve(system_matrix, solution, system_rhs, preconditioner);
        });
  }

private:
  using Vector = TrilinosWrappers::MPI::Vector;

  void setup_system()
  {
    dof_handler.distribute_dofs(fe);
    const IndexSet &owned = dof_handler.locally_owned_dofs();
    const IndexSet relevant = DoFTools::extract_locally_relevant_dofs(dof_handler);
    constraints.reinit(relevant);
    VectorTools::interpolate_boundary_values(
        dof_handler, 0, *PDDSparse::make_function<2>(&exact_solution), constraints);
    constraints.close();

    DynamicSparsityPattern pattern(relevant);
    DoFTools::make_sparsity_pattern(dof_handler, pattern, constraints, false);
    SparsityTools::distribute_sparsity_pattern(pattern, owned, MPI_COMM_WORLD, relevant);
    system_matrix.reinit(owned, owned, pattern, MPI_COMM_WORLD);
    system_rhs.reinit(owned, MPI_COMM_WORLD);
  }

  void assemble_system()
  {
    FEValues<2> fe_values(fe, QGauss<2>(fe.degree + 1),
                          update_values | update_gradients | update_quadrature_points |
                              update_JxW_values);
    std::vector<types::global_dof_index> dofs(fe.n_dofs_per_cell());
    for (const auto &cell : dof_handler.active_cell_iterators())
    {
      if (!cell->is_locally_owned())
        continue;
      fe_values.reinit(cell);
      FullMatrix<double> cell_matrix(dofs.size(), dofs.size());
      dealii::Vector<double> cell_rhs(dofs.size());
      for (const unsigned q : fe_values.quadrature_point_indices())
      {
        const double k = diffusion(fe_values.quadrature_point(q));
        const double f = source(fe_values.quadrature_point(q));
        for (const unsigned i : fe_values.dof_indices())
        {
          const Tensor<1, 2> flux = k * fe_values.shape_grad(i, q) * fe_values.JxW(q);
          for (const unsigned j : fe_values.dof_indices())
            cell_matrix(i, j) += flux * fe_values.shape_grad(j, q);
          cell_rhs(i) += f * fe_values.shape_value(i, q) * fe_values.JxW(q);
        }
      }
      cell->get_dof_indices(dofs);
      constraints.distribute_local_to_global(cell_matrix, cell_rhs, dofs, system_matrix,
                                             system_rhs);
    }
    system_matrix.compress(VectorOperation::add);
    system_rhs.compress(VectorOperation::add);
  }

  Result timed(const std::function<void(SolverControl &, Vector &)> &solve) const
  {
    Vector solution(dof_handler.locally_owned_dofs(), MPI_COMM_WORLD);
    SolverControl control(1000, 1e-8 * system_rhs.l2_norm());
    Timer timer(MPI_COMM_WORLD, true);
    solve(control, solution);
    timer.stop();
    constraints.distribute(solution);

    Vector error = solution;
    VectorTools::interpolate(dof_handler, *PDDSparse::make_function<2>(&exact_solution), error);
    error -= solution;
    return {control.last_step(), timer.wall_time(), error.linfty_norm()};
  }

  parallel::distributed::Triangulation<2> triangulation{MPI_COMM_WORLD};
  FE_Q<2> fe;
  DoFHandler<2> dof_handler{triangulation};
  AffineConstraints<double> constraints;
  TrilinosWrappers::SparseMatrix system_matrix;
  Vector system_rhs;
};
} // namespace

int main(int argc, char **argv)
{
  // One thread for each rank, since AMG uses no more.
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const unsigned nodes_per_side = argc > 1 ? Utilities::string_to_int(argv[1]) : 256;
  const ConditionalOStream out(std::cout, Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0);

  out << "degree  unknowns  preconditioner  iterations  seconds     error" << std::endl;
  bool is_as_promised = true;
  for (const unsigned degree : {2, 4, 8})
  {
    const LaplaceProblem problem(degree, nodes_per_side);
    const Result ours = problem.solve_with_pddsparse();
    const Result amg = problem.solve_with_amg();
    for (const auto &[name, result] : {std::pair("PDDSparse", ours), {"AMG", amg}})
      out << std::setprecision(3) << std::setw(6) << degree << std::setw(10) << problem.n_dofs()
          << std::setw(16) << name << std::setw(12) << result.iterations << std::setw(9)
          << result.seconds << std::setw(10) << result.error << std::endl;
    is_as_promised = is_as_promised && ours.iterations <= 30 && ours.error < 1e-5;
  }
  return is_as_promised ? 0 : 1;
}
