// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Where u is not smooth in a body: along edges of walls and materials, at jumps of g, and at
/// wells.

#include <pddsparse/solid/survey.h>

namespace PDDSparse::internal::space
{
/// The least s < 1 for which u can go as the distance to the power s from the line along an axis
/// through a point. It is 1 if there is none.
double exponent_at_edge(const Survey &survey, const Point3 &point, int axis);

/// No elements come close to u at a jump of g, or beside a well in a varying medium. So the
/// tolerance holds from a small distance on, and at all probes.
class Exclusions
{
public:
  /// Of the domain's largest width.
  static constexpr double radius_per_width = 0.01;

  Exclusions(const Survey &survey, double tolerance, const std::vector<Point3> &probes);

  /// Only those that a box comes close to.
  Exclusions near(const Box3 &box) const;
  bool empty() const { return spots.empty(); }
  bool excludes(const Point3 &point) const;
  /// An error in a part of a cell that is close to one matters only by what it spreads. This is
  /// about that share, if the error changes over that width.
  double weight(const Point3 &point, double width) const;

  /// Empty without jumps.
  std::string warning;

private:
  void add_jumps(const Survey &survey, double tolerance, int axis);

  std::vector<Box3> spots;
  double radius = 0;
};
} // namespace PDDSparse::internal::space
