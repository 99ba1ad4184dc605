// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/rows/monte_carlo.h>

namespace PDDSparse::internal
{
namespace
{
/// The bias over the mean of a partner's score less its path's.
double bias_per_difference(const trajectory::Method &method)
{
  const bool is_euler = method.integrator == trajectory::Integrator::euler;
  if (method.partner == trajectory::Partner::double_step)
    return is_euler ? 1 / (std::sqrt(2.) - 1) : 1;
  // The difference of the two integrators is about Euler's bias. By the paper's (35), half of it
  // bounds that of Gobet and Menozzi.
  return is_euler ? -1 : 0.5;
}
} // namespace

MonteCarloRows::MonteCarloRows(const Problem &problem, const Mesh &mesh, const Skeleton &skeleton,
                               const Tables &tables, AdditionalData data)
  : problem(&problem), mesh(&mesh), skeleton(&skeleton), tables(&tables), pass(std::move(data)),
    tallies(skeleton.n_owned())
{
  PDDSPARSE_ASSERT(pass.time_steps.size() == tallies.size() &&
                   pass.wall_step_shares.size() == tallies.size() &&
                   pass.knot_values.size() >= tallies.size());
}

PathCounts MonteCarloRows::counts() const
{
  PathCounts result;
  for (const RowTally &row : tallies)
    result.push_back(row.totals.n_paths);
  return result;
}

double MonteCarloRows::own_steps() const
{
  double steps = 0;
  for (const RowTally &row : tallies)
    steps += static_cast<double>(row.totals.n_steps);
  return steps;
}

Equations MonteCarloRows::equations(const Equations &given, const bool with_rows) const
{
  PDDSPARSE_ASSERT(given.rows.size() == tallies.size());
  Equations result = given;
  for (std::size_t knot = 0; knot < result.rows.size(); ++knot)
    result.right_hand_side[knot] -= result.rows[knot].times(pass.knot_values);
  skeleton->partition().team().for_each(
      skeleton->patches().size(),
      [&](const std::size_t i)
      {
        const Patch &patch = skeleton->patches()[i];
        if (n_paths(patch.first_knot) == 0)
          return;
        const PatchStencils stencils = with_rows ? skeleton->stencils(patch) : PatchStencils();
        for (int knot = patch.first_knot; knot < patch.first_knot + patch.n_knots; ++knot)
        {
          const auto n = static_cast<double>(n_paths(knot));
          if (with_rows)
            result.rows[knot] =
                stencils.row(skeleton->start_row(knot), tallies[knot].weights, -1 / n);
          result.right_hand_side[knot] = tables->value_unit() * tallies[knot].totals.value / n +
                                         (pass.defect ? pass.defect->at_knot(knot) : 0);
        }
      });
  return result;
}

std::vector<RowStatistics> MonteCarloRows::statistics(const Vector &correction,
                                                      const bool gave_rows) const
{
  PDDSPARSE_ASSERT(correction.size() == pass.knot_values.size());
  std::vector<RowStatistics> result(skeleton->n_owned());
  skeleton->partition().team().on_threads(
      skeleton->patches().size(),
      [&](const std::size_t i)
      {
        const Patch &patch = skeleton->patches()[i];
        if (n_paths(patch.first_knot) == 0)
          return;
        const std::vector<Point> corrections =
            PatchEdge(*skeleton, patch, tables->has_wall(patch)).values_at_ends(correction);
        for (int knot = patch.first_knot; knot < patch.first_knot + patch.n_knots; ++knot)
          result[knot] = statistics(knot, corrections, gave_rows);
      });
  return result;
}

RowStatistics MonteCarloRows::statistics(const int knot, const std::vector<Point> &corrections,
                                         const bool gave_rows) const
{
  PDDSPARSE_ASSERT(n_paths(knot) > 0);
  const trajectory::Totals &totals = tallies[knot].totals;
  const double unit = tables->value_unit();
  const auto n = static_cast<double>(totals.n_paths);
  const auto covariance =
      [&](const double sum_of_products, const double first_sum, const double second_sum)
  { return unit * unit * (sum_of_products - first_sum * second_sum / n) / std::max(n - 1, 1.); };
  const auto variance = [&](const double sum_of_squares, const double sum)
  { return std::max(0., covariance(sum_of_squares, sum, sum)); };

  double sum = gave_rows ? totals.value : 0;
  double sum_of_squares = gave_rows ? totals.value_squared : 0;
  for (std::size_t i = 0; i < corrections.size(); ++i)
  {
    // The correction is a + bt on this interval.
    const double a = (corrections[i][1] + corrections[i][0]) / (2 * unit);
    const double b = (corrections[i][1] - corrections[i][0]) / (2 * unit);
    const auto [y, yt, yy, yyt, yytt, ys, yst] = tallies[knot].spreads[i];
    sum += a * y + b * yt;
    sum_of_squares +=
        (gave_rows ? 2 : 0) * (a * ys + b * yst) + a * a * yy + 2 * a * b * yyt + b * b * yytt;
  }

  RowStatistics row;
  row.n_paths = n;
  row.steps_per_path = static_cast<double>(totals.n_steps) / n;
  row.time_step = pass.time_steps[knot];
  row.variance = variance(sum_of_squares, sum) +
                 (gave_rows ? 0 : variance(totals.value_squared, totals.value));
  row.plain_variance = row.variance;
  row.bias = bias_per_difference(pass.method) * unit * totals.difference / n;
  row.bias_variance = std::pow(bias_per_difference(pass.method), 2) *
                      variance(totals.difference_squared, totals.difference);
  if (const double of_control = variance(totals.control_squared, totals.control); of_control > 0)
  {
    // The paper's phi is S - xi.
    const double with_control = covariance(totals.value_control, totals.value, totals.control);
    row.plain_variance =
        std::max(0., variance(totals.value_squared, totals.value) - 2 * with_control + of_control);
    row.correlation_squared =
        row.plain_variance > 0
            ? std::pow((with_control - of_control) / std::sqrt(of_control), 2) / row.plain_variance
            : 0;
  }
  return row;
}
} // namespace PDDSparse::internal
