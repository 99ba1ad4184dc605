// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Dohrmann's BDDC, for squares and cubes.

#include <pddsparse/classical/preconditioners.h>

#include <memory>

namespace PDDSparse::internal
{
/// A coarse unknown of a part: the weighted mean of some of its unknowns.
struct Average
{
  std::vector<int> unknowns;
  /// Their sum is 1.
  Vector weights;
};

/// The Neumann problem of one part, with its coarse unknowns held.
struct ConstrainedPart
{
  /// From loads to values, with the coarse unknowns at zero.
  std::function<Vector(const Vector &)> inverse;
  /// Of least energy for each coarse unknown, and the same for the adjoint.
  Matrix basis;
  Matrix adjoint_basis;
  Matrix coarse_matrix;
};

/// By a dense factorisation, with Lagrange multipliers.
ConstrainedPart constrained(const Matrix &local, const std::vector<Average> &averages);

struct BddcPart
{
  /// Of its coarse unknowns.
  std::vector<std::uint64_t> ids;
  /// Equal parts may share one.
  std::shared_ptr<const ConstrainedPart> problem;
};

/// Collective.
InterfacePreconditioner make_bddc(const TraceSystem &system,
                                  const std::function<BddcPart(std::size_t part)> &describe);
} // namespace PDDSparse::internal
