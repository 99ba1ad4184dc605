// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Bounds the error on a cell whose data are too rough for its polynomials. Two degrees may both
/// step over a narrow well, and agree.

#include <pddsparse/problem/survey.h>

namespace PDDSparse::internal
{
/// What no comparison of degrees is sure to show.
struct UnseenError
{
  /// In one cell, and where.
  double local = 0;
  Point place = {0, 0};
  /// The cell's share of an error that reaches all of the domain.
  double global = 0;
  /// Along which finer cells would help.
  std::array<bool, 2> axes = {false, false};
  std::vector<Crossing> crossings = {};
  /// As `global`, but from a singularity, which finer cells would hardly lower.
  double singular = 0;
  /// Whether a drift carries the local error to all of the domain.
  bool spreads = false;

  /// The local errors add up if `adds`, and else the larger counts.
  void include(const UnseenError &other, bool adds);
};

/// u, and its slopes along x and y, at some points of a cell.
using SolutionValues = std::function<std::array<Vector, 3>(const std::vector<Point> &)>;

/**
 * The data are their interpolant, whose effect a higher degree shows, plus a rest. The elements get
 * the true integrals of the rest, so they are right far from it. Near it they miss its potential
 * within the spacing of their nodes. That is largest if the rest lies in rings round one point,
 * with its largest values inside, and this is the bound.
 */
class RoughData
{
public:
  RoughData(const Survey &survey, int degree, const QuadratureGoal &goal);

  /// Whether there is nothing to look for.
  bool is_idle() const;

  /// Along which axes the source's own samples show an error far above `error`, which spares a
  /// search.
  std::array<bool, 2> plainly_too_coarse(const Box &cell, double error) const;

  /// What rough coefficients do depends on u. Without it only their switches are found, and `local`
  /// is infinite if they are rough all over the cell.
  UnseenError on(const Box &cell, const SolutionValues &solution) const;

private:
  class Rest;

  UnseenError in(const Region &region, bool has_rough_operator,
                 const SolutionValues &solution) const;
  UnseenError with_operator(const Rest &rest, const SolutionValues &solution) const;

  const Survey &survey;
  int degree;
  QuadratureGoal goal;
  Matrix to_modes;
};
} // namespace PDDSparse::internal
