// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The curves that boundaries are made of.

#include <pddsparse/base/point.h>

#include <limits>
#include <vector>

namespace PDDSparse::internal
{
/// A stretch of a boundary, with the domain on its left, or of an interface: a polynomial curve for
/// t from 0 to 1.
class Arc
{
public:
  /// Through `points`, which lie at FE_Q's nodes of t. Two points make a straight arc.
  Arc(const std::vector<Point> &points, int id);

  const Point &start() const { return ends[0]; }
  const Point &end() const { return ends[1]; }
  int id() const { return boundary_id; }
  bool is_straight() const { return powers.size() == 2; }
  double chord() const { return distance(start(), end()); }

  Point at(double t) const;
  Point velocity(double t) const;
  /// Outward, of unit length.
  Point normal(double t) const;

  /// At ascending parameters. A cut all but at an end or at the one before it is left out.
  std::vector<Arc> cut_at(const std::vector<double> &parameters) const;
  /// Between two parameters, however close.
  Arc part(double from, double to) const;
  /// The same curve, cut wherever x or y turns back.
  std::vector<Arc> monotone_parts() const;

  // These three are for monotone arcs.
  Box box() const { return Box{start(), start()}.including(end()); }
  /// The nearer end, if the arc does not get that far.
  double parameter_at(int axis, double coordinate) const;
  double closest_parameter(const Point &point) const;

  /// Whether the flux is given on it, and not the value.
  bool is_flux = false;
  /// The zone on its left. An interface has another on its right.
  int zone = 0;
  int zone_beyond = -1;

  /// The axis of a body of revolution is a flux wall with this id, and with no data.
  static constexpr int axis_id = std::numeric_limits<int>::min();
  bool is_axis() const { return boundary_id == axis_id; }

private:
  std::array<Point, 2> ends{};
  /// Of 2t - 1.
  std::vector<Point> powers;
  int boundary_id;
};

/// FE_Q's nodes on [0, 1] for a curve of this degree.
const std::vector<double> &arc_nodes(int degree);
constexpr int most_arc_degree = 10;
} // namespace PDDSparse::internal
