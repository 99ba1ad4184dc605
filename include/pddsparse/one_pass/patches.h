// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/one_pass/coefficients.h>
#include <pddsparse/one_pass/walls.h>

namespace PDDSparse::internal::one_pass
{
/// A facet of a patch that lies inside the domain. Paths that end on it give their weight to its
/// knots.
class Opening
{
public:
  explicit Opening(const int axis) : axis(axis) {}

  /// In ascending order. A knot of -1 stands for a wall with given values.
  void add(double place, int knot);

  /// The knots on either side of an exit, and the share of each.
  std::array<std::pair<int, double>, 2> shares(const trajectory::SphereJob &job,
                                               const trajectory::PathEnd &end) const;

private:
  int axis;
  Vector places;
  std::vector<int> knots;
};

/// Which knots a patch's tallies belong to.
struct PatchKnots
{
  Patch patch;
  std::vector<int> sources;
  /// Its first facets. The other absorbing ones are walls.
  std::vector<Opening> openings;
};

/// A call of the kernel, with a job for each knot of each of these patches, in order.
struct PatchCall
{
  trajectory::SphereCall call;
  std::vector<PatchKnots> patches;
};

/// Describes the patches of a grid in the plane to the kernel. Several threads may ask at once.
class Patches
{
public:
  /// Collective.
  explicit Patches(const Knots &knots);

  /// Adds those of an owned square's patches that are `selected`.
  void add(std::size_t square, const std::function<bool(const Patch &)> &selected,
           PatchCall &to) const;

private:
  void add_openings(int side, const Point &origin, PatchKnots &patch,
                    trajectory::SphereCall &call) const;
  std::vector<int> inner_knots(const Patch &patch) const;

  const Knots *knots;
  Coefficients coefficients;
  /// Of each of the partition's squares.
  std::vector<std::vector<Wall>> walls;
};
} // namespace PDDSparse::internal::one_pass
