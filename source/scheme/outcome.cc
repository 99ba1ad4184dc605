// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/scheme/outcome.h>

namespace PDDSparse::internal
{
Outcome::Outcome(const Context &context, Solution solution)
  : solution(std::move(solution)), settings(context.settings),
    probe_values(this->solution.values(context.probes))
{
  const Mesh &mesh = this->solution.mesh;
  Settings::Decomposition &decomposition = settings.decomposition;
  decomposition.subdomains = {static_cast<unsigned>(mesh.grid().n_squares[0]),
                              static_cast<unsigned>(mesh.grid().n_squares[1])};
  decomposition.subdomain_degree = mesh.degree();
  decomposition.subdomain_cells = mesh.equal_cells_per_side();
  decomposition.extra_cell_lines = mesh.extra_lines();
}

void Outcome::record_skeleton(std::shared_ptr<const Skeleton> used)
{
  skeleton = std::move(used);
  settings.decomposition.knots_per_side = skeleton->data().knots_per_side;
  settings.decomposition.stencil_extension = skeleton->data().extension;
}

void Outcome::fall_short(const std::string &remedy)
{
  summary.meets_tolerance = false;
  summary.warnings.push_back(text("the estimated error is ", summary.budget.total, " near ",
                                  worst_place, ", above the Tolerance of ",
                                  settings.method.tolerance, ": ", remedy));
}

std::optional<Summary::Error> error_at_knots(const Context &context, const Skeleton &skeleton,
                                             const Vector &knot_values)
{
  const double n_knots = Skeleton::n_knots(skeleton.grid(), skeleton.data().knots_per_side);
  if (!context.problem.has_exact_solution() || n_knots == 0)
    return std::nullopt;
  Vector errors(skeleton.n_owned());
  context.team.for_each(errors.size(),
                        [&](const std::size_t knot)
                        {
                          errors[knot] = std::abs(knot_values[knot] -
                                                  context.problem.exact_solution(
                                                      skeleton.position(static_cast<int>(knot))));
                        });

  Vector sums = {0, 0};
  for (const double error : errors)
  {
    sums[0] += error * error;
    sums[1] += error <= context.settings.method.tolerance ? 1 : 0;
  }
  sums = context.team.sum(sums);
  return Summary::Error{context.team.max(largest_magnitude(errors)), std::sqrt(sums[0] / n_knots),
                        sums[1] / n_knots};
}

Summary::Seconds slowest(const Team &team, const Summary::Seconds &seconds)
{
  const Vector most = team.max(Vector{seconds.rows, seconds.solve, seconds.subdomains});
  return {most[0], most[1], most[2]};
}
} // namespace PDDSparse::internal
