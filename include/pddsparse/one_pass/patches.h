// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Prepares work for the kernel that walks paths. A patch is the two or four squares round a knot,
/// in which its paths stay.

#include <pddsparse/one_pass/coefficients.h>
#include <pddsparse/one_pass/walls.h>

namespace PDDSparse::internal::one_pass
{
/// Describes the patches of a grid in the plane to the kernel. Several threads may ask at once.
class Patches
{
public:
  /// Collective.
  explicit Patches(const Knots &knots);

  /// Adds those of an owned square's patches that are `selected`.
  void add(std::size_t square, const PatchChoice &selected, PatchCall &to) const;

private:
  void add_openings(const Patch &patch, const Point &origin, trajectory::SpherePatch &layout,
                    trajectory::SphereCall &call) const;
  std::vector<int> inner_knots(const Patch &patch) const;

  const Knots *knots;
  Coefficients coefficients;
  /// Of each of the partition's squares.
  std::vector<std::vector<Wall>> walls;
};
} // namespace PDDSparse::internal::one_pass
