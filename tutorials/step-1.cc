// SPDX-License-Identifier: LGPL-2.1-or-later

// A first solve: the torsion of a square bar, -laplace(u) = 1 with u = 0 on the boundary.
#include <pddsparse/solver.h>

#include <iostream>

int main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);

  // Whatever is not set is as in a parameter file: the unit square, K = 1 and g = 0.
  PDDSparse::Settings settings;
  settings.problem.source = "1";
  settings.method.tolerance = 1e-5;
  settings.output.probes = {{0.5, 0.5}};

  PDDSparse::Solver<2> solver(settings, MPI_COMM_WORLD);
  solver.report_to(std::cout);
  solver.solve();

  // The Fourier series gives 0.0736713533 at the centre.
  const PDDSparse::PointValue<2> centre = solver.probes()[0];
  return std::abs(centre.value - 0.0736713533) <= settings.method.tolerance ? 0 : 1;
}
