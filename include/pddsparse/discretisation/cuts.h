// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Cuts through cells that a check of the data or of the walls asks for.

#include <pddsparse/subdomain/mesh.h>

namespace PDDSparse::internal
{
struct Cut
{
  Box cell;
  /// A line runs through this point across each of `axes`. A quadtree quarters the cell instead.
  Point at;
  std::array<bool, 2> axes;
};

/// What a mesh of this kind can do about a cell.
class Cutter
{
public:
  Cutter(const Mesh &mesh, const Domain &domain);

  /// Along those of the axes on which it is wide enough. Nothing if that is none.
  std::vector<Cut> halving(const Box &cell, std::array<bool, 2> axes) const;
  /// Along those of the switches that are straight, if the mesh has lines.
  std::vector<Cut> along(const Box &cell, const std::vector<Crossing> &crossings) const;

  /// Into which these cut a cell.
  static std::vector<Box> parts(const Box &cell, const std::vector<Cut> &cuts);

private:
  bool has_lines;
  Point thinnest{};
};

/// Those of all ranks. Collective.
std::vector<Cut> all_cuts(const Team &team, const std::vector<Cut> &own);
} // namespace PDDSparse::internal
