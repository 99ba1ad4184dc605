// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A few neighbouring squares, solved together.

#include <pddsparse/skeleton/skeleton.h>
#include <pddsparse/subdomain/subdomains.h>

namespace PDDSparse::internal
{
/// The squares of a patch as one Dirichlet problem, whose unknowns are the trace nodes inside it.
class JoinedSquares
{
public:
  struct Part
  {
    std::size_t square;
    /// Its trace nodes inside the patch, and their numbers among the unknowns.
    std::vector<int> nodes;
    std::vector<int> unknowns;
  };

  /// Leaves out the squares that are not in the domain.
  JoinedSquares(const Subdomains &subdomains, const Patch &patch);

  const std::vector<Part> &parts() const { return all_parts; }
  const std::vector<const TraceNode *> &unknowns() const { return inner; }
  int size() const { return static_cast<int>(inner.size()); }

  Matrix matrix() const;

  /// Sums over the squares what `of_square` gives for each one's trace.
  Vector assemble(const std::function<Vector(std::size_t square)> &of_square) const;

  /// Equal for patches whose matrices are equal because their squares share a factorisation.
  using Signature = std::vector<std::pair<const Matrix *, std::vector<int>>>;
  Signature signature() const;

private:
  const Subdomains *subdomains;
  std::vector<Part> all_parts;
  std::vector<const TraceNode *> inner;
};
} // namespace PDDSparse::internal
