// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The times at which steps must end, and what the data do between them.

#include <pddsparse/evolution/sampled_law.h>
#include <pddsparse/evolution/sweep.h>
#include <pddsparse/problem/survey.h>

namespace PDDSparse::internal
{
/// A stretch of time with no output time and no switch of the data inside.
struct Period
{
  double start;
  double end;
  /// The data are taken no later than this, which is before a switch at the end.
  double last;
  /// The latest switch up to its start, or zero.
  double sudden;
  /// The first output time from its end on, and that one's number.
  double horizon;
  std::size_t output;

  bool data_are_constant = true;
  bool operator_is_constant = true;

  bool ends_on_output() const { return end == horizon; }
};

struct Step
{
  /// As a fraction of the step, but not past a switch.
  double time_at(const double fraction) const
  {
    return std::min(period->last, fraction == 1 ? end : start + fraction * length);
  }
  /// One of `n` equal parts.
  Step part(const int k, const int n) const
  {
    return {period, start + k * length / n, k + 1 == n ? end : start + (k + 1) * length / n,
            length / n};
  }

  const Period *period;
  double start;
  double end;
  /// Their difference but for rounding. Equal steps have the very same.
  double length;
};

/// In ascending order, each once, with End.
Vector output_times_of(const Settings::Time &time);

/// Rough sizes, which tell what a change of a datum does to u.
struct Scales
{
  /// Collective.
  explicit Scales(const Survey &survey);
  /// With nothing in it yet.
  explicit Scales(const double length) : length(length) {}

  /// Takes in the least eigenvalue of K, and m, at a point.
  void include(double diffusion, double capacity);

  /// For each unit of a datum during a step, the change of u that is left when a thin layer has
  /// faded to that share, if v has that size.
  double influence(Laws::Role role, double step, double fading, double size) const;
  /// How far heat spreads in that time, where it is slowest.
  double diffusion_length(const double time) const { return std::sqrt(least_diffusivity * time); }

  double length;
  double least_diffusion = HUGE_VAL;
  double least_capacity = HUGE_VAL;
  double largest_capacity = 0;
  double least_diffusivity = HUGE_VAL;
};

class Timeline
{
public:
  /// The laws must outlive it. Throws InputError.
  Timeline(const Settings::Time &time, const Problem &problem, const Laws &laws);
  /// From the data that have t. u is `offset` plus v.
  Timeline(const Settings::Time &time, const std::vector<VaryingDatum> &data, double offset);

  const Vector &output_times() const { return outputs; }
  const std::vector<Period> &periods() const { return all; }

  /// Whether a step's own samples of the data miss nothing that moves u by more than `error`. See
  /// Scales::influence for the rest.
  bool is_followed(const Interval &step, const Scales &scales, double fading, double size,
                   double error) const;

private:
  void divide(std::vector<Interval> switches);

  double offset;
  Vector outputs;
  std::vector<std::pair<Laws::Role, Sweep>> formulas;
  std::vector<std::pair<Laws::Role, SampledLaw>> functions;
  std::vector<Period> all;
};

/// For Progress, as "t = 3 of 60, start 2".
std::string stage_in_time(double time, double end, int n_starts);
} // namespace PDDSparse::internal
