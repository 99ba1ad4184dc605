// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Three solutions in space that go on in time side by side, on one mesh.

#include <pddsparse/evolution/error_control.h>
#include <pddsparse/evolution/ladder_of_steps.h>
#include <pddsparse/space/plan.h>
#include <pddsparse/space/track.h>

namespace PDDSparse::internal::space
{
/**
 * One takes whole steps, one half steps, and one is two degrees higher. Their gaps hold all errors
 * since t = 0. Every call is collective.
 */
class March
{
public:
  /// From t = 0. All must outlive it.
  March(const Task &task, Run &run, const Timeline &timeline, const Spaces &spaces, Course &course,
        ErrorControl &control);

  /// Takes one step, and returns it. Throws RunError if none converges.
  Step take_step();

  /// Both with the course.
  void save(Checkpoint &checkpoint, const Plan &plan) const;
  void restore(Checkpoint &checkpoint, const Course &saved);

  enum Kind
  {
    whole,
    halved,
    higher
  };
  std::array<Track, 3> tracks;
  std::array<TrackState, 3> states;
  /// The reference's so far, each by what may be left of it at the next output time.
  Roughness roughness;
  std::uint64_t n_steps = 0;

private:
  bool follow_data(const Step &step);
  std::optional<TrackState> try_whole_step(const Step &step);
  void accept(const Step &step, std::array<TrackState, 3> next);
  [[noreturn]] void give_up(const std::string &cause) const;

  const Task &task;
  const Timeline &timeline;
  Course &course;
  ErrorControl &control;
  LadderOfSteps ladder;
  std::vector<FaceExponents> exponents;
  double estimate = 0;
  double unseen_of_step = 0;
  int n_rejections = 0;
};
} // namespace PDDSparse::internal::space
