// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Which cubes of a mesh the body reaches, what lies between them, and which rank owns each.

#include <pddsparse/base/halo.h>
#include <pddsparse/cubes/mesh.h>
#include <pddsparse/skeleton/curve.h>

namespace PDDSparse::internal::space
{
/// A vertex, an edge or a face of the grid.
struct Entity
{
  bool extends_along(const int axis) const { return (axes >> axis & 1) == 1; }
  /// The cubes round it run from this one up to `vertex`.
  Index3 first_cube() const
  {
    return {vertex[0] - (extends_along(0) ? 0 : 1), vertex[1] - (extends_along(1) ? 0 : 1),
            vertex[2] - (extends_along(2) ? 0 : 1)};
  }
  Index3 end_of_cubes() const { return {vertex[0] + 1, vertex[1] + 1, vertex[2] + 1}; }

  /// Its one, two or four corners.
  std::vector<Index3> vertices() const
  {
    std::vector<Index3> all;
    for_each_index(
        vertex,
        {vertex[0] + 1 + (axes & 1), vertex[1] + 1 + (axes >> 1 & 1), vertex[2] + 1 + (axes >> 2)},
        [&](const Index3 &corner) { all.push_back(corner); });
    return all;
  }

  /// Of a cube. Along each axis, 0 and 2 are its ends, and 1 is all between them.
  static Entity of(const Index3 &cube, const Index3 &place)
  {
    return {{cube[0] + place[0] / 2, cube[1] + place[1] / 2, cube[2] + place[2] / 2},
            place[0] % 2 + 2 * (place[1] % 2) + 4 * (place[2] % 2)};
  }
  static Entity face_of(const Index3 &cube, const int face)
  {
    return of(cube, shifted({1, 1, 1}, face / 2, face % 2 == 1 ? 1 : -1));
  }

  /// Its lowest.
  Index3 vertex;
  /// A bit for each along which it extends.
  int axes;
};

/// The first and the end of the nodes at such a place, in a lattice of `n`.
inline std::array<Index3, 2> nodes_at(const Index3 &place, const Index3 &n)
{
  std::array<Index3, 2> range{};
  for (int axis = 0; axis < 3; ++axis)
    for (int end = 0; end < 2; ++end)
      range[end][axis] = std::array{0, 1, n[axis] - 1, n[axis]}[place[axis] + end];
  return range;
}

inline Index3 beyond(const Index3 &cube, const int face)
{
  return shifted(cube, face / 2, face % 2 == 1 ? 1 : -1);
}

/// What is on one face of a cube, in a body without curved surfaces.
struct Side
{
  enum Kind
  {
    shared,
    held,
    flux
  };
  Kind kind;
  /// Of a wall.
  int id = 0;
};

class Grid
{
public:
  /// Collective. The model must outlive it. Throws InputError.
  Grid(const Model &model, Mesh mesh, const Team &team);

  const Model &model;
  const Mesh mesh;
  const Team &team;

  /// The rank's own, in the order of p4est's curve.
  const std::vector<Index3> &cubes() const { return owned; }
  /// Among those; -1 for any other.
  int index_of(const Index3 &cube) const;
  bool is_active(const Index3 &cube) const
  {
    return mesh.has(cube) && activity[place_in(mesh.n_cubes(), cube)];
  }
  int rank_of(const Index3 &cube) const { return curve.owner(cube); }
  Side side_of(const Index3 &cube, int face) const;
  /// Whether it is part of a wall with values.
  bool is_held(const Entity &entity) const;

  /// The trilinear function of one of an entity's vertices, at a point on it.
  double hat(const Index3 &vertex, const Entity &entity, const Point3 &point) const;

  /// The last of the active cubes round it.
  Index3 owner_of(const Entity &entity) const;
  /// An id names an entity, and an ordinal on it.
  static constexpr std::uint64_t n_ordinals = 1U << 22U;
  std::uint64_t id_of(const Entity &entity, int ordinal = 0) const;
  std::uint64_t id_of(const Index3 &cube) const { return id_of({cube, 7}); }
  Entity entity_of(std::uint64_t id) const;
  /// This must outlive them.
  Owners owners() const;

private:
  void check_contacts() const;

  std::vector<bool> activity;
  double n_active = 0;
  Curve<3> curve;
  std::vector<Index3> owned;
};
} // namespace PDDSparse::internal::space
