// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The parts of a cell that lie inside the domain, and quadrature on them.

#include <pddsparse/geometry/domain.h>

namespace PDDSparse::internal
{
struct WeightedPoint
{
  Point point;
  double weight;
};

/// The part of a cell between two values of x, above one arc or level line and below another.
struct Slab
{
  struct Bound
  {
    /// Without one the bound is level, at `y`.
    const Arc *arc;
    double y;

    bool is_level() const { return arc == nullptr || arc->start()[1] == arc->end()[1]; }
    double at(const double x) const
    {
      return arc == nullptr ? y : arc->at(arc->parameter_at(0, x))[1];
    }
  };

  Interval range;
  Bound lower;
  Bound upper;

  static Slab of_box(const Box &box)
  {
    return {{box.lower[0], box.upper[0]}, {nullptr, box.lower[1]}, {nullptr, box.upper[1]}};
  }
  bool is_box() const { return lower.is_level() && upper.is_level(); }

  Interval heights(const double x) const
  {
    const double bottom = lower.at(x);
    return {bottom, std::max(bottom, upper.at(x))};
  }

  /// x and its derivative at `fraction` of the way. It follows the parameter of the steeper arc,
  /// in which the slab is smooth even where that arc is vertical.
  std::pair<double, double> abscissa(double fraction) const;

  /// The point at these fractions of the way along and up, with the area for each unit of theirs.
  WeightedPoint at(const Point &fractions) const
  {
    const auto [x, speed] = abscissa(fractions[0]);
    const Interval span = heights(x);
    return {{x, span.from + fractions[1] * (span.to - span.from)}, speed * (span.to - span.from)};
  }

  /// A point of the slab that is close to `point`.
  Point clamped(const Point &point) const;
};

/// A connected part of the domain in one cell and one zone.
struct Region
{
  std::vector<Slab> slabs;
  std::vector<ArcPiece> walls;
  Box box;
  int zone = 0;

  static Region of_box(const Box &box) { return {{Slab::of_box(box)}, {}, box}; }
  bool is_box() const { return slabs.size() == 1 && slabs[0].is_box(); }

  Point clamped(const Point &point) const;

  /// Has positive weights, at points inside, and is good for products of two polynomials.
  std::vector<WeightedPoint> quadrature(int degree) const;

  /// How many Gauss points serve a stretch of this size: fewer for a small share of the region.
  int n_points(int degree, double size, bool is_curved) const;
};

std::vector<Region> regions_in(const Domain &domain, const Box &cell);

/// The index of the region nearest to a point. If some are of `zone`, only those count.
std::size_t nearest_region(const std::vector<Region> &regions, const Point &point, int zone = -1);
} // namespace PDDSparse::internal
