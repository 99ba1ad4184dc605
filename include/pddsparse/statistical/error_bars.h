// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/statistical/passes.h>

namespace PDDSparse::internal
{
/// The parts of the error at one point.
struct PointError
{
  /// The standard deviation.
  double noise = 0;
  /// The sizes of the biases. That of the time step is itself a noisy estimate.
  double time_step = 0;
  double tables = 0;
  double iteration = 0;
  double discretisation = 0;

  /// The half-width of a 95% interval for what paths cause, with its margin.
  double of_paths() const;
  double bar() const { return of_paths() + iteration + discretisation; }
};

/// The rows' variances and biases, carried through the inverse of G.
struct ErrorBars
{
  /// Collective. Bars that decide path counts need `reduction` to be tight, so that rounding
  /// changes no count between one number of ranks and another.
  /// On the defect, the paths' bias is `bias_share` of the last correction.
  ErrorBars(const StatisticalContext &context, Passes &passes, double reduction,
            double bias_share = 0);

  /// For the owned knots, and for all probes.
  std::vector<PointError> at_knots;
  std::vector<PointError> at_probes;
  /// The deviation of the estimate of the time step's bias, over that of the solution.
  double bias_noise = 0;
  /// The largest noise between the knots, over that at them.
  double between_knots = 1;
  /// The largest part of the distance to the deterministic solution that no estimate explains.
  /// It is counted with the time step's bias.
  double unexplained = 0;
  /// The largest bar of what paths cause, and of all that they do not.
  double of_paths = 0;
  double of_rest = 0;
  double of_iteration = 0;

  double total() const { return of_paths + of_rest; }

  /// What a tolerance leaves for the paths. If the rest rules it out, they do not go far below
  /// that.
  double allowance(const double tolerance) const
  {
    return of_rest < 0.9 * tolerance ? tolerance - of_rest : 0.5 * of_rest;
  }

  /// The passes' outcome, with these bars. Collective.
  Outcome outcome(const StatisticalContext &context, const Passes &passes) const;

  /// The same, but it falls short if the bars are above `tolerance`. `for_paths` says why the
  /// paths stopped.
  Outcome outcome(const StatisticalContext &context, const Passes &passes, double tolerance,
                  const std::string &for_paths) const;

private:
  std::string remedy(const Passes &passes, double tolerance, const std::string &for_paths) const;
  std::string place_of_largest(const StatisticalContext &context, const Passes &passes) const;
};

/// Columns of `sizes` times random signs, which depend only on the seed and each knot's id.
Matrix with_random_signs(const Skeleton &skeleton, const Vector &sizes, int n_columns,
                         std::uint32_t seed);

/// The mean square of each row of the first `n_columns`.
Vector mean_squares(const Matrix &samples, int n_columns);
} // namespace PDDSparse::internal
