// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A mesh whose squares take their equations from a user's matrix, and not from elements of ours.

#include <pddsparse/preconditioner/square_rows.h>
#include <pddsparse/subdomain/assembled_subdomain.h>

namespace PDDSparse::internal
{
/**
 * Its subdomains are AssembledSubdomains with no load. They eliminate the nodes on the walls too,
 * but for one that is not held and ends a line of the grid: two squares share that, so it is a knot
 * of that line.
 */
class MatrixMesh : public TensorMesh
{
public:
  /// `rows` is for each of the partition's squares. Squares can be built only for as long as it
  /// lives.
  MatrixMesh(const TensorMesh &cells, const Partition &partition,
             const std::shared_ptr<const std::vector<SquareRows>> &rows)
    : TensorMesh(cells), partition(&partition), rows(rows)
  {
  }

  Builder builder(const Problem &problem, Settings::Elements elements) const override;

private:
  const Partition *partition;
  std::weak_ptr<const std::vector<SquareRows>> rows;
};
} // namespace PDDSparse::internal
