// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What an engineer reads off a solution in space: outflows, sources, energy and means, with error
/// bars.

#include <pddsparse/space/solution.h>
#include <pddsparse/summary.h>

namespace PDDSparse::internal::space
{
/// Integrals over the body or its walls.
struct Figures
{
  enum Kind
  {
    source,
    absorbed,
    stored,
    energy,
    heat,
    /// By material.
    volume,
    integral,
    /// By id.
    outflow,
    leaving
  };

  /// `stage` is what the solution solves. Collective.
  Figures(const Solution &solution, const Stage &stage);
  Figures() = default;

  double operator()(const Kind kind, const int number = 0) const
  {
    const auto entry = values.find({kind, number});
    return entry == values.end() ? 0 : entry->second;
  }

  /// Adds that multiple of the size of each difference.
  void add_gaps(double factor, const Figures &a, const Figures &b);

  std::map<std::pair<Kind, int>, double> values;
};

/// The integral of the heat of the initial values. Collective.
double initial_heat(const Model &model, const Space &space);

/// `unsettled` is the share of u that the iterations may have left. Returns the stored heat.
std::optional<Summary::Figure> report_figures(const Task &task, const Figures &figures,
                                              const Figures &errors, double unsettled,
                                              Summary &summary);

/// The least and the largest u of the materials that the summary lists. Its largest bar is theirs.
/// Collective.
void report_extremes(const Solution &solution, Summary &summary);
} // namespace PDDSparse::internal::space
