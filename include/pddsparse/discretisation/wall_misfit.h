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
  UnseenError on_flux_walls(const Box &cell, const SolutionSamples &solution) const;

  /// Whether thin layers at walls with values are looked for. Lines follow one cheaply, as the
  /// usual refinement finds it, but square cells may not.
  bool watches_layers() const
  {
    return !survey.problem().domain().is_rectangle() &&
           survey.problem().equation().may_have_layers();
  }
  /// How many square cells the walls in this one need, if u has a layer there.
  double n_cells_for_layers(const Box &cell) const;

private:
  struct WallPoints;

  /// The width of the layer that reaction and drift imply. It may be infinite.
  double layer_width(const ArcPiece &piece) const;
  double spacing_in(const Box &cell) const
  {
    return std::max(cell.width(0), cell.width(1)) / (degree * degree);
  }
  UnseenError of_values(const ArcPiece &piece, const Box &cell,
                        const SolutionSamples &solution) const;
  UnseenError of_flux(const ArcPiece &piece, const Box &cell,
                      const SolutionSamples &solution) const;

  const Survey &survey;
  int degree;
};
} // namespace PDDSparse::internal
