// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// How singular u can be where interfaces meet or turn.

#include <pddsparse/problem/problem.h>

#include <cmath>

namespace PDDSparse::internal
{
struct SingularPoint
{
  Point at;
  /// u may go as the distance to this power, which is at most 1.
  double exponent;
};

/// One for each junction and each hairpin of the domain.
class SingularPoints
{
public:
  /// Collective.
  SingularPoints(const Problem &problem, const Team &team);

  const std::vector<SingularPoint> &all() const { return points; }
  std::vector<SingularPoint> in(const Box &box) const;

private:
  /// By x.
  std::vector<SingularPoint> points;
};

/**
 * Junctions at which u is too steep for the smallest cells. The tolerance holds from `radius` on.
 * Closer in, the error grows with the exponent, and counts only as far as a change of the degree
 * may not show what it spreads.
 */
struct UnresolvedPoints
{
  /// For an error at a point, and for one anywhere in a cell. Neither is above 1.
  double weight_at(const Point &point) const { return weight_of({point, point}); }
  double weight_of(const Box &cell) const;
  /// The error at a point, over that at the radius.
  double growth_at(const Point &point) const { return 1 / std::sqrt(weight_at(point)); }

  /// By x.
  std::vector<SingularPoint> points;
  double radius = 0;
  /// About the spacing of the nodes there.
  double finest = 0;
};

/// A wedge of one material, in the coordinates that make its diffusion isotropic.
struct Sector
{
  double angle;
  double conductivity;
};

/// The lowest power of a solution on sectors that go all round a point, or 1 if that is lower.
double exponent_all_round(const std::vector<Sector> &sectors);
/// The same on sectors between two walls.
double exponent_between_walls(const std::vector<Sector> &sectors, bool is_first_flux,
                              bool is_last_flux);
} // namespace PDDSparse::internal
