// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Bounds an error by how far a function is from the conditions on the walls. That shows narrow
/// data there, and a layer that is too thin for the cells.

#include <pddsparse/discretisation/rough_data.h>
#include <pddsparse/subdomain/solution.h>

namespace PDDSparse::internal
{
/// The value and the gradient of v at some points of a cell.
using SolutionSamples = std::function<std::vector<Sample>(const std::vector<Point> &)>;

class WallMisfit
{
public:
  WallMisfit(const Survey &survey, const int degree) : survey(survey), degree(degree) {}

  /// Without `solution`: how far the data are from polynomials of the degree.
  UnseenError on(const Box &cell, const SolutionSamples &solution) const;

  /// How many square cells the walls in this one need, if u has a layer there.
  double n_cells_for_layers(const Box &cell) const;
  /// The width of the layer that reaction and drift imply. It may be infinite.
  double layer_width(const Point &point, const Point &normal) const;

private:
  struct WallPoints;

  UnseenError of_values(const ArcPiece &piece, const SolutionSamples &solution) const;
  UnseenError of_flux(const ArcPiece &piece, const Box &cell,
                      const SolutionSamples &solution) const;

  const Survey &survey;
  int degree;
};
} // namespace PDDSparse::internal
