// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Turns a flux defect on the grid's lines into the error that it causes, by what the paths found.

#include <pddsparse/one_pass/g_cycle.h>
#include <pddsparse/one_pass/rows.h>

namespace PDDSparse::internal::one_pass
{
/// What stands for G^-1.
enum class Inverse
{
  cycle,
  /// Every rank factorises all of G. Rows from solves can have either sign, and then defeat the
  /// cycle.
  factors
};

/// G^-1 W: the Green's function between the knots, as far as their rows know it. Every call is
/// collective.
class GreenFunction
{
public:
  GreenFunction(std::shared_ptr<const KnotSet> knots, Rows rows, Inverse inverse);

  const KnotSet &knots() const { return *points; }
  /// From a flux defect at the owned knots to the error that causes it. Without `is_multilevel` it
  /// leaves out G^-1.
  Vector apply(const Vector &defect, bool is_multilevel) const;

  const GCycle &g() const { return *cycle; }
  /// For each owned knot; zero if its row is from a solve.
  const std::vector<std::uint32_t> &n_steps() const { return steps; }

private:
  Vector visits_to_knots() const;

  std::shared_ptr<const KnotSet> points;
  PackedRows w;
  std::vector<std::uint32_t> steps;
  int n_sweeps = 1;
  std::optional<GCycle> cycle;
  /// Empty unless G is factorised.
  CoarseSolve direct_solve;
};
} // namespace PDDSparse::internal::one_pass
