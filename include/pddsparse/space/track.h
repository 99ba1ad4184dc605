// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A solution in space that goes on in time, step by step.

#include <pddsparse/evolution/timeline.h>
#include <pddsparse/space/newton.h>
#include <pddsparse/space/solution.h>

namespace PDDSparse::internal::space
{
/// Where a step has led, and what its last stage was.
struct TrackState
{
  Field u;
  /// Both are null before the first step.
  std::shared_ptr<const Field> base = nullptr;
  std::shared_ptr<const Loading> loading = nullptr;
  double time = 0;
  double rate = 0;
};

/// A step's own estimate: its largest size, and its mean over the cubes.
struct StepError
{
  double largest = 0;
  double mean = 0;
};

/// Takes the steps of evolution/sdirk.h on one space. Every call is collective.
class Track
{
public:
  Track(const Task &task, Run &run, std::shared_ptr<const Space> space, Effort effort);

  /// At t = 0. The first step takes the initial values at its quadrature points, and so has their
  /// true heat.
  TrackState start() const;
  /// Each stage may leave that error. Throws NoConvergence.
  TrackState advance(const TrackState &from, const Step &step, double error,
                     StepError *estimate = nullptr);

  Solution solution(const TrackState &state) const
  {
    return {task.model(), newton.space, state.u, state.time};
  }
  /// The state must outlive it.
  Stage last_stage(const TrackState &state) const
  {
    return {task.model(), *newton.space, *state.loading, state.time, state.rate, state.base.get()};
  }

  Newton newton;

private:
  std::vector<std::shared_ptr<const Loading>> loadings_for(const Step &step);
  /// With elements in place of the initial values.
  Field in_elements(Field field) const;

  const Task &task;
  /// Of the last stage's correction.
  double last_change;
  const Period *period_of_loading = nullptr;
  std::shared_ptr<const Loading> constant_loading;
};
} // namespace PDDSparse::internal::space
