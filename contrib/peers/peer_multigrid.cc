// SPDX-License-Identifier: LGPL-2.1-or-later

// Matrix-free geometric multigrid on one thread: for the paper's solution on [-L, L]^2, or with
// `cube` in place of L for that of smooth-cube.prm.
//   peer_multigrid L COARSE_CELLS REFINEMENTS RESIDUAL_REDUCTION
#include <deal.II/base/mpi.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/matrix_free/operators.h>
#include <deal.II/multigrid/mg_coarse.h>
#include <deal.II/multigrid/mg_matrix.h>
#include <deal.II/multigrid/mg_smoother.h>
#include <deal.II/multigrid/mg_transfer_matrix_free.h>
#include <deal.II/multigrid/multigrid.h>
#include <deal.II/numerics/vector_tools.h>

#include <sys/resource.h>

#include <cstdio>
#include <ctime>

using namespace dealii;

constexpr int degree = 8;
template <typename T>
using Values = LinearAlgebra::distributed::Vector<T>;
template <int dim, typename T>
using Laplace = MatrixFreeOperators::LaplaceOperator<dim, degree, degree + 1, 1, Values<T>>;

double exact(const Point<2> &p)
{
  const double x = p[0], y = p[1];
  return std::sin(std::sqrt(x * x / 100 + y * y / 50 + 1)) / 3 +
         std::tanh(std::sin(x / 20 - 0.12 * y) + std::sin(0.12 * x + y / 20)) / 3 + 3;
}

double source(const Point<2> &p)
{
  const double x = p[0], y = p[1];
  const double r = std::sqrt(x * x / 100 + y * y / 50 + 1);
  const double slope2 = (x * x / 1e4 + y * y / 2500) / (r * r);
  const double rings = -std::sin(r) * slope2 + std::cos(r) * (0.03 - slope2) / r;
  const double a = x / 20 - 0.12 * y, b = 0.12 * x + y / 20, s = std::sin(a) + std::sin(b);
  const double t = std::tanh(s), ca = std::cos(a), cb = std::cos(b);
  const double waves = (1 - t * t) * 0.0169 * (-s - 2 * t * (ca * ca + cb * cb));
  return -(rings + waves) / 3;
}

double exact(const Point<3> &p)
{
  return std::sin(3 * p[0] + 1) * std::cos(2 * p[1]) * std::exp(p[2]);
}

double source(const Point<3> &p)
{
  return 12 * exact(p);
}

template <int dim, typename T>
std::shared_ptr<MatrixFree<dim, T>> make_storage(const DoFHandler<dim> &dofs,
                                                 const AffineConstraints<double> &constraints,
                                                 const unsigned int level)
{
  typename MatrixFree<dim, T>::AdditionalData data;
  data.tasks_parallel_scheme = data.none;
  data.mapping_update_flags = update_gradients | update_JxW_values | update_quadrature_points;
  data.mg_level = level;
  auto storage = std::make_shared<MatrixFree<dim, T>>();
  storage->reinit(MappingQ<dim>(1), dofs, constraints, QGauss<1>(degree + 1), data);
  return storage;
}

// All cells of a level are equal, so one cell's diagonal serves for all.
template <int dim>
std::shared_ptr<DiagonalMatrix<Values<float>>>
inverse_diagonal(const MatrixFree<dim, float> &storage)
{
  auto result = std::make_shared<DiagonalMatrix<Values<float>>>();
  auto &vector = result->get_vector();
  storage.initialize_dof_vector(vector);
  FEEvaluation<dim, degree, degree + 1, 1, float> phi(storage);
  AlignedVector<VectorizedArray<float>> local(phi.dofs_per_cell);
  phi.reinit(0);
  for (unsigned int i = 0; i < phi.dofs_per_cell; ++i)
  {
    for (unsigned int j = 0; j < phi.dofs_per_cell; ++j)
      phi.begin_dof_values()[j] = float(i == j);
    phi.evaluate(EvaluationFlags::gradients);
    for (unsigned int q = 0; q < phi.n_q_points; ++q)
      phi.submit_gradient(phi.get_gradient(q), q);
    phi.integrate(EvaluationFlags::gradients);
    local[i] = phi.begin_dof_values()[i][0];
  }
  for (unsigned int cell = 0; cell < storage.n_cell_batches(); ++cell)
  {
    phi.reinit(cell);
    std::copy(local.begin(), local.end(), phi.begin_dof_values());
    phi.distribute_local_to_global(vector);
  }
  for (auto &entry : vector)
    entry = entry > 0 ? 1 / entry : 1;
  return result;
}

template <int dim>
void solve(const double lower, const double upper, char **argv)
{
  const auto cpu = [] { return double(std::clock()) / CLOCKS_PER_SEC; };
  const double start = cpu();
  const ScalarFunctionFromFunctionObject<dim> solution([](const Point<dim> &p)
                                                       { return exact(p); });

  Triangulation<dim> mesh(Triangulation<dim>::limit_level_difference_at_vertices);
  GridGenerator::subdivided_hyper_cube(mesh, std::stoi(argv[2]), lower, upper);
  mesh.refine_global(std::stoi(argv[3]));
  DoFHandler<dim> dofs(mesh);
  dofs.distribute_dofs(FE_Q<dim>(degree));
  dofs.distribute_mg_dofs();
  AffineConstraints<double> walls;
  VectorTools::interpolate_boundary_values(dofs, 0, solution, walls);
  walls.close();

  const auto storage = make_storage<dim, double>(dofs, walls, numbers::invalid_unsigned_int);
  Laplace<dim, double> matrix;
  matrix.initialize(storage);
  Values<double> u, load;
  storage->initialize_dof_vector(u);
  storage->initialize_dof_vector(load);
  walls.distribute(u);
  FEEvaluation<dim, degree> phi(*storage);
  for (unsigned int cell = 0; cell < storage->n_cell_batches(); ++cell)
  {
    phi.reinit(cell);
    phi.read_dof_values_plain(u);
    phi.evaluate(EvaluationFlags::gradients);
    for (unsigned int q = 0; q < phi.n_q_points; ++q)
    {
      const auto p = phi.quadrature_point(q);
      VectorizedArray<double> f;
      for (unsigned int lane = 0; lane < f.size(); ++lane)
      {
        Point<dim> own;
        for (int axis = 0; axis < dim; ++axis)
          own[axis] = p[axis][lane];
        f[lane] = source(own);
      }
      phi.submit_gradient(-phi.get_gradient(q), q);
      phi.submit_value(f, q);
    }
    phi.integrate_scatter(EvaluationFlags::values | EvaluationFlags::gradients, load);
  }

  using Smoother = PreconditionChebyshev<Laplace<dim, float>, Values<float>>;
  const unsigned int finest = mesh.n_global_levels() - 1;
  MGConstrainedDoFs level_walls;
  level_walls.initialize(dofs);
  level_walls.make_zero_boundary_constraints(dofs, {0});
  MGLevelObject<Laplace<dim, float>> levels(0, finest);
  MGLevelObject<typename Smoother::AdditionalData> smoothing(0, finest);
  for (unsigned int level = 0; level <= finest; ++level)
  {
    AffineConstraints<double> zero;
    zero.add_lines(level_walls.get_boundary_indices(level));
    zero.close();
    const auto level_storage = make_storage<dim, float>(dofs, zero, level);
    levels[level].initialize(level_storage, level_walls, level);
    smoothing[level].preconditioner = inverse_diagonal(*level_storage);
    smoothing[level].smoothing_range = level ? 15 : 1e-3;
    smoothing[level].degree = level ? 4 : numbers::invalid_unsigned_int;
    smoothing[level].eig_cg_n_iterations = level ? 10 : levels[0].m();
  }
  MGTransferMatrixFree<dim, float> transfer(level_walls);
  transfer.build(dofs);
  mg::SmootherRelaxation<Smoother, Values<float>> smoother;
  smoother.initialize(levels, smoothing);
  MGCoarseGridApplySmoother<Values<float>> coarse(smoother);
  mg::Matrix<Values<float>> level_matrices(levels);
  Multigrid<Values<float>> cycle(level_matrices, coarse, transfer, smoother, smoother);
  PreconditionMG<dim, Values<float>, MGTransferMatrixFree<dim, float>> preconditioner(dofs, cycle,
                                                                                      transfer);

  const double set_up = cpu();
  ReductionControl control(100, 0, std::stod(argv[4]));
  u = 0;
  SolverCG<Values<double>>(control).solve(matrix, u, load, preconditioner);
  walls.distribute(u);
  const double end = cpu();
  rusage usage;
  getrusage(RUSAGE_SELF, &usage);

  Vector<double> errors(mesh.n_active_cells());
  VectorTools::integrate_difference(dofs, u, solution, errors,
                                    QIterated<dim>(QTrapezoid<1>(), dim == 2 ? 11 : 3),
                                    VectorTools::Linfty_norm);
  std::printf("{\"seconds\": %.4f, \"solve_seconds\": %.4f, \"error\": %.2e, \"dofs\": %u, "
              "\"iterations\": %u, "
              "\"peak_memory_mb\": %ld, \"simd_lanes\": %zu}\n",
              end - start, end - set_up, errors.linfty_norm(), unsigned(dofs.n_dofs()),
              control.last_step(), usage.ru_maxrss / 1024, VectorizedArray<double>::size());
}

int main(int argc, char **argv)
{
  Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  if (argc != 5)
    return 2;
  if (std::string(argv[1]) == "cube")
    solve<3>(0, 1, argv);
  else
    solve<2>(-std::stod(argv[1]), std::stod(argv[1]), argv);
}
