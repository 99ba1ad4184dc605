// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What a search of the whole domain finds in the data: on a lattice, or by an expression's ranges.

#include <pddsparse/problem/lattice.h>

namespace PDDSparse::internal
{
struct Jump
{
  Point point;
  /// The axis along which the data change.
  int axis;
};

/// A smaller step of the data, as a share of their size, is not looked into.
constexpr double least_relative_jump = 1e-5;

/// Between the points of a lattice. Collective.
std::vector<Jump> jumps_on_lattice(const Domain &domain, const Team &team, const Lattice &lattice,
                                   Lattice::Index index);

/// The coordinates on an axis at which several of them lie in a straight line.
Vector straight_lines_of(const std::vector<Jump> &jumps, const Box &box, int axis);

struct Findings
{
  /// Of the size of a term over the box, with what the lattice missed.
  double mean = 0;
  /// These are only of the operator.
  std::vector<Jump> diffusion_jumps;
  std::vector<Point> places_with_reaction;
};

/// In the source, or in the operator, whose mean is that of the reaction. Nothing if there is no
/// formula to search. Collective. Throws InputError on bad values.
std::optional<Findings> search_expressions(const Problem &problem, const Team &team,
                                           const Lattice &lattice, bool is_source,
                                           const QuadratureGoal &goal);
} // namespace PDDSparse::internal
