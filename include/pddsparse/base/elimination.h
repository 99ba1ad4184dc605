// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A direct solver for a sum of small dense matrices, as finite elements give.

#include <pddsparse/base/dense.h>
#include <pddsparse/base/team.h>

namespace PDDSparse::internal
{
/// A dense matrix on some of the unknowns.
struct DenseBlock
{
  std::vector<int> unknowns;
  Matrix matrix;
};

/**
 * A multifrontal factorisation of a sum of blocks. It joins the two halves of the list, and each
 * half likewise, so blocks in the order of a space-filling curve give nested dissection.
 */
class Elimination
{
public:
  /// All unknowns are eliminated but those that are kept. With a team, its threads help.
  Elimination(std::vector<DenseBlock> blocks, const std::vector<bool> &is_kept,
              const Team *team = nullptr);

  /// The Schur complement, on the kept unknowns that any block has, in ascending order.
  DenseBlock take_remainder() { return std::move(remainder); }

  /// Moves a load to the kept unknowns. What it leaves on the others is for `extend`.
  void condense(Vector &load) const;

  /// Given the values of the kept unknowns in a condensed load, turns it into the solution.
  void extend(Vector &values) const;

private:
  struct Step
  {
    std::vector<int> inner;
    std::vector<int> outer;
    Factorisation inner_block;
    Matrix inner_from_outer;
    Matrix outer_from_inner;
  };

  /// With the number of original blocks that have each unknown.
  struct Part
  {
    DenseBlock block;
    std::vector<int> counts;
  };

  Part reduce(std::vector<DenseBlock> &blocks, std::size_t first, std::size_t end,
              std::size_t first_step, const Team *team);
  Part eliminate(const std::vector<Part> &parts, Step &step) const;

  /// The count at which an unknown is complete; never, for a kept one.
  std::vector<int> full_counts;
  /// Each after those of its halves.
  std::vector<Step> steps;
  DenseBlock remainder;
};
} // namespace PDDSparse::internal
