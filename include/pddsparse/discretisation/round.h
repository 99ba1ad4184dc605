// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// One round of refinement for one pass and the classical solvers: two solves, and the error that
/// they show.

#include <pddsparse/discretisation/cusp_error.h>
#include <pddsparse/discretisation/difference.h>
#include <pddsparse/discretisation/trace_solver.h>
#include <pddsparse/discretisation/unseen.h>

namespace PDDSparse::internal
{
/// A discretisation with its solver.
struct Level
{
  std::shared_ptr<const Discretisation> discretisation;
  /// Null once no further solve can follow.
  std::shared_ptr<TraceSolver> solver;
};

/// One load's solve on a level.
struct LevelSolve
{
  /// `loaded` shares the level's factors. Collective.
  LevelSolve(const Task &task, const Run &run, const Level &level,
             const std::shared_ptr<const Subdomains> &loaded, const std::optional<Vector> &guess,
             Effort effort);

  LevelSolve(Trace trace, Solution solution)
    : trace(std::move(trace)), solution(std::move(solution))
  {
  }

  Trace trace;
  std::optional<Solution> solution;

private:
  /// Where the contrast of K would let rounding spoil the squares' own defects.
  void solve_by_corrections(const Task &task, const Run &run, const Level &level,
                            const std::shared_ptr<const Subdomains> &loaded, const Vector &guess,
                            Effort effort);
};

/// One round of refinement: an answer, a much better solve, and what they say of the error.
struct Round
{
  Level level;
  std::optional<LevelSolve> answer;
  std::optional<KnotReport> knots;
  Level reference_level;
  std::optional<LevelSolve> reference;
  /// In time: on the answer's cells, with steps of twice or half the length.
  std::optional<Solution> with_other_steps;

  /// The bound is the sum of what the two solves show, and of what they might not.
  ErrorMap shown;
  std::optional<Unseen> unseen;
  ErrorMap bound;
  /// The largest bound, and the part of it that is the iterations' own.
  double error = 0;
  double of_iterations = 0;

  /// What of a shift of the reference's trace by the tolerance a second solve failed to undo, and
  /// what a trap makes of rounding.
  double of_blindness = 0;
  CuspError of_cusps;

  /// Fills those. `earlier_error` is that of the round before. Collective.
  void judge(const Task &task, const Run &run, double target, double earlier_error);
  /// The answer with its error bars. It takes the round's solution away. Collective.
  Outcome outcome(const Task &task);
};
} // namespace PDDSparse::internal
