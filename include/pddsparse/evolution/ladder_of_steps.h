// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Where the next step lies. Its length is a period's, or the user's, over a power of two, so that
/// factors serve many steps.

#include <pddsparse/evolution/course.h>
#include <pddsparse/evolution/timeline.h>

namespace PDDSparse::internal
{
/// A view of a position, which it changes.
class LadderOfSteps
{
public:
  LadderOfSteps(const Timeline &timeline, const std::optional<double> &given_step,
                Position &position)
    : timeline(timeline), given_step(given_step), position(position)
  {
  }

  const Period &period() const { return timeline.periods().at(position.period); }
  bool is_at_end_of_period() const { return position.done == n_longest_steps(); }
  double time() const { return time_at(position.done); }
  Step step() const;
  /// A sudden start leaves a spike, which each step divides by about 7 whatever its length. So the
  /// first step after a switch is taken in this many parts, and judged after the last.
  int n_parts() const { return is_in_parts() ? 1 << halvings_of_first_step : 1; }

  /// At t = 0.
  void start();
  /// With a step as near to the last one as may be.
  void enter_next_period();
  void take_step();

  /// False if the step is at the limit that rounding sets.
  bool shorten(int n_halvings);
  /// False if a step of twice the length would not fit the ladder here.
  bool lengthen();

private:
  static constexpr int halvings_of_first_step = 2;

  bool is_in_parts() const
  {
    return !given_step && position.done == 0 && period().start == period().sudden;
  }
  double n_longest_steps() const;
  double time_at(double done) const;

  const Timeline &timeline;
  const std::optional<double> &given_step;
  Position &position;
};
} // namespace PDDSparse::internal
