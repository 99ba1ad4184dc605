// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Adds cells for what an estimate from two meshes would miss. All calls are collective.

#include <pddsparse/discretisation/blind_spots.h>
#include <pddsparse/subdomain/cell_tree.h>
#include <pddsparse/subdomain/tensor_mesh.h>

namespace PDDSparse::internal
{
/// Adds lines at jumps of the data, and round the cells' blind spots.
void reveal_features(const BlindSpots &blind_spots, TensorMesh &mesh);

/// Splits cells at wells and jumps of g, at small holes, and round blind spots.
void reveal_features(const BlindSpots &blind_spots, CellTree &tree);

/// Whether these would change the mesh.
bool hides_features(const BlindSpots &blind_spots, const Mesh &mesh);

/// In the domain's tolerances: the narrowest cell of a quadtree that is split.
constexpr double narrowest_split = 300;
/// Cells stay well above the width within which the boundary snaps to their lines.
bool can_split(const Domain &domain, const CellTree &tree, const TreeCell &cell);

/// Splits the cells that any rank has packed. Returns whether there were any.
bool split_on_all_ranks(const Team &team, const Words &own_cells, CellTree &tree);
} // namespace PDDSparse::internal
