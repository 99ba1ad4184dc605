// SPDX-License-Identifier: LGPL-2.1-or-later

// PDDSparse inside a deal.II program. The program has a distributed mesh of a pipe's wall, and a
// conductivity on it. It needs the temperature on its own degrees of freedom.
#include <pddsparse/coupling.h>

#include <deal.II/base/conditional_ostream.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/numerics/vector_tools.h>

#include <iostream>

using namespace dealii;

int main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv);

  // What the program has already. The inner wall, r = 1, has the id 0, and the outer, r = 2, has 1.
  parallel::distributed::Triangulation<2> triangulation(MPI_COMM_WORLD);
  GridGenerator::hyper_shell(triangulation, {}, 1, 2, 8, true);
  triangulation.refine_global(2);
  const MappingQ<2> mapping(4);
  DoFHandler<2> dof_handler(triangulation);
  dof_handler.distribute_dofs(FE_Q<2>(4));

  IndexSet relevant;
  DoFTools::extract_locally_relevant_dofs(dof_handler, relevant);
  LinearAlgebra::distributed::Vector<double> conductivity(dof_handler.locally_owned_dofs(),
                                                          relevant, MPI_COMM_WORLD);
  LinearAlgebra::distributed::Vector<double> temperature = conductivity;
  VectorTools::interpolate(mapping, dof_handler,
                           *PDDSparse::make_function<2>([](const Point<2> &p) { return p.norm(); }),
                           conductivity);
  conductivity.update_ghost_values();

  // The mesh gives the domain, and the finite element function gives K. PDDSparse lays out its own
  // squares, and fetches the cells that they cover.
  PDDSparse::Functions<2> functions;
  functions.triangulation = &triangulation;
  functions.mapping = &mapping;
  functions.diffusion = PDDSparse::make_field(dof_handler, conductivity, mapping);
  functions.boundary_values_by_id[0] = std::make_shared<Functions::ConstantFunction<2>>(1.);

  PDDSparse::Settings settings;
  settings.method.tolerance = 1e-3;
  PDDSparse::Solver<2> solver(settings, MPI_COMM_WORLD, functions);
  const bool meets_tolerance = solver.solve().meets_tolerance;

  // One collective call brings the solution back, and another evaluates it at each rank's points.
  PDDSparse::interpolate(solver, dof_handler, temperature, mapping);
  temperature.update_ghost_values();
  const PDDSparse::Evaluation<2> middle = solver.evaluate({{1.5, 0}})[0];

  // With K = r the temperature is 2/r - 1. Its mean over the wall is 1/3.
  const double mean =
      VectorTools::compute_mean_value(mapping, dof_handler, QGauss<2>(5), temperature, 0);
  ConditionalOStream(std::cout, Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
      << "mean temperature " << mean << ", du/dr at r = 1.5: " << middle.gradient[0] << std::endl;
  return meets_tolerance && std::abs(mean - 1. / 3) <= settings.method.tolerance ? 0 : 1;
}
