// SPDX-License-Identifier: LGPL-2.1-or-later

// PDDSparse beside BDDC, on the same squares and elements, and to the same tolerance.
#include <pddsparse/solver.h>

#include <iostream>

int main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);

  // With an exact solution, the table has true errors. Keys can also be set by their names.
  PDDSparse::Settings settings;
  settings.problem.source = "2*pi^2*sin(pi*x)*sin(pi*y)";
  settings.problem.exact_solution = "sin(pi*x)*sin(pi*y)";
  settings.set("Decomposition/Subdomains", "8, 8");
  settings.set("Method/Tolerance", "1e-4");

  // The rows that count messages are filled because this program links PDDSparse::counted_mpi.
  PDDSparse::Solver<2> solver(settings, MPI_COMM_WORLD);
  solver.report_to(std::cout);
  const std::vector<PDDSparse::Comparison> &entries =
      solver.compare({PDDSparse::Settings::Solver::bddc});

  // Both must give the integral of u, which is 4/pi^2 = 0.405285. A solver that failed has no
  // summary.
  for (const PDDSparse::Comparison &entry : entries)
    if (!entry.summary || !entry.traffic ||
        std::abs(entry.summary->integral - 0.405285) > settings.method.tolerance)
      return 1;
}
