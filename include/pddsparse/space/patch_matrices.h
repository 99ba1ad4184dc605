// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The matrix S on the few cubes round an entity of the grid, which are its patch.

#include <pddsparse/base/words.h>
#include <pddsparse/space/linearisation.h>

#include <set>

namespace PDDSparse::internal::space
{
struct PatchMatrix
{
  /// The ids of the knots inside the patch, and of those on its outside.
  std::vector<std::uint64_t> inner;
  std::vector<std::uint64_t> outer;
  Matrix on_inner;
  /// A row for each inner knot. It is empty unless it was asked for.
  Matrix from_outer;
};

/// Each rank's own cubes' Schur complements, and those of its neighbours' that it needs.
class PatchMatrices
{
public:
  /// For the patches round these entities. Collective.
  PatchMatrices(const Linearisation &system, const std::vector<Entity> &entities);

  /// Several threads may ask.
  PatchMatrix round(const Entity &entity, bool with_outer) const;
  /// Equal for patches whose cubes share their solvers. It is empty if one is another rank's.
  std::vector<const void *> signature(const Entity &entity) const;

private:
  struct Foreign
  {
    std::vector<std::uint64_t> ids;
    Matrix matrix;
  };

  const Linearisation &system;
  std::map<Index3, Foreign> foreign;
};

/// Sends each of some cubes' owners a question, and returns its answers by cube. Collective.
std::map<Index3, Words> ask_owners(const Grid &grid, const std::set<Index3> &cubes,
                                   const std::function<Words(std::size_t own_cube)> &answer);
} // namespace PDDSparse::internal::space
