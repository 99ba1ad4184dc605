// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Which strips of cells hold an error, and whether it lies at one of their ends.

#include <pddsparse/space/estimate.h>

namespace PDDSparse::internal::space
{
/// For each axis and each strip of cells across it: the most over its cells on all ranks.
struct Roughness
{
  struct Strip
  {
    /// About the error that finer cells along this axis would remove.
    double size = 0;
    /// How much of it shows at each end.
    Point at_ends = {0, 0};
    /// As FaceExponents.
    Point exponents = {1, 1};
  };

  Roughness() = default;
  /// From the reference's highest modes. Collective.
  Roughness(const Task &task, const Solution &reference,
            const std::vector<FaceExponents> &exponents);
  /// For cut cubes, from their errors. Collective.
  Roughness(const Space &space, const Estimate &estimate);

  /// Keeps the larger of the two.
  void include(double factor, const Roughness &other);
  double largest() const;

  std::array<std::vector<Strip>, 3> strips;

private:
  explicit Roughness(const Mesh &mesh);
  void note(int axis, int strip, const Strip &found);
  void share(const Team &team);
};
} // namespace PDDSparse::internal::space
