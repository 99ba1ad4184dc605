// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// How the tolerance at the output times is shared out among the steps, and what a failure teaches.

#include <pddsparse/base/time_limit.h>
#include <pddsparse/evolution/course.h>
#include <pddsparse/evolution/timeline.h>

namespace PDDSparse::internal
{
/**
 * These rules only aim at the tolerance; the tracks say whether it holds. An error soon after the
 * start or a switch is a thin layer, which spreads and fades. So it counts by its age over the age
 * that it has when it is next looked at.
 */
class ErrorControl
{
public:
  /// `rounding` gives the error that no step removes.
  ErrorControl(const Settings &settings, const TimeLimit &time_limit,
               std::function<double()> rounding, Course &course)
    : settings(settings), time_limit(time_limit), rounding(std::move(rounding)), course(course)
  {
  }

  /// What the tracks show at an output time.
  struct Errors
  {
    double of_cells;
    double of_steps;
    double total;
  };

  /// Of the tolerance, for the cells. The rest is for the steps.
  static constexpr double share_of_cells = 0.6;

  /// Of the Time limit. A new try takes longer than the last.
  static constexpr double time_share_for_restarts = 1. / 3;

  /// The user's, unless rounding rules that out.
  double tolerance() const;
  /// What an error of this step has faded to by the period's end, if it is a thin layer.
  static double fading_of(const Step &step);

  /// What a step's own estimate, the reference's roughness, and the data between samples may be.
  double for_step(const Step &step) const;
  double for_cells(const Step &step) const;
  double for_data() const;
  /// For the mean size of that estimate. After a failure it is no longer taken to fade.
  double for_mean(const Step &step) const;
  double for_iterations(const Step &step) const;
  /// How often to halve a step whose estimate is too large. `is_stubborn` says that a shorter first
  /// step has failed too.
  static int n_halvings(double estimate, double allowed, bool is_stubborn);
  /// Whether a step of twice the length is likely to pass.
  bool has_room(double estimate, const Step &step) const;
  /// The roughness that is allowed at any time.
  double for_joining() const;

  /// Whether a roughness is too large. One that refinement has failed to lower is left alone while
  /// it lasts.
  bool asks_for_cells(double roughness, const Step &step);

  /// After an output time at which the tolerance holds.
  void note_success(const Errors &errors);
  /// After one at which it does not. Returns whether to start again. Collective.
  bool note_failure(const Errors &errors, const Step &step, bool may_refine);

private:
  const Settings &settings;
  const TimeLimit &time_limit;
  std::function<double()> rounding;
  Course &course;
};
} // namespace PDDSparse::internal
