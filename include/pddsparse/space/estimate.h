// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Bounds a solution's error, by a solution two degrees higher and by how well that meets the
/// walls.

#include <pddsparse/space/solution.h>

namespace PDDSparse::internal::space
{
/// The size of an error on each of the rank's cubes, and at the probes.
struct ErrorMap
{
  void add(double constant);
  void add(double factor, const ErrorMap &other);
  /// Both collective.
  double largest(const Team &team) const;
  std::string place_of_largest(const Team &team) const;

  Vector by_cube;
  /// Where on each cube it is largest.
  std::vector<Point3> places;
  /// On all ranks.
  Vector at_probes;
};

/// Between two solutions on the same space, where the tolerance holds. Collective.
ErrorMap difference(const Task &task, const Solution &a, const Solution &b);

/// For each face of a cube: the least s for which u may go as the distance to the power s from one
/// of its edges, or 1.
using FaceExponents = std::array<double, n_faces>;

/// Of the rank's cubes. Collective.
std::vector<FaceExponents> exponents_of(const Survey &survey, const Space &space);

struct Estimate
{
  /// `stage` is what the reference solves. Collective.
  Estimate(const Task &task, const Solution &answer, const Solution &reference, const Stage &stage);

  std::vector<FaceExponents> exponents;
  /// The least factor from a change by two degrees to an error.
  double error_per_change;
  ErrorMap bound;
};
} // namespace PDDSparse::internal::space
