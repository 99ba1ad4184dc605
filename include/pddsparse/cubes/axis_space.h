// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Continuous polynomials on the cells along one side of a cube. A cube's functions are products of
/// three.

#include <pddsparse/base/polynomials.h>
#include <pddsparse/base/shared_cache.h>
#include <pddsparse/cubes/fast_inverse.h>

#include <optional>

namespace PDDSparse::internal::space
{
/// The functions at some points: a row for each point. Places count from the lower end.
struct AxisSampling
{
  int size() const { return static_cast<int>(points.size()); }

  Vector points;
  Vector weights;
  /// The values, and then the slopes.
  std::array<Matrix, 2> matrices;
  std::array<Matrix, 2> transposes;
};

class AxisSpace
{
public:
  /// The lines start at 0.
  AxisSpace(Vector lines, int degree);

  int n_cells() const { return static_cast<int>(lines.size()) - 1; }
  int size() const { return n_cells() * degree + 1; }
  int n_points_in_cell() const { return degree + 2; }

  AxisSampling at(const Vector &places) const;

  /// Of the stiffness, with each end fixed, or free with that alpha over k.
  using Ends = std::array<std::optional<double>, 2>;
  std::shared_ptr<const AxisModes> modes(const Ends &ends) const;

  const Vector lines;
  const int degree;
  /// Those of deal.II's FE_Q, and their functions' integrals.
  Vector nodes;
  Vector widths;
  AxisSampling gauss;
  std::array<AxisSampling, 2> at_ends;
  Matrix mass;
  Matrix stiffness;
  /// From values at the Gauss points to the best polynomial on each cell, at the nodes, times their
  /// widths in that cell.
  Matrix projection;

private:
  std::shared_ptr<const AxisModes> make_modes(const Ends &ends) const;

  LagrangeBasis basis;
  mutable SharedCache<Ends, std::shared_ptr<const AxisModes>> known_modes;
};

/// Sides with the same cells share a space, and so their cubes may share factors.
class AxisSpaces
{
public:
  explicit AxisSpaces(const int degree) : degree(degree) {}

  std::shared_ptr<const AxisSpace> of(const Vector &lines);

private:
  int degree;
  std::map<Vector, std::shared_ptr<const AxisSpace>> by_widths;
};
} // namespace PDDSparse::internal::space
