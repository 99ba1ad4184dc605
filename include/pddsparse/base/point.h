// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <array>
#include <string>

namespace PDDSparse::internal
{
using Point = std::array<double, 2>;

struct Box
{
  Point lower;
  Point upper;

  double width(const int axis) const { return upper[axis] - lower[axis]; }

  /// The coordinate at `fraction` of the way along an axis, exact at both ends.
  double at(const int axis, const double fraction) const
  {
    return fraction == 1 ? upper[axis] : lower[axis] + fraction * width(axis);
  }
};

/// The point with `along` on `axis`, and `across` on the other.
template <typename T>
std::array<T, 2> oriented(const int axis, const T along, const T across)
{
  return axis == 0 ? std::array<T, 2>{along, across} : std::array<T, 2>{across, along};
}

std::string point_text(const Point &point);
} // namespace PDDSparse::internal
