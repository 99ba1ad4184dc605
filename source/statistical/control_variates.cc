// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/rows/table_error.h>
#include <pddsparse/statistical/control_variates.h>
#include <pddsparse/subdomain/from_knots.h>

namespace PDDSparse::internal
{
namespace
{
// The walls' tables are as good as the tolerance, within these shares of the size of u. Floats hold
// no more than the first.
constexpr double finest_walls = 1e-5;
constexpr double coarsest_walls = 0.02;
} // namespace

Passes warm_up_on_data(const Task &task, Run &run, Start start, const double tolerance)
{
  const auto first_control =
      [has_guess = start.guess.has_value()](PathSetup &setup, Vector knot_values)
  {
    if (has_guess)
    {
      const Solution solution =
          solve_squares(setup.skeleton(), setup.discretisation().subdomains, knot_values);
      setup.set_gradient(&solution);
    }
    return Control{std::move(knot_values)};
  };
  return {task,
          run,
          std::move(start),
          {std::clamp(tolerance / task.survey.solution_size(), finest_walls, coarsest_walls), true},
          first_control};
}

Control take_control_variate(Passes &passes)
{
  // The gradient of a very noisy solution adds variance, and each pass would make the next worse.
  const PassResult &latest = passes.latest();
  passes.setup().set_gradient(latest.phase.variance_reduction < 1 ? nullptr : &latest.solution);
  return {latest.knot_values};
}

Vector false_sources(const Passes &passes)
{
  const Solution &solution = passes.latest().solution;
  return false_sources(solution.subdomains().problem(), solution,
                       passes.setup().tables()->cells_per_side());
}

KnownBiases biases_of_tables(const Passes &passes, const Vector &false_sources)
{
  const Partition &partition = passes.skeleton().partition();
  PDDSPARSE_ASSERT(false_sources.size() == partition.squares().size());
  const double n_walks =
      passes.pass().method().partner == trajectory::Partner::double_step ? steps_with_partner : 1;
  KnownBiases biases(passes.skeleton().n_owned());
  for (const Patch &patch : passes.skeleton().patches())
  {
    double source = 0;
    for (const Square &square : patch.squares())
      if (partition.has(square))
        source = std::max(source, false_sources[partition.index_of(square)]);
    for (int knot = patch.first_knot; knot < patch.first_knot + patch.n_knots; ++knot)
    {
      const RowStatistics &row = passes.latest().rows[knot];
      biases.of_tables[knot] = source * row.steps_per_path * row.time_step / n_walks;
    }
  }
  return biases;
}
} // namespace PDDSparse::internal
