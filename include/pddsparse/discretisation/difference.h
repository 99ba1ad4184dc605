// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Estimates a solution's error by comparing it with a better one.

#include <pddsparse/problem/survey.h>
#include <pddsparse/subdomain/solution.h>

namespace PDDSparse::internal
{
/// The size of an error on each owned square, and at the probes.
struct ErrorMap
{
  Vector by_square;
  /// Where on each square it is largest.
  std::vector<Point> places;
  /// On all ranks.
  Vector at_probes;

  static ErrorMap zero(const Partition &partition, std::size_t n_probes = 0);
  /// Takes in errors at points of one square, but for those next to a jump of g or a well.
  void note(const Subdomains &subdomains, std::size_t square, const Vector &errors,
            const PointSet &points);

  /// One for each owned square whose error is that large.
  std::vector<Point> places_above(double error) const;

  /// Both collective.
  double largest(const Team &team) const;
  std::string place_of_largest(const Team &team, const std::vector<Point> &probes) const;

  /// Keeps the larger of the two, square by square.
  void include(const ErrorMap &other);
  void add(double constant);
  void add(double factor, const ErrorMap &other);
};

/// For each probe, the larger of its own error and that of its square. Collective.
Vector probe_bounds(const std::vector<Point> &probes, const Partition &partition,
                    const ErrorMap &map);

/// Between two solutions on the same squares, away from jumps of g and wells. Collective.
ErrorMap difference(const Solution &solution, const Solution &reference,
                    const std::vector<Point> &probes);

/// The least factor on the change that two more degrees make. Where u goes as r^s, the error
/// spreads far, and falls only as about the power 3s of the degree. Each junction counts by its
/// squared misfit, as it does in the energy. Collective.
double error_per_change_from_junctions(const Survey &survey, const Solution &solution);

/// A bound on the error of `solution`, from a reference that is two degrees higher, if both see the
/// data. `noise` is what their iterations may have left. Collective.
ErrorMap subdomain_error(const Survey &survey, const Solution &solution, const Solution &reference,
                         const std::vector<Point> &probes, double noise = 0);

/// What no refinement removes.
double rounding_error(const Survey &survey);
/// What rounding may do to the level of a good conductor that only poor ones hold in place.
double rounding_of_islands(const Survey &survey);

} // namespace PDDSparse::internal
