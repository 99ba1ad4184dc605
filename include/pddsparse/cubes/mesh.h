// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The planes between the cubes of a problem in space, and the lines between their cells.

#include <pddsparse/base/tensor.h>
#include <pddsparse/settings.h>
#include <pddsparse/solid/model.h>

namespace PDDSparse::internal::space
{
/// The keys of Decomposition, with no auto.
struct MeshKeys
{
  void record(Settings::Decomposition &keys) const;

  Index3 subdomains;
  int degree;
  int cells = 1;
  std::array<Vector, 3> extra_lines = {};
};

/**
 * Cubes, which may be oblong, end on the layout's planes. Each cube is a block of cells, whose
 * lines run through the whole box. With curved surfaces each cell is a cube of its own.
 */
struct Mesh
{
  Mesh(const Model &model, MeshKeys keys);

  Index3 n_cubes() const { return {n_strips(0), n_strips(1), n_strips(2)}; }
  int n_strips(const int axis) const { return static_cast<int>(planes[axis].size()) - 1; }
  bool has(const Index3 &cube) const
  {
    return is_index(cube[0], n_strips(0)) && is_index(cube[1], n_strips(1)) &&
           is_index(cube[2], n_strips(2));
  }
  Box3 box_of(const Index3 &cube) const;
  /// Of one strip of cubes, with its two planes.
  Vector lines_of(int axis, int strip) const;
  Index3 cube_at(const Point3 &point) const;

  MeshKeys keys;
  /// For each axis, in ascending order. The lines hold the planes.
  std::array<Vector, 3> planes;
  std::array<Vector, 3> lines;
};

} // namespace PDDSparse::internal::space
