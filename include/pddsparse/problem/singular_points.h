// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// How singular u can be where interfaces meet or turn.

#include <pddsparse/problem/problem.h>

namespace PDDSparse::internal
{
struct SingularPoint
{
  Point at;
  /// u may go as the distance to this power, which is at most 1.
  double exponent;
};

/// One for each junction of the domain.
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
