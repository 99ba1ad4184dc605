// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/statistical/allocation.h>

namespace PDDSparse::internal
{
double required_shrinkage(const Team &team, const ErrorBars &bars, const double goal)
{
  constexpr double least = 1e-12;
  double shrinkage = 1;
  for (const PointError &error : bars.at_knots)
  {
    // What noise can explain of the estimated bias will shrink with it.
    const double lasting =
        std::clamp(error.time_step - 2 * bars.bias_noise * error.noise, 0., 0.5 * goal);
    const double fixed = PointError{0, lasting, std::min(error.tables, 0.2 * goal)}.of_paths();
    const double shrinking =
        PointError{bars.between_knots * error.noise,
                   std::min(error.time_step, 2 * bars.bias_noise * error.noise)}
            .of_paths();
    if (fixed + shrinking > goal)
      shrinkage = std::min(shrinkage, (goal - fixed) / shrinking);
  }
  // Each round gains something, even if the largest bar is a probe's.
  return std::clamp(team.min(shrinkage), least, 0.9);
}

Vector allocate_paths(const StatisticalContext &context, const Passes &passes,
                      const ErrorBars &bars, const double shrinkage)
{
  constexpr int n_samples = 16;
  const Team &team = context.team;
  double largest = 0;
  for (const PointError &error : bars.at_knots)
    largest = std::max(largest, error.of_paths());
  largest = team.max(largest);

  // Far from the goal all knots matter; close to it only the worst.
  Vector emphasis;
  for (const PointError &error : bars.at_knots)
    emphasis.push_back(largest > 0 ? std::pow(error.of_paths() / largest, shrinkage > 0.5 ? 4 : 1.5)
                                   : 1);
  const Matrix signs =
      with_random_signs(passes.skeleton(), emphasis, n_samples, context.settings.monte_carlo.seed);
  const Vector influences =
      mean_squares(passes.system().solve(signs, {1e-9, 2000}, true).solution, n_samples);

  Vector n_paths(influences.size(), 0.);
  Vector sums = {0, 0};
  for (std::size_t knot = 0; knot < n_paths.size(); ++knot)
    if (const RowStatistics &row = passes.statistics()[knot]; row.n_paths > 0)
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
