// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Takes the tracks through time, on the steps and cells that their local errors ask for.

#include <pddsparse/evolution/error_control.h>
#include <pddsparse/evolution/ladder_of_steps.h>
#include <pddsparse/evolution/tracks.h>

namespace PDDSparse::internal
{
/// Counts the refinements that have not lowered an error.
class Patience
{
public:
  /// Whether to refine once more for this one.
  bool allows(double error);

private:
  double least = HUGE_VAL;
  int n_stalled = 0;
};

/// Every call but the getters is collective.
class March
{
public:
  /// Throws InputError.
  March(Workshop &shop, Course &course);

  /// From the initial values, with the cells that there are.
  void start();
  /// From the checkpoint's tracks, which are at the course's position.
  void resume(Checkpoint &checkpoint);

  /// The tracks after the next step, which is then `step()`. It may be called again, as after a
  /// refinement. Nothing if the squares have changed, so that it must start again. Throws RunError
  /// if no step serves.
  std::optional<Tracks> try_step();
  void accept(const Tracks &next);

  Step step() const { return ladder.step(); }
  double time() const { return ladder.time(); }
  /// An error after the step that was tried, which no track shows.
  double unseen() const;
  const Tracks &tracks() const { return accepted; }
  const HeatContent &heat_content() const { return *content; }
  /// Of the answer.
  std::uint64_t n_steps() const { return step_count; }

  const Timeline timeline;
  const Scales scales;
  ErrorControl control;
  MovingMesh mesh;
  const RoughStart rough_start;

private:
  void leave_last_step();
  void note_size(double size);
  void begin(const Step &step);
  bool data_are_followed(const Step &step, double error) const;
  /// Throws RunError if that is of no use.
  void shorten_after(const NoConvergence &failure);
  /// Each returns false if it has changed the step or the mesh instead.
  bool try_whole_step(const Step &step, Tracks &next);
  bool try_higher_degree(const Step &step, Patience &patience, Tracks &next);
  [[noreturn]] void give_up(const std::string &cause) const;

  Workshop &shop;
  Position &position;
  const std::optional<double> &given_step;
  LadderOfSteps ladder;
  Stepper stepper;
  std::optional<HeatContent> content;
  double size_of_content = 0;
  double spread_of_capacity = 1;
  Tracks accepted;
  /// Whether a step has been tried and not accepted, and how often its estimate was too large.
  bool is_under_way = false;
  int n_rejections = 0;
  /// Whether its estimate has passed, perhaps on cells that have since been refined.
  bool has_passed = false;
  /// Of the last step that was tried.
  double estimate = 0;
  double unseen_of_data = 0;
  /// Failures of Newton's method, and the time of the first of them.
  int n_failures = 0;
  double time_of_failure = 0;
  std::uint64_t step_count = 0;
};
} // namespace PDDSparse::internal
