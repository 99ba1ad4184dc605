// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Checks each cell for what a comparison of two degrees may not show, before and after a solve.

#include <pddsparse/discretisation/cuts.h>
#include <pddsparse/discretisation/difference.h>

namespace PDDSparse::internal
{
/// Asks for cuts, round after round, until the data as such leave an error within `target`, or
/// `cut` declines them. Collective.
void cut_to_data(const Survey &survey, const Mesh &mesh, double target,
                 const std::function<bool(const std::vector<Cut> &)> &cut);

/// The error that rough data and the walls' conditions show in a solution.
class Unseen
{
public:
  /// Collective.
  Unseen(const Survey &survey, const Solution &solution, const std::vector<Point> &probes,
         double target);

  ErrorMap bound;
  /// Over all ranks.
  double largest = 0;
  /// This rank's, for a bound within the target.
  std::vector<Cut> cuts;

  /// What to tell the user if the walls' misfit may come from a layer that no quadtree can follow.
  /// Collective.
  std::string remedy_for_layers(const Team &team) const;

private:
  double n_cells_for_layers = 0;
};
} // namespace PDDSparse::internal
