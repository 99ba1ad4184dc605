// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The subdomains of `Elements = deal.II`. They tie a SquareProblem to its neighbours, and keep
/// deal.II's headers out of other files.

#include <pddsparse/subdomain/cell_tree.h>
#include <pddsparse/subdomain/tensor_mesh.h>

namespace PDDSparse::internal
{
/// The nodes on the square's edge are the trace.
std::unique_ptr<const Subdomain>
make_deal_ii_subdomain(const Problem &problem, const TensorMesh &mesh, const Square &square);

/// Whether no wall or interface cuts a square, and it takes no point source.
bool is_whole(const Problem &problem, const Grid &grid, const Square &square);

/// The trace is the tree's, so the neighbours may have cut elements. The square must be
/// whole.
std::unique_ptr<const Subdomain> make_deal_ii_subdomain(const Problem &problem,
                                                        const CellTree &tree, const Square &square);
} // namespace PDDSparse::internal
