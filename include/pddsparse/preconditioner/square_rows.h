// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A user's matrix, cut up by squares and sent to the ranks that have them. An entry that several
/// squares share is split evenly, so the squares' matrices add up to the user's.

#include <pddsparse/base/halo.h>
#include <pddsparse/base/sparse.h>
#include <pddsparse/preconditioner/square_layout.h>
#include <pddsparse/skeleton/partition.h>

namespace PDDSparse::internal
{
/// A row of the user's matrix, without its zeros.
struct NodeRow
{
  Node node;
  std::vector<Node> columns;
  Vector values;

  bool is_held() const { return columns.size() == 1; }
};

/// Lists are for the square's nodes, with x running fastest, and columns count in that way too.
struct SquareRows
{
  std::vector<SparseRow> rows;
  /// Whether the user's constraints hold it.
  std::vector<bool> is_held;
  /// One over the number of squares that have it.
  Vector shares;
  /// The rank that owns it in the user's vectors, and its place among that rank's own entries.
  std::vector<Halo::Ghost> origins;
};

/// For each of the partition's squares, from all ranks' own rows. Collective.
std::vector<SquareRows> rows_by_square(const SquareLayout &layout, const Partition &partition,
                                       std::vector<NodeRow> own_rows);
} // namespace PDDSparse::internal
