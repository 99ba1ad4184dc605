// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/discretisation/context.h>
#include <pddsparse/subdomain/solution.h>
#include <pddsparse/subdomain/subdomains.h>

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

  static ErrorMap zero(const Context &context, const Partition &partition);
  /// Takes in errors at points of one square, but for those next to a jump of g.
  void note(const Context &context, const Partition &partition, std::size_t square,
            const Vector &errors, const PointSet &points);

  /// One for each owned square whose error is that large.
  std::vector<Point> places_above(double error) const;

  /// Both collective.
  double largest(const Team &team) const;
  std::string place_of_largest(const Context &context) const;

  /// Keeps the larger of the two, square by square.
  void include(const ErrorMap &other);
  void add(double constant);
  void add(double factor, const ErrorMap &other);
};

/// For each probe, the larger of its own error and that of its square. Collective.
Vector probe_bounds(const Context &context, const Partition &partition, const ErrorMap &map);

/// Between two solutions on the same squares, away from jumps of g. Collective.
ErrorMap difference(const Context &context, const Solution &solution, const Solution &reference);

/// A bound on the error of `solution`, if the reference's cells at least halve it. Collective.
ErrorMap subdomain_error(const Context &context, const Solution &solution,
                         const Solution &reference);

/// What no refinement removes.
double rounding_error(const Context &context);

} // namespace PDDSparse::internal
