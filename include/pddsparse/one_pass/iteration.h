// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The iteration of one pass, and when it stops.

#include <pddsparse/base/time_limit.h>
#include <pddsparse/one_pass/preconditioner.h>

namespace PDDSparse::internal::one_pass
{
struct IterationGoal
{
  /// For the error at any knot.
  double error;
  /// If set, it takes the place of that: the share of the error of a zero trace.
  std::optional<double> reduction;
  int most_iterations;
  /// Whether to end early if progress is slow.
  bool is_impatient;
  /// If not, GMRES goes without G^-1.
  bool is_multilevel;
};

struct IterationResult
{
  enum End
  {
    converged,
    /// GMRES has done what it can, but the true defect no longer falls.
    at_rounding,
    too_slow,
    out_of_time
  };

  End end = converged;
  int n_iterations = 0;
  /// A bound on the error that is left, and the goal as a reduction.
  double error = 0;
  double reduction = 0;
};

/// Improves `trace` by GMRES on the preconditioned flux defect. Between its cycles it measures the
/// true defect, and heeds the time limit and a request to stop. Collective.
IterationResult iterate(const TraceSystem &system, const PathPreconditioner &preconditioner,
                        const Vector &right_hand_side, const IterationGoal &goal,
                        const TimeLimit &time_limit, Vector &trace);
} // namespace PDDSparse::internal::one_pass
