// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Where walls or a drift keep the paths in a body from all ways out.

#include <pddsparse/solid/model.h>

namespace PDDSparse::internal::space
{
/// A point at which paths can leave.
struct WayOut
{
  Point3 at;
  /// As in Landscape::add_exit.
  double height = 0;
};

/// One of `points` from which no way through the body leads to an exit. All must lie inside.
/// Curved parts that are close count as joined.
std::optional<Point3> cut_off_point(const Model &model, const std::vector<Point3> &points,
                                    const std::vector<WayOut> &exits);

/// As Landscape::depth_of_trap, at one time and one level of u. Throws InputError.
double depth_of_trap(const Model &model, double time, double level,
                     const std::vector<WayOut> &exits);
} // namespace PDDSparse::internal::space
