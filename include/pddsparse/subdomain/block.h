// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Factorises a rectangle of cells.

#include <pddsparse/base/shared_cache.h>
#include <pddsparse/subdomain/front.h>
#include <pddsparse/subdomain/tensor_mesh.h>

namespace PDDSparse::internal
{
/// A rectangle of cells.
struct Block
{
  /// For each axis, where each cell starts and how wide it is.
  std::array<Vector, 2> starts;
  std::array<Vector, 2> widths;
};

/// The cells of the squares from `lower` on.
Block block_of(const TensorMesh &mesh, const Square &lower,
               const std::array<int, 2> &n_squares = {1, 1});

/// Factorises blocks by nested dissection. Several threads may use one.
class Dissection
{
public:
  Dissection(const Problem &problem, const TensorMesh &mesh) : problem(&problem), mesh(&mesh) {}

  Condensed factorise(const Block &block);

  /// The load at all nodes, not yet condensed.
  Matrix load(const Block &block) const;

private:
  Condensed factorise_anew(const Block &block);

  const Problem *problem;
  const TensorMesh *mesh;
  SharedCache<std::array<Vector, 2>, Condensed> by_widths;
};
} // namespace PDDSparse::internal
