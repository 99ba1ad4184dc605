// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/discretisation/outcome.h>

#include <numeric>

namespace PDDSparse::internal
{
Outcome::Outcome(const Context &context, Solution solution)
  : solution(std::move(solution)), settings(context.settings),
    probe_values(this->solution.values(context.probes)),
    probe_samples(this->solution.samples_at_own(context.team.rank() == 0 ? context.probes
                                                                         : std::vector<Point>()))
{
  this->solution.mesh().record(settings.decomposition);
}

Vector Outcome::right_hand_side_for_u() const
{
  Vector result = system.right_hand_side;
  for (std::size_t i = 0; i < system.rows.size(); ++i)
    result[i] += solution.subdomains().problem().load().offset() *
                 std::accumulate(system.rows[i].values.begin(), system.rows[i].values.end(), 0.);
  return result;
}

void Outcome::fall_short(const std::string &remedy)
{
  summary.meets_tolerance = false;
  summary.warnings.push_back(text("the estimated error is ", summary.budget.total, " near ",
                                  worst_place, ", above the Tolerance of ",
                                  settings.method.tolerance, ": ", remedy));
}

std::optional<Summary::Error> error_at_knots(const Context &context,
                                             const std::vector<Point> &positions,
                                             const Vector &knot_values)
{
  if (!context.problem.load().has_exact_solution())
    return std::nullopt;
  Vector errors(positions.size());
  context.team.for_each(errors.size(),
                        [&](const std::size_t knot)
                        {
                          errors[knot] =
                              std::abs(knot_values[knot] -
                                       context.problem.load().exact_solution(positions[knot]));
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

void add_round(const Summary::Phase &round, Summary::Phase &phase)
{
  phase.paths += round.paths;
  phase.steps += round.steps;
  phase.restored_steps += round.restored_steps;
  phase.stolen_jobs += round.stolen_jobs;
  phase.redone_jobs += round.redone_jobs;
  phase.seconds.rows += round.seconds.rows;
  const double share =
      phase.steps > 0 ? static_cast<double>(round.steps) / static_cast<double>(phase.steps) : 0;
  phase.imbalance += share * (round.imbalance - phase.imbalance);
  phase.imbalance_of_ownership +=
      share * (round.imbalance_of_ownership - phase.imbalance_of_ownership);
}

Summary::Seconds slowest(const Team &team, const Summary::Seconds &seconds)
{
  const Vector most = team.max(Vector{seconds.rows, seconds.solve, seconds.subdomains});
  return {most[0], most[1], most[2]};
}
} // namespace PDDSparse::internal
