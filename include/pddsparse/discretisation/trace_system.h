// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The linear system that one pass and the classical solvers solve, in any dimension.

#include <pddsparse/discretisation/shared_unknowns.h>
#include <pddsparse/linear_system/stack.h>

namespace PDDSparse::internal
{
using Pieces = SharedUnknowns::Pieces;

/// S u = r, for the values u on a grid's lines or faces. S is a sum over the parts, which are
/// squares or cubes. Calls that take or give a Vector of all owned unknowns are collective.
class TraceSystem
{
public:
  virtual ~TraceSystem() = default;

  virtual const Team &team() const = 0;
  virtual const Stack &stack() const = 0;
  virtual const SharedUnknowns &unknowns() const = 0;
  virtual Owners owners() const = 0;
  virtual std::uint64_t owned_id(int unknown) const = 0;
  virtual bool is_symmetric() const = 0;
  /// If not, a sliver can have a load that is huge.
  virtual bool is_continuous() const = 0;
  virtual int dimension() const = 0;

  /// S u.
  virtual Vector apply(const Vector &values) const = 0;
  /// About that of S, and positive.
  virtual const Vector &diagonal() const = 0;

  /// This rank's.
  virtual std::size_t n_parts() const = 0;
  /// Of a part's unknowns, in the order of its matrix.
  virtual std::vector<std::uint64_t> ids(std::size_t part) const = 0;
  virtual Matrix local_matrix(std::size_t part) const = 0;
  virtual Matrix local_product(const std::size_t part, const Matrix &columns) const
  {
    return product(local_matrix(part), columns);
  }
  /// In proportion to these, the parts that meet at an unknown share it.
  virtual Vector stiffnesses(std::size_t part) const = 0;

  /// Runs `work` on each part's piece, side by side.
  Pieces for_each(Pieces pieces,
                  const std::function<Vector(std::size_t part, const Vector &)> &work) const
  {
    PDDSPARSE_ASSERT(pieces.size() == n_parts());
    team().on_threads(pieces.size(),
                      [&](const std::size_t part) { pieces[part] = work(part, pieces[part]); });
    return pieces;
  }
};

/// Some functions of a coarse space, on one part.
struct PartFunctions
{
  /// Neighbours share them.
  std::vector<std::uint64_t> ids;
  /// A row for each of the part's unknowns, and a column for each id.
  Matrix values;
};
} // namespace PDDSparse::internal
