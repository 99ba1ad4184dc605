// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The looser tolerances that a statistical run meets on the way to the user's. They are those of
/// the earlier runs in its checkpoint, whose passes it must retrace to use their paths. If the
/// user's may be out of reach they are also ones of our own, so that there is an answer to give.

#include <pddsparse/statistical/knot_refinement.h>

#include <deque>

namespace PDDSparse::internal
{
/// What a scheme's passes start from.
struct Start
{
  KnotDiscretisation chosen;
  /// The rungs that it is good enough for, in descending order.
  Vector tolerances;
  /// A solution on any squares, for the first u0.
  std::optional<Solution> guess = {};
  /// So that the paths are independent of those that made the guess.
  std::uint32_t first_pass = 0;
};

/// Every call but the getters is collective.
class Ladder
{
public:
  Ladder(const Task &task, const Run &run);

  bool is_done() const { return rungs.empty(); }
  double next_tolerance() const { return rungs.at(0); }

  /// Takes the next rung, and as many after it as the discretisation serves.
  Start start_on(KnotDiscretisation chosen);
  /// What a scheme made of that start.
  void note(Outcome outcome);

  /// Whether there is an answer to give, if a worse one than was asked for.
  bool has_answer() const { return best.has_value(); }
  /// Ends the climb at that answer.
  void give_up(const std::string &remedy);
  Outcome take_answer();

private:
  void aim_at(double tolerance);
  void keep_if_better(Outcome outcome);
  void aim_lower();

  const Task &task;
  const Run &run;
  /// Whether the user's tolerance is approached through aims of our own.
  bool is_approached;
  double aim = 0;
  /// The earlier runs' tolerances that are above the aim, and then the aim.
  std::deque<double> rungs;
  /// Of the rung before, on the way to this aim.
  std::optional<Solution> guess;
  std::vector<Summary::Phase> phases;
  std::optional<Outcome> best;
};
} // namespace PDDSparse::internal
