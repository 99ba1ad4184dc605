// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Traces smooth curves that are too close together for a lattice, such as the sides of a lens.

#include <pddsparse/geometry/contours.h>

namespace PDDSparse::internal
{
/// All contours in a box, by steps along each. Throws std::invalid_argument at a sharp corner.
std::vector<Contour> walk_contours(const LevelFunction &level, const Box &box);
} // namespace PDDSparse::internal
