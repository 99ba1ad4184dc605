// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The region in which the equation holds, and the questions that can be asked of it.

#include <pddsparse/base/assert.h>
#include <pddsparse/geometry/arc.h>

#include <functional>
#include <memory>
#include <optional>

namespace PDDSparse::internal
{
struct BoundaryPoint
{
  Point point;
  /// Outward, of unit length.
  Point normal;
  int id;
  bool is_flux;
};

/// The stretch of an arc between two values of its parameter.
struct ArcPiece
{
  const Arc *arc;
  double from;
  double to;

  double parameter(const double fraction) const { return from + fraction * (to - from); }
  Point at(const double fraction) const
  {
    return arc->at(fraction == 1 ? to : parameter(fraction));
  }
};

/**
 * Every shape becomes this: closed loops of arcs, each monotone in x and y. Several threads may
 * ask at once.
 *
 * A boundary may touch a line or run along it. An arc's end within `tolerance()` of a line counts
 * as on it, and all answers follow from that one rule, so that they agree with each other.
 */
class Domain
{
public:
  struct Corner
  {
    /// The arcs that meet, and the angle inside between them.
    const Arc *before;
    const Arc *after;
    double angle;

    /// u may go as r to this power, or be smooth if it is a whole number.
    double exponent() const { return M_PI / angle / (before->is_flux == after->is_flux ? 1 : 2); }
  };

  /// The end of a wedge between two curves that touch. It was too thin for elements, and has been
  /// given to the zone on one side.
  struct Cusp
  {
    Point tip;
    /// Where the wedge now ends, and how wide it is there.
    Point end;
    double width;
    int zone_of_wedge;
    int zone_that_took_it;
    /// On the other side: a zone, or -1 for a wall.
    int other_zone;
    bool is_flux_wall;
  };

  /// What a domain has beside its walls.
  struct Interior
  {
    /// Whether it stands for the body that it sweeps round the y axis.
    bool is_revolved = false;
    /// Monotone arcs between zones, in each of which the data keep one formula.
    std::vector<Arc> interfaces = {};
    /// Empty if it has no zones.
    std::function<int(const Point &)> zone_at = {};
    std::vector<Cusp> cusps = {};
  };

  /// The grid will cover `box`. Throws std::invalid_argument if the arcs do not close.
  Domain(const std::vector<Arc> &arcs, const Box &box, bool is_rectangle = false);
  Domain(const std::vector<Arc> &arcs, const Box &box, Interior interior);
  Domain(const Domain &) = delete;
  Domain &operator=(const Domain &) = delete;
  ~Domain();

  const Box &bounding_box() const { return box; }
  /// Whether the domain is its box, with values given all round, and nothing that needs a quadtree.
  bool is_rectangle() const { return fills_box; }
  bool has_flux_walls() const { return n_flux_arcs > 0; }
  double tolerance() const { return closeness; }
  const std::vector<Arc> &arcs() const { return boundary; }
  const Interior &interior() const { return inside; }
  const std::vector<Arc> &interfaces() const { return inside.interfaces; }
  bool has_zones() const { return inside.zone_at != nullptr; }
  int zone_at(const Point &point) const { return has_zones() ? inside.zone_at(point) : 0; }
  /// Of a box that no interface cuts. Its middle could be a typed coordinate, and so on a switch.
  int zone_in(const Box &cell) const
  {
    return zone_at({cell.at(0, off_centre[0]), cell.at(1, off_centre[1])});
  }
  static constexpr Point off_centre = {0.4871, 0.5137};
  /// What a unit of area or length there stands for: the ring's length in a body of revolution.
  double measure_at(const Point &point) const
  {
    return inside.is_revolved ? 2 * M_PI * std::max(point[0], 0.) : 1;
  }
  /// Of the walls, each once, in ascending order.
  std::vector<int> ids() const;
  /// Wherever two arcs meet, smoothly or not.
  const std::vector<Corner> &corners() const { return joints; }
  /// The box of each outline, hole and island.
  const std::vector<Box> &loops() const { return loop_boxes; }

  std::size_t loop_number(const Arc &arc) const
  {
    PDDSPARSE_ASSERT(is_index(&arc - boundary.data(), boundary.size()));
    return loops_of_arcs[&arc - boundary.data()];
  }
  const Box &loop_of(const Arc &arc) const { return loop_boxes[loop_number(arc)]; }
  /// The box of all loops. That of a level set is larger.
  Box extent() const;
  double rough_area() const;
  /// For each arc, the loop that is the outline of its connected part.
  std::vector<std::size_t> parts_of_arcs() const;

  /// A point on the boundary may count as either inside or outside.
  bool contains(const Point &point) const;
  /// By more than the tolerance could blur.
  bool is_well_inside(const Point &point) const;
  /// A fixed wall is one with given values. If only these count, there must be one.
  BoundaryPoint closest_boundary_point(const Point &point, bool only_fixed = false) const;
  /// Infinite if there is none.
  double distance_to_fixed_wall(const Point &point) const;
  /// To the boundary, and positive inside.
  double clearance(const Point &point) const;
  /// The point itself, or one just inside the boundary: data mean nothing outside.
  Point pulled_inside(const Point &point) const;

  /// For a point that a user gave: itself, or the closest one of the boundary. Nothing if that is
  /// over `reach` and rounding away.
  std::optional<Point> point_inside_near(const Point &point, double reach = 0) const;
  /// The same, but it throws InputError, naming `key`.
  Point taken_in(const std::string &key, const Point &point, double reach = 0) const;

  /// The stretches of a line along `axis` that are inside, and not on the boundary. They end
  /// at interfaces too.
  std::vector<Interval> inside_intervals(int axis, double across, const Interval &range) const;

  /// The boundary of the part of the domain that lies in a box.
  std::vector<ArcPiece> pieces_in(const Box &cell) const;
  /// The interfaces in a box, less those that run along its sides, or within `sliver_share` of it
  /// from them. Rounding would spoil a thinner element.
  std::vector<ArcPiece> interfaces_in(const Box &cell, double sliver_share = thinnest_share) const;
  static constexpr double thinnest_share = 3e-8;
  std::vector<const Arc *> interfaces_near(const Box &cell) const;
  bool is_on_interface(const Point &point, double reach) const;
  bool overlaps(const Box &cell) const;
  /// Whether all of the box is in the domain. Walls may run along its sides.
  bool fills(const Box &cell) const;
  /// The side of the box along which a piece runs, or -1.
  int side_along(const Box &cell, const ArcPiece &piece) const;
  /// Whether any arc may reach into the box.
  bool is_near_boundary(const Box &cell) const { return !arcs_near(cell).empty(); }

  bool is_near_flux_wall(const Box &cell) const;

private:
  struct Index;

  std::vector<const Arc *> arcs_near(const Box &cell) const;
  std::vector<ArcPiece> clipped(const std::vector<const Arc *> &arcs, const Box &cell) const;
  /// -1 below a line across `axis`, 1 above it, and 0 on it.
  int side_of(const Point &point, int axis, double coordinate) const;
  void link();
  /// Rough ones, and negative for holes.
  std::vector<double> areas_of_loops() const;

  std::vector<Arc> boundary;
  Interior inside;
  Box box;
  bool fills_box;
  double closeness;
  std::vector<Corner> joints;
  std::vector<Box> loop_boxes;
  std::vector<std::size_t> loops_of_arcs;
  std::size_t n_flux_arcs = 0;
  std::unique_ptr<Index> index;
};

using DomainMaker = std::function<std::unique_ptr<Domain>()>;
} // namespace PDDSparse::internal
