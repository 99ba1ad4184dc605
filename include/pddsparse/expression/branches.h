// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// An expression in the coordinates as smooth formulas, and the curves or surfaces between which
/// each holds.

#include <pddsparse/expression/expression.h>

#include <set>
#include <tuple>

namespace PDDSparse::internal
{
/// The formula that holds round a point: without switches, and with the values there of the fields
/// that are constant on cells. It goes on smoothly past the place where it holds. Switches that
/// depend on another variable stay, here and below.
template <std::size_t dim = 2>
Expression branch_at(const Expression &expression, const PointIn<dim> &point);

/// The points p with normal . p = offset.
template <std::size_t dim>
struct Flat
{
  PointIn<dim> normal;
  double offset;

  bool operator<(const Flat &other) const
  {
    return std::tie(normal, offset) < std::tie(other.normal, other.offset);
  }
};

using StraightLine = Flat<2>;

/// Curves that hold some set of the plane, or surfaces in space. They may hold more.
template <std::size_t dim>
struct BordersIn
{
  std::set<Flat<dim>> lines;
  /// The zeros of each.
  std::vector<Expression> levels;
};

using Borders = BordersIn<2>;

/**
 * Where an expression changes its branch in a box, and with `with_zeros` also its sign. Each curve
 * is solved for as far as the formula allows. So the two sides of a thin layer become two curves,
 * and so do two that cross or make a corner. Throws std::invalid_argument if there are too many.
 */
template <std::size_t dim = 2>
BordersIn<dim> borders_of(const Expression &expression, const BoxIn<dim> &box, bool with_zeros);
} // namespace PDDSparse::internal
