// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/skeleton/partition.h>
#include <pddsparse/subdomain/front.h>
#include <pddsparse/subdomain/mesh.h>

namespace PDDSparse::internal
{
/// The Dirichlet problems of a rank's squares, assembled and factorised. With constant
/// coefficients, equal squares and equal parts of them share one factorisation.
class Subdomains
{
public:
  struct AdditionalData
  {
    /// Also the squares of other ranks that this rank's patches cover.
    bool with_neighbours = true;
    /// Squares past this many bytes are factorised again for each solve.
    double memory_budget = 2e9;
  };

  /// Collective.
  Subdomains(const Problem &problem, const Mesh &mesh, std::shared_ptr<const Partition> partition,
             const AdditionalData &data);

  const Problem &problem() const { return *equation; }
  const Mesh &mesh() const { return cells; }
  const std::shared_ptr<const Partition> &partition() const { return squares; }

  /// Squares are named by their index in the partition.
  std::size_t size() const { return locals.size(); }
  Perimeter perimeter(int square) const;
  const std::shared_ptr<const Matrix> &schur_complement(const int square) const
  {
    return locals[square].condensed.schur_complement;
  }
  Vector condensed_load(const int square) const
  {
    return perimeter(square).read(locals[square].load);
  }

  /// g at the nodes of one side of a square, which must lie on the boundary.
  Vector boundary_values(int square, int side) const;

  /// The values at all nodes, from those on the perimeter.
  Matrix solve(int square, const Vector &perimeter_values, bool with_source = true) const;

private:
  struct Local
  {
    Condensed condensed;
    Matrix load;
  };

  const Problem *equation;
  Mesh cells;
  std::shared_ptr<const Partition> squares;
  std::vector<Local> locals;
};
} // namespace PDDSparse::internal
