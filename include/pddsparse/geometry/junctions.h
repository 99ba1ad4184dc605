// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The points at which interfaces meet each other or a wall, or turn sharply.

#include <pddsparse/geometry/domain.h>

namespace PDDSparse::internal
{
struct Junction
{
  struct Ray
  {
    /// Away from the junction, of unit length.
    Point direction;
    const Arc *arc;
    /// From this ray to the next, or -1 outside the domain.
    int zone;
  };

  Point at;
  /// Anticlockwise.
  std::vector<Ray> rays;
};

std::vector<Junction> junctions_of(const Domain &domain);

/// The tips of lenses, and other places where a smooth interface turns so tightly that it looks
/// like a corner from most cells.
std::vector<Point> hairpins_of(const Domain &domain);
} // namespace PDDSparse::internal
