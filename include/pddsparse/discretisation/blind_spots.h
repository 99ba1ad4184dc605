// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Places where a mesh cannot be trusted to see the data: narrow features, point sources, and
/// jumps of the boundary values g.

#include <pddsparse/base/polynomials.h>
#include <pddsparse/base/words.h>
#include <pddsparse/problem/survey.h>

namespace PDDSparse::internal
{
/// No continuous function is close to u at a jump of g. The tolerance holds from this share of the
/// domain's width on, and at all probes.
constexpr double jump_radius = 1e-3;

/// To the nearest point source, in units of its radius.
double distance_to_wells(const Problem &problem, const Point &point);
/// The same, or to a jump of g in units of `jump_radius`. The tolerance holds from 1 on.
double distance_to_singularities(const Problem &problem, const Point &point);

/// A cell close to one matters only by what it spreads to where the tolerance holds.
double weight_near_singularities(const Problem &problem, const Box &cell);

/// Finds features of opaque data that the survey saw and a cell's own points would miss. Two meshes
/// that both miss one would agree, and be wrong.
class BlindSpots
{
public:
  /// Which of the survey's data a mesh is known to see.
  enum class Seen
  {
    nothing,
    inherited,
    the_operator
  };

  BlindSpots(const Survey &survey, double target, int degree, Seen seen = Seen::nothing);

  const Survey &survey;

  /// Finer cells than this have as many quadrature points as the survey has there.
  static constexpr double least_lattice_points = 4;
  double n_lattice_points(const Box &cell) const;

  /// Whether the survey's values differ from the cell's own interpolant by far more than that
  /// interpolant's last modes would suggest.
  bool hides_data(const Box &cell) const;

  /// The same for g, or q and alpha, on a stretch of the boundary.
  bool hides_boundary_values(const ArcPiece &piece) const;

private:
  bool hides(const Box &cell, const Survey::Samples &samples) const;

  double target;
  std::vector<const Survey::Samples *> data;
  Vector points;
  LagrangeBasis basis;
  Factorisation to_modes;
};
} // namespace PDDSparse::internal
