// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/discretisation/blind_spots.h>
#include <pddsparse/discretisation/outcome.h>

#include <numeric>

namespace PDDSparse::internal
{
Outcome::Outcome(const Task &task, Solution solution)
  : solution(std::move(solution)), settings(task.settings),
    probe_values(this->solution.values(task.probes)),
    probe_samples(
        this->solution.samples_at_own(task.team().rank() == 0 ? task.probes : std::vector<Point>()))
{
  this->solution.mesh().record(settings.decomposition);
}

NumberedRows Outcome::system_for_u() const
{
  PDDSPARSE_ASSERT(has_knots && settings.output.write_system);
  NumberedRows result;
  result.first_row =
      static_cast<std::int64_t>(solution.partition().team().sum_before(system.rows.size()));
  result.right_hand_side = system.right_hand_side;
  for (std::size_t i = 0; i < system.rows.size(); ++i)
  {
    const SparseRow &row = system.rows[i];
    for (const int column : row.columns)
      result.columns.push_back(knot_numbers[column]);
    result.values.insert(result.values.end(), row.values.begin(), row.values.end());
    result.row_starts.push_back(result.values.size());
    result.right_hand_side[i] += solution.subdomains().problem().load().offset() *
                                 std::accumulate(row.values.begin(), row.values.end(), 0.);
  }
  return result;
}

void Outcome::fall_short(const std::string &remedy)
{
  summary.meets_tolerance = false;
  summary.warnings.push_back(text("the estimated error is ", summary.budget.total, " near ",
                                  worst_place, ", above the Tolerance of ",
                                  settings.method.tolerance, ": ", remedy));
}

std::optional<Summary::Error> error_at_knots(const Task &task, const std::vector<Point> &positions,
                                             const Vector &knot_values)
{
  PDDSPARSE_ASSERT(knot_values.size() >= positions.size());
  if (!task.problem().load().has_exact_solution())
    return std::nullopt;
  Vector errors(positions.size());
  task.team().for_each(errors.size(),
                       [&](const std::size_t knot)
                       {
                         errors[knot] =
                             distance_to_wells(task.problem(), positions[knot]) < 1
                                 ? 0
                                 : std::abs(knot_values[knot] -
                                            task.problem().load().exact_solution(positions[knot]));
                       });

  return error_summary(task, errors);
}

std::optional<Summary::Error> error_summary(const Task &task, const Vector &errors)
{
  Vector sums = {0, 0, static_cast<double>(errors.size())};
  for (const double error : errors)
  {
    sums[0] += error * error;
    sums[1] += std::abs(error) <= task.tolerance() ? 1 : 0;
  }
  sums = task.team().sum(sums);
  if (sums[2] == 0)
    return std::nullopt;
  return Summary::Error{task.team().max(largest_magnitude(errors)), std::sqrt(sums[0] / sums[2]),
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
