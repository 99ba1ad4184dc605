// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The planes and curved surfaces at which a body ends, or its data jump or kink.

#include <pddsparse/base/tensor.h>
#include <pddsparse/solid/body.h>
#include <pddsparse/solid/surface.h>

#include <set>

namespace PDDSparse::internal::space
{
class Layout
{
public:
  /// With the body's walls and materials. It must outlive this. Throws InputError.
  explicit Layout(const Body &body);

  enum class Need
  {
    /// Cubes end on its planes, and cut elements follow its surfaces.
    cubes,
    /// Cells end on its planes, and cut elements follow its surfaces.
    cells,
    /// The same two for data on walls, whose curves are not followed.
    cubes_on_walls,
    cells_on_walls
  };

  /// Throws InputError.
  void add(const Datum &datum, Need need);
  void add_lines_through(const Point3 &point);

  bool has_plane(int axis, double coordinate) const;
  /// Both kinds together.
  Vector planes_and_lines(int axis) const;

  /// For each axis, in ascending order, with the ends of the box.
  std::array<Vector, 3> planes;
  /// Those that only cells need.
  std::array<Vector, 3> lines;
  std::vector<Surface> surfaces;
  /// The keys of data on walls that switch on curves where no surface is.
  std::set<std::string> not_followed;

private:
  void add_region(const Datum &level);
  /// Nothing if it is known, or the datum does not change there.
  std::optional<Surface> new_surface(const Datum &datum, Expression level) const;
  void insert(int axis, double coordinate, Vector &list) const;

  const Body *body;
};

/// Adds a coordinate to an ascending list, unless one there is that close to it.
void insert_apart(double coordinate, double closeness, Vector &list);

/// Whether an ascending list has one that close.
bool has_near(const Vector &list, double coordinate, double closeness);
} // namespace PDDSparse::internal::space
