// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/statistical/allocation.h>
#include <pddsparse/statistical/random_signs.h>

namespace PDDSparse::internal
{
namespace
{
// Unless a line says otherwise, these were chosen by trial on the examples.
/// So many deviations of an estimated bias may be noise, and will shrink with it.
constexpr double deviations_of_bias = 2;
/// A plan counts on a lasting bias, and on the tables, for no more than these shares of the goal.
/// Larger ones get shorter steps or finer tables.
constexpr double most_lasting_share = 0.5;
constexpr double most_share_of_tables = 0.2;
/// Each round gains something, even if the largest bar is a probe's. The least keeps a square
/// finite.
constexpr double most_shrinkage = 0.9;
constexpr double least_shrinkage = 1e-12;
/// Far from the goal all knots matter; close to it only the worst. These are the powers of their
/// bars, and the shrinkage that parts the two.
constexpr double far_emphasis = 1.5;
constexpr double near_emphasis = 4;
constexpr double near_shrinkage = 0.5;
/// Samples of each row's influence. Their noise of a third costs a few percent of the paths.
constexpr int n_influence_samples = 16;
} // namespace

double required_shrinkage(const Team &team, const ErrorBars &bars, const double goal)
{
  PDDSPARSE_ASSERT(goal > 0);

  double shrinkage = 1;
  for (const PointError &error : bars.at_knots)
  {

    const double lasting =
        std::clamp(error.bias() - deviations_of_bias * bars.bias_noise * error.noise, 0.,
                   most_lasting_share * goal);
    const double fixed =
        PointError{0, lasting, std::min(error.tables, most_share_of_tables * goal)}.of_paths();
    const double shrinking =
        PointError{bars.between_knots * error.noise,
                   std::min(error.bias(), deviations_of_bias * bars.bias_noise * error.noise)}
            .of_paths();
    if (fixed + shrinking > goal)
      shrinkage = std::min(shrinkage, (goal - fixed) / shrinking);
  }
  return std::clamp(team.min(shrinkage), least_shrinkage, most_shrinkage);
}

Vector allocate_paths(const Passes &passes, const ErrorBars &bars, const double shrinkage,
                      const unsigned seed)
{
  PDDSPARSE_ASSERT(shrinkage > 0 && bars.at_knots.size() == passes.latest().rows.size());

  const Team &team = passes.skeleton().partition().team();
  double largest = 0;
  for (const PointError &error : bars.at_knots)
    largest = std::max(largest, error.of_paths());
  largest = team.max(largest);

  Vector emphasis;
  for (const PointError &error : bars.at_knots)
    emphasis.push_back(largest > 0
                           ? std::pow(error.of_paths() / largest,
                                      shrinkage > near_shrinkage ? near_emphasis : far_emphasis)
                           : 1);
  const Matrix signs = with_random_signs(passes.skeleton(), emphasis, n_influence_samples, seed);
  const Vector influences = mean_squares(
      passes.latest().system->solve(signs, to_nine_digits, true).solution, n_influence_samples);

  Vector n_paths(influences.size(), 0.);
  Vector sums = {0, 0};
  for (std::size_t knot = 0; knot < n_paths.size(); ++knot)
    if (const RowStatistics &row = passes.latest().rows[knot]; row.n_paths > 0)
    {
      const double cost = row.steps_per_path + steps_per_start;
      n_paths[knot] = std::sqrt(influences[knot] * row.variance / cost);
      sums = {sums[0] + n_paths[knot] * cost,
              sums[1] + influences[knot] * row.variance / row.n_paths};
    }
  sums = team.sum(sums);
  for (double &count : n_paths)
    count *= sums[1] > 0 ? sums[0] / (shrinkage * shrinkage * sums[1]) : 0;
  return n_paths;
}
} // namespace PDDSparse::internal
