// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Which points of a body hang together.

#include <pddsparse/solid/layout.h>

namespace PDDSparse::internal::space
{
/// One of `points` from which no way through the body leads to an anchor. All must lie inside.
/// Curved parts that are close count as joined.
std::optional<Point3> cut_off_point(const Body &body, const Layout &layout,
                                    const std::vector<Point3> &points,
                                    const std::vector<Point3> &anchors);
} // namespace PDDSparse::internal::space
