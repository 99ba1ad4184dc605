// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The one loop that solves, estimates the error and refines, for every scheme.

#include <pddsparse/discretisation/mesh_plan.h>
#include <pddsparse/discretisation/unseen.h>

namespace PDDSparse::internal
{
/// A round makes progress if it leaves less than this share of the error. It was chosen by trial.
constexpr double progress_share = 0.7;

/// A way to solve on a plan's present mesh, as the refinement loop sees it. Calls are collective.
class Trial
{
public:
  virtual ~Trial() = default;

  /// Solves, and returns a bound on the largest error.
  virtual double estimate(MeshPlan &plan) = 0;
  /// Prepares a finer solve. If there is none to be had, returns what the user should change.
  virtual std::string refine(MeshPlan &plan) = 0;
  /// Whether the last answer stays at hand through the next `estimate`, at the cost of its memory.
  virtual void keep_answer(bool is_wanted) = 0;
  /// Goes back to the last answer: after `refine`, or if it was kept and `estimate` threw.
  virtual void fall_back() = 0;
  /// Of the next solve, in a statistical scheme.
  virtual int n_knots_per_side() const { return 0; }
};

/// Solves and refines until the error is within the plan's target. If that cannot be, or takes more
/// than the memory or `time_share` of the time limit, it returns what the user should change.
/// Throws InputError if the first mesh does not fit, and OutOfMeans if there is no answer.
/// Collective.
std::string refine_to_target(MeshPlan &plan, Trial &trial, const Means &means,
                             double time_share = 1);

/// Refines the plan's cells for an error of `shown` that the reference shows, and for what it might
/// not. `worst_places` are as for MeshPlan::refine. False if that cannot be done. Collective.
bool refine_cells(MeshPlan &plan, const Solution &reference, double shown,
                  const std::vector<Point> &worst_places, const Unseen &unseen);
} // namespace PDDSparse::internal
