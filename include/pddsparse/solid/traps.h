// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Where walls or a drift keep the paths in a body from all ways out.

#include <pddsparse/solid/model.h>

namespace PDDSparse::internal::space
{
/// One of `points` from which no way through the body leads to an exit. All must lie inside.
/// Curved parts that are close count as joined.
std::optional<Point3> cut_off_point(const Model &model, const std::vector<Point3> &points,
                                    const std::vector<Point3> &exits);

/// As Landscape::depth_of_trap, for a steady and linear model. Throws InputError.
double depth_of_trap(const Model &model, const std::vector<Point3> &exits);
} // namespace PDDSparse::internal::space
