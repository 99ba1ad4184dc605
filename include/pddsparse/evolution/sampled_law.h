// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What a user's function does in time, as far as samples show.

#include <pddsparse/problem/laws.h>

#include <cmath>

namespace PDDSparse::internal
{
/// In [0, 1): the multiples of an irrational number are spread evenly.
inline double spread(const int k, const double irrational)
{
  return std::fmod(0.5 + k * irrational, 1.);
}

/// The function's values at some points, with uneven weights, at evenly spaced times.
class SampledLaw
{
public:
  /// How many points a datum should give.
  static constexpr int n_sampled_points = 24;

  SampledLaw(std::function<Vector(double time)> at_points, double end);

  /// The short intervals in which it jumps.
  std::vector<Interval> switches() const;
  /// Whether a polynomial through a few values misses no sample by much, or by more than `least`.
  bool is_followed(const Interval &span, double least) const;

private:
  double value_at(double time) const;

  std::function<Vector(double)> at_points;
  double end;
  Vector samples;
};
} // namespace PDDSparse::internal
