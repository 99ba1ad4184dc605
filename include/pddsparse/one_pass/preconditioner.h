// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/discretisation/trace_solver.h>
#include <pddsparse/one_pass/g_cycle.h>
#include <pddsparse/one_pass/rows.h>
#include <pddsparse/one_pass/short_waves.h>

namespace PDDSparse::internal::one_pass
{
/// About the inverse of S: G^-1 W, and the short waves that paths miss. Every call is collective.
class Preconditioner
{
public:
  Preconditioner(const Knots &knots, Rows rows);

  /// From a flux defect at the owned knots to the error that causes it. Without `is_multilevel` it
  /// leaves out G^-1.
  Vector error_of(const Vector &defect, bool is_multilevel = true) const;

  const GCycle &g() const { return *cycle; }
  /// Of G and W, on this rank.
  std::size_t n_entries() const { return g().matrix().n_entries() + w.n_entries(); }
  /// For each owned knot; zero if its row is from a solve.
  const std::vector<std::uint32_t> &n_steps() const { return steps; }

private:
  Vector visits_to_knots() const;

  const Knots *knots;
  PackedRows w;
  std::vector<std::uint32_t> steps;
  ShortWaves short_waves;
  std::optional<GCycle> cycle;
};
} // namespace PDDSparse::internal::one_pass
