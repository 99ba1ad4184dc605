// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The interface of all solvers for the trace: the solution's values on the grid's lines.

#include <pddsparse/discretisation/discretisation.h>
#include <pddsparse/discretisation/outcome.h>

namespace PDDSparse::internal
{
/// How far an iteration goes.
enum class Effort
{
  /// As the user's limits say, or far enough for the tolerance.
  answer,
  /// Far enough to judge an answer by, whatever the user's limits.
  reference
};

/// What a solver is told of the problem, to know how far to go.
struct Aim
{
  const Settings &settings;
  double tolerance;
  /// Of the solution.
  double size;
  /// These two are as in Survey.
  double trapping;
  bool may_trap;
  /// The error that no iteration removes, and what floating conductors add to it.
  double rounding;
  double rounding_of_islands;
  /// If set, an answer's iteration stops at this share of the error of a zero trace.
  std::optional<double> reduction;
};

Aim aim_of(const Task &task);

/// A solution of a TraceSystem's S u = r.
struct Trace
{
  Vector values;
  /// Its seconds are this rank's, and hold the solver's set-up only for its first solve.
  Summary::Phase phase;
  /// The Residual reduction that would stop the iteration at the same point.
  double reduction = 0;
  /// A bound on what the iteration left undone, or zero if the solver does not measure that.
  double error = 0;
  /// What to change, if the iteration fell short of its aim.
  std::string remedy = {};
};

/// What a solver with knots has to say of this rank's: one for each owned unknown.
struct KnotReport
{
  std::vector<RowStatistics> rows;
  /// G with b = G u, and the global number of each local column, if they are to be written.
  Equations system;
  std::vector<std::int64_t> numbers;
};

/// Crude paths and a coarse space can underrate an error that is slow to escape. The data bound by
/// how much, and the iteration goes that much further.
inline double hidden_factor(const double trapping)
{
  // So much is within the iteration's own margins.
  constexpr double harmless_trapping = 30;
  return std::max(1., trapping / harmless_trapping);
}

/**
 * One pass, the Schur complement method, BDDC and the global solve are each one of these: made once
 * for a TraceSystem, which must outlive it, and then asked for the trace of any number of loads.
 * Making one and every call are collective.
 */
class TraceSolver
{
public:
  using Maker = std::function<std::unique_ptr<TraceSolver>(const Discretisation &)>;

  virtual ~TraceSolver() = default;

  /// Throws RunError if the iteration does not converge.
  virtual Trace solve(const Aim &aim, const Run &run, const Vector &right_hand_side,
                      const std::optional<Vector> &guess, Effort effort) = 0;

  /// What to add to a trace that leaves this defect of `right_hand_side`. It goes as far as a solve
  /// from that trace would.
  virtual Trace correction(const Aim &aim, const Run &run, const Vector &defect,
                           const Vector &right_hand_side, Effort effort) = 0;

  /// A solver for a reference solve on `finer`, if this one's work spares making one anew.
  virtual std::unique_ptr<TraceSolver> for_reference(const TraceSystem & /*finer*/) const
  {
    return nullptr;
  }
  /// Whether that is worth keeping this one for.
  virtual bool serves_reference() const { return false; }

  /// Nothing from a solver that has no knots.
  virtual std::optional<KnotReport> report(const Vector & /*trace*/, bool /*with_system*/) const
  {
    return {};
  }

  /// How many patches this rank has solved since it was last asked.
  virtual std::uint64_t take_patch_solves() { return 0; }
};
} // namespace PDDSparse::internal
