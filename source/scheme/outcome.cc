// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/scheme/outcome.h>

#include <numeric>

namespace PDDSparse::internal
{
Outcome::Outcome(const Context &context, Solution solution)
  : solution(std::move(solution)), settings(context.settings),
    probe_values(this->solution.values(context.probes)),
    probe_samples(this->solution.samples_at_own(context.team.rank() == 0 ? context.probes
                                                                         : std::vector<Point>()))
{
  const Mesh &mesh = this->solution.mesh();
  Settings::Decomposition &decomposition = settings.decomposition;
  decomposition.subdomains = {static_cast<unsigned>(mesh.grid().n_squares[0]),
                              static_cast<unsigned>(mesh.grid().n_squares[1])};
  decomposition.subdomain_degree = mesh.degree();
  mesh.record(decomposition);
}

Vector Outcome::right_hand_side_for_u() const
{
  Vector result = system.right_hand_side;
  for (std::size_t i = 0; i < system.rows.size(); ++i)
    result[i] += solution.subdomains().problem().offset() *
                 std::accumulate(system.rows[i].values.begin(), system.rows[i].values.end(), 0.);
  return result;
}

void Outcome::record_skeleton(std::shared_ptr<const Skeleton> used)
{
  skeleton = std::move(used);
  summary.knots = summary.interface_unknowns = static_cast<std::uint64_t>(skeleton->n_knots());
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

void Outcome::count_rows(const std::vector<RowStatistics> &rows)
{
  Vector counts = {0, 0};
  for (int knot = 0; knot < skeleton->n_owned(); ++knot)
    counts[rows[knot].n_paths > 0 ? 0 : 1] += skeleton->is_on_boundary(knot) ? 0 : 1;
  counts = solution.partition().team().sum(counts);
  summary.monte_carlo_rows = static_cast<std::uint64_t>(counts[0]);
  summary.deterministic_rows = static_cast<std::uint64_t>(counts[1]);
}

std::optional<Summary::Error> error_at_knots(const Context &context, const Skeleton &skeleton,
                                             const Vector &knot_values)
{
  if (!context.problem.has_exact_solution())
    return std::nullopt;
  Vector errors(skeleton.n_owned());
  context.team.for_each(errors.size(),
                        [&](const std::size_t knot)
                        {
                          errors[knot] = std::abs(knot_values[knot] -
                                                  context.problem.exact_solution(
                                                      skeleton.position(static_cast<int>(knot))));
                        });

  return error_summary(context, errors);
}

std::optional<Summary::Error> error_summary(const Context &context, const Vector &errors)
{
  Vector sums = {0, 0, static_cast<double>(errors.size())};
  for (const double error : errors)
  {
    sums[0] += error * error;
    sums[1] += std::abs(error) <= context.settings.method.tolerance ? 1 : 0;
  }
  sums = context.team.sum(sums);
  if (sums[2] == 0)
    return std::nullopt;
  return Summary::Error{context.team.max(largest_magnitude(errors)), std::sqrt(sums[0] / sums[2]),
                        sums[1] / sums[2]};
}

Summary::Seconds slowest(const Team &team, const Summary::Seconds &seconds)
{
  const Vector most = team.max(Vector{seconds.rows, seconds.solve, seconds.subdomains});
  return {most[0], most[1], most[2]};
}
} // namespace PDDSparse::internal
