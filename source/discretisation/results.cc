// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/discretisation/results.h>

#include <cmath>
#include <numeric>

namespace PDDSparse::internal
{
template <std::size_t dim>
NumberedRows Results<dim>::system_for_u(const Team &team, const double offset) const
{
  PDDSPARSE_ASSERT(has_knots && settings.output.write_system);
  NumberedRows result;
  result.first_row = static_cast<std::int64_t>(team.sum_before(system.rows.size()));
  result.right_hand_side = system.right_hand_side;
  for (std::size_t i = 0; i < system.rows.size(); ++i)
  {
    const SparseRow &row = system.rows[i];
    for (const int column : row.columns)
      result.columns.push_back(knot_numbers[column]);
    result.values.insert(result.values.end(), row.values.begin(), row.values.end());
    result.row_starts.push_back(result.values.size());
    result.right_hand_side[i] += offset * std::accumulate(row.values.begin(), row.values.end(), 0.);
  }
  return result;
}

template <std::size_t dim>
void Results<dim>::fall_short(const std::string &remedy)
{
  summary.meets_tolerance = false;
  summary.warnings.push_back(text("the estimated error is ", summary.budget.total, " near ",
                                  worst_place, ", above the Tolerance of ",
                                  settings.method.tolerance, ": ", remedy));
}

template struct Results<2>;
template struct Results<3>;

std::optional<Summary::Error> error_summary(const Team &team, const double tolerance,
                                            const Vector &errors)
{
  Vector sums = {0, 0, static_cast<double>(errors.size())};
  for (const double error : errors)
  {
    sums[0] += error * error;
    sums[1] += std::abs(error) <= tolerance ? 1 : 0;
  }
  sums = team.sum(sums);
  if (sums[2] == 0)
    return std::nullopt;
  return Summary::Error{team.max(largest_magnitude(errors)), std::sqrt(sums[0] / sums[2]),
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
