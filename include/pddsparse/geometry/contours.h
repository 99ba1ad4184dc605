// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Traces where a function of the plane is zero.

#include <pddsparse/base/point.h>

#include <functional>
#include <optional>
#include <vector>

namespace PDDSparse::internal
{
struct LevelFunction
{
  double operator()(const Point &point) const { return value(point); }

  std::function<double(const Point &)> value;
  /// The same for many points. `find_contours` needs it, and `make_implicit` makes it if it is
  /// empty.
  std::function<std::vector<double>(const std::vector<Point> &)> values = {};
  /// Empty unless it is a formula: whether it may be zero in a box. With a count, only where so
  /// many samples a side may not show that.
  std::function<bool(const Box &, std::optional<double> n_samples)> may_vanish = {};
};

/// A line through points where a function is zero, with the negative side on its left.
struct Contour
{
  std::vector<Point> points;
  /// Of the lattice that found it.
  double spacing;
  /// If not, both ends are just outside the box.
  bool is_closed = true;
};

/// The zero between a point where `level` is negative and one where it is not.
Point zero_between(const LevelFunction &level, const Point &inside, const Point &outside);

/**
 * All contours in a box, by marching squares. Loops too small for the lattice are found by
 * climbing to the function's local extrema, and by its ranges. Throws std::invalid_argument if one
 * is too thin, or if they `must_close` and the function is negative on the box's edge.
 */
std::vector<Contour> find_contours(const LevelFunction &level, const Box &box, bool must_close,
                                   int n_cells);

/// At least one on each contour in a box, however thin its loop, as far as the usual lattice and
/// the function's ranges show them.
std::vector<Point> zeros_on_all_contours(const LevelFunction &level, const Box &box);

/// Along each side of that lattice, as a rule.
constexpr int usual_lattice_cells = 640;
} // namespace PDDSparse::internal
