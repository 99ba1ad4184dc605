// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Cubes as paths see them: a few cells of constant coefficients, and flat tiles for curved
/// surfaces.

#include <pddsparse/space/linearisation.h>

namespace PDDSparse::internal::space
{
struct SketchCell
{
  Symmetric diffusion;
  Point3 drift;
  double reaction;
  /// The geometric mean of the diffusion, and the inverse of the length over which that changes by
  /// a factor of e.
  double conductivity;
  double rate_of_change;
};

/// A rectangle of a wall or an interface.
struct Tile
{
  enum Kind
  {
    absorbing,
    reflecting,
    interface
  };

  Kind kind;
  Point3 centre;
  /// Outward.
  Point3 normal;
  /// From the centre to the middles of two sides.
  std::array<Point3, 2> half_sides;
  double transfer = 0;
  /// Behind it, and for an interface beyond it.
  Point conductivities = {1, 1};
  bool is_curved = false;
};

/// It comes from the cube's linearised form, and so has the terms of time steps and of Newton's
/// method.
struct Sketch
{
  /// At a point of the cube or near it.
  const SketchCell &cell_at(const Box3 &box, const Point3 &point) const;

  int cells_per_side = 1;
  std::vector<SketchCell> cells;
  SketchCell mean{};
  std::vector<Tile> tiles;
  /// Of each face: alpha if it is a flux wall, and else -1.
  std::array<double, n_faces> transfers{};
  /// The ids of its entities that have knots.
  std::vector<std::uint64_t> entities;
};

/// Those of a rank's own cubes, and of the cubes round them.
class Sketches
{
public:
  /// Collective.
  explicit Sketches(const Linearisation &system);

  const Sketch &of(const Index3 &cube) const;
  /// Of a material in an own cube, near a point.
  double conductivity(std::size_t cube, int material, const Point3 &point) const;

  std::vector<Sketch> own;
  std::map<Index3, Sketch> foreign;

private:
  const Grid *grid;
  /// For an own cube that has several materials.
  std::vector<std::map<int, double>> by_material;
};
} // namespace PDDSparse::internal::space
