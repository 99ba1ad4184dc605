// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The zeros of a smooth function in space.

#include <pddsparse/expression/enclosure.h>
#include <pddsparse/solid/datum.h>

namespace PDDSparse::internal::space
{
class Surface
{
public:
  /// What the level can do in a box. A slope is the change over half the box's width.
  struct Bounds
  {
    Range value;
    std::array<Range, 3> slopes;
  };

  /// Looks for it in that box.
  Surface(Datum level, const Box3 &box);

  const std::string &key() const { return level.key; }
  double value(const Point3 &point) const { return level.at(point); }
  Point3 gradient(const Point3 &point) const;
  /// They are sure for a formula, and from samples for a user's function.
  Bounds bounds(const Box3 &box) const { return bounds_of(level, box); }
  static Bounds bounds_of(const Datum &level, const Box3 &box);

  /// Some hundreds, spread over it. There are none if the level keeps its sign.
  const std::vector<Point3> &points() const { return found; }
  /// The least radius of curvature at one of them.
  double radius_at(const Point3 &point) const;
  /// To first order.
  double distance_to(const Point3 &point) const;
  /// By Newton's method, from a point nearby.
  Point3 projected(Point3 point) const;

private:
  void find_points(const Box3 &box);

  Datum level;
  /// Empty without a formula for it.
  std::vector<Expression> slopes;
  double length;
  std::vector<Point3> found;
};
} // namespace PDDSparse::internal::space
