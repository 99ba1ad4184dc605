// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Solves a stage by corrections from its true residual. For a nonlinear one that is Newton's
/// method.

#include <pddsparse/space/linearisation.h>
#include <pddsparse/space/task.h>

namespace PDDSparse::internal::space
{
/// A linearisation with its solver.
struct Level
{
  std::shared_ptr<Linearisation> system;
  std::shared_ptr<TraceSolver> solver;
  /// That whose paths the solver uses, if they are not its own.
  std::shared_ptr<const Level> lower;
};

/// What the solves have cost.
struct Work
{
  /// Its iterations are those of the last stage.
  Summary::Phase phase;
  std::uint64_t n_solves = 0;
  std::uint64_t n_factorisations = 0;
};

/// It keeps its level for as long as that serves. Every call is collective.
class Newton
{
public:
  Newton(const Task &task, Run &run, std::shared_ptr<const Space> space, const Effort effort)
    : space(std::move(space)), task(task), run(run), effort(effort)
  {
  }

  struct Goal
  {
    /// That may be left in u.
    double error;
    /// About the size of the change that u needs.
    double expected;
    /// If set, it is enough to leave this share of that change.
    double share = 0;
  };

  struct Result
  {
    /// A bound on what is left, and the first correction's size.
    double error;
    double change;
    /// What to change, if the error is above the goal.
    std::string remedy = {};
  };

  /// `u` is the guess. Throws NoConvergence.
  Result solve(const Stage &stage, Field &u, const Goal &goal);

  const std::shared_ptr<const Space> space;
  std::shared_ptr<const Level> level;
  /// If set, a new level takes its paths. It must be of a lower degree, on the same grid.
  std::shared_ptr<const Level> lower;
  Work work;

private:
  struct Correction
  {
    Field field;
    double size;
    double error;
    std::string remedy;
  };

  void linearise(const Stage &stage, const Field &u);
  Correction correction(const std::vector<Vector> &residual, double reduction);
  double reduction_for(double error, double expected) const;
  Correction newton_correction(const std::vector<Vector> &residual);
  /// As Survey::gain_of_imbalance, where it matters.
  double gain() const;
  double least_reduction_of_pass() const;
  Result solve_linear(const Stage &stage, Field &u, const Goal &goal);
  Result iterate(const Stage &stage, Field &u, const Goal &goal);

  const Task &task;
  Run &run;
  Effort effort;
};

/// The error that rounding leaves in a solution of that size, beside a level of u.
double rounding_error(const Survey &survey, double size);
} // namespace PDDSparse::internal::space
