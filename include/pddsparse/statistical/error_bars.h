// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The 95% error bars of a Monte Carlo answer: the rows' variances and biases, carried through the
/// inverse of G.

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
  /// What further passes on the defect would still change.
  double defect = 0;
  /// How much further the answer is from the deterministic solution than all of these allow.
  double unexplained = 0;

  /// Of the paths themselves, whatever its cause.
  double bias() const { return time_step + defect + unexplained; }
  /// The half-width of a 95% interval for what paths cause, with its margin.
  double of_paths() const;
  double bar() const { return of_paths() + iteration + discretisation; }
};

/// What a scheme knows of its error, beside what the tallies show. The lists are for the owned
/// knots.
struct KnownBiases
{
  explicit KnownBiases(const int n_knots) : of_tables(n_knots, 0.), of_defect(n_knots, 0.) {}

  /// Of each row.
  Vector of_tables;
  /// Of each value.
  Vector of_defect;
  /// A knot's discretisation error is at least this share of the largest on its square.
  double share_of_square = 0;
};

struct ErrorBars
{
  /// Collective.
  ErrorBars(const Task &task, const Passes &passes, const KnownBiases &known,
            const KrylovControl &control);

  /// For the owned knots, and for all probes.
  std::vector<PointError> at_knots;
  std::vector<PointError> at_probes;

  /// The deviation of the estimate of the time step's bias, over that of the solution.
  double bias_noise = 0;
  /// The largest noise between the knots or in the squares, over that at them.
  double between_knots = 1;
  /// The largest part of the distance to the deterministic solution that no estimate explains.
  double unexplained = 0;

  /// The largest bar of what paths cause, and of all that they do not.
  double of_paths = 0;
  double of_rest = 0;
  double of_iteration = 0;

  double total() const { return of_paths + of_rest; }

  /// The passes' outcome, with these bars. Collective.
  Outcome outcome(const Task &task, const Passes &passes) const;

  /// The same, but it falls short if the bars are above `tolerance`. `for_paths` says why the paths
  /// stopped.
  Outcome outcome(const Task &task, const Passes &passes, double tolerance,
                  const std::string &for_paths) const;

private:
  void propagate(const Task &task, const Passes &passes, const KnownBiases &known,
                 const KrylovControl &control);
  void add_discretisation(const Task &task, const Skeleton &skeleton,
                          const DiscretisationError &error, double share_of_square);
  void guard(const Skeleton &skeleton, const Vector &knot_values, const DiscretisationError &error);
  std::string remedy(const Passes &passes, double tolerance, const std::string &for_paths) const;
  std::string place_of_largest(const Task &task, const Passes &passes) const;
};

/// The sizes of a wavy error times `factor`, raised towards the largest on each square: its
/// estimate and the true error need not vanish at the same knots.
Vector envelope(const Skeleton &skeleton, Vector errors, double factor);
} // namespace PDDSparse::internal
