// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Chooses the squares, knots and cells of a statistical scheme.

#include <pddsparse/discretisation/difference.h>
#include <pddsparse/discretisation/figures.h>
#include <pddsparse/discretisation/unseen.h>
#include <pddsparse/statistical/knot_solve.h>

namespace PDDSparse::internal
{
/// Along a side, unless the user sets them.
constexpr unsigned fewest_first_knots = 6;

/// What interpolation and the subdomain solves cost in accuracy, whatever the kind of rows.
struct DiscretisationError
{
  ErrorMap bound;
  /// For each owned knot.
  Vector at_knots;
  Vector reference_at_knots;
  ReferenceFigures figures;
  double of_interpolation = 0;
  /// Of the subdomains: what a higher degree shows, what it might not, and both.
  double of_higher_degree = 0;
  std::optional<Unseen> unseen;
  double of_subdomains = 0;
  /// What to change, if the bound is above its target.
  std::string remedy;
};

struct KnotDiscretisation
{
  std::shared_ptr<const Skeleton> skeleton;
  std::shared_ptr<const Subdomains> subdomains;
  double seconds_to_factorise = 0;
  /// Both empty if nothing was to be chosen, and nothing to be estimated.
  std::optional<PatchwiseSolve> solve;
  std::optional<DiscretisationError> error;
  Operators operators;
  /// Whether the operators are kept for further loads, or come from the first.
  bool is_shared = false;

  /// Null unless they are.
  std::shared_ptr<Operators> shared_operators() const
  {
    if (!is_shared)
      return nullptr;
    auto result = std::make_shared<Operators>(operators);
    result->skeleton = skeleton;
    result->subdomains = subdomains;
    return result;
  }
};

/// With knots that crowd as the mesh's cells do. Collective.
std::shared_ptr<const Skeleton> make_skeleton(const std::shared_ptr<const Partition> &partition,
                                              const Mesh &mesh,
                                              const Skeleton::AdditionalData &data);

/**
 * Chooses the squares, knots and cells that the user left open, so that their error is below
 * `target`. Noise would drown that error in a Monte Carlo solution, so it is measured with
 * deterministic rows: a solve is repeated with a higher degree, and then with more knots.
 * Collective.
 */
KnotDiscretisation discretise(const Task &task, Run &run, double target);
} // namespace PDDSparse::internal
