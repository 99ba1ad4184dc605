// SPDX-License-Identifier: LGPL-2.1-or-later

// Three dimensions: a ball of one material in a box of another, under a uniform gradient. Far from
// the ball u is z, and the walls have the values of Maxwell's solution.
#include <pddsparse/solver.h>

#include <iostream>

int main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
  constexpr double radius = 0.5;
  constexpr double contrast = 10;

  // Three coordinates to a corner are all that the settings need to say of the dimension.
  PDDSparse::Settings settings;
  settings.set("Domain/Box", "0,0,0; 1,1,1");
  settings.method.tolerance = 1e-2;

  // By symmetry one octant will do. Its faces have the ids 0 to 5: -x, +x, -y, +y, -z, +z.
  settings.problem.flux_boundary = "id == 0 || id == 2";

  PDDSparse::Functions<3> functions;
  functions.boundary_values = PDDSparse::make_function<3>(
      [&](const dealii::Point<3> &p)
      {
        const double dipole = std::pow(radius / std::max(radius, p.norm()), 3);
        return p[2] * (1 - (contrast - 1) / (contrast + 2) * dipole);
      });

  // A material is where its level set is negative. The elements follow its surface.
  auto &ball = functions.materials.emplace_back();
  ball.name = "ball";
  ball.level_set = PDDSparse::make_function<3>([](const dealii::Point<3> &p)
                                               { return p.norm_square() - radius * radius; });
  ball.diffusion = std::make_shared<dealii::Functions::ConstantFunction<3>>(contrast);

  PDDSparse::Solver<3> solver(settings, MPI_COMM_WORLD, functions);
  const PDDSparse::Summary &summary = solver.solve();
  const PDDSparse::Evaluation<3> inside = solver.evaluate({{0.1, 0.2, 0.3}})[0];
  if (dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
    std::cout << summary.subdomains << " cubes; the gradient in the ball is " << inside.gradient
              << '\n';

  // In the ball the gradient is 3 / (contrast + 2).
  return summary.meets_tolerance && std::abs(inside.gradient[2] - 0.25) < 1e-2 ? 0 : 1;
}
