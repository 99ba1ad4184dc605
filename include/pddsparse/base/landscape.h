// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// How hard it is for a path to leave a domain, against a drift. The plane is one layer of blocks.

#include <pddsparse/base/point.h>
#include <pddsparse/base/tensor.h>

#include <optional>

namespace PDDSparse::internal
{
/// Blocks that slope by the drift over the diffusion. Paths run downhill, and one that must climb a
/// height H to get out stays for about exp(H) times as long.
class Landscape
{
public:
  /// Ascending, along each axis. All blocks start outside the domain.
  explicit Landscape(std::array<Vector, 3> planes);

  int block_at(const Point3 &point) const;
  Box3 box_of(int block) const;

  /// One that seldom takes a path counts as so much higher than its block.
  void add_exit(int block, double height = 0);

  /// For each block: how far above it the lowest way to an exit rises. It is infinite if there is
  /// no way.
  Vector climbs() const;
  /// The highest finite climb, less what the blocks' size may have added to it.
  double depth_of_trap() const;

  /// Empty outside the domain.
  std::vector<std::optional<Point3>> slopes;

private:
  /// Calls `action(neighbour, rise from it to the block)`.
  template <typename Action>
  void for_each_way_to(int block, const Action &action) const;

  std::array<Vector, 3> planes;
  Index3 n;
  Vector heights_of_exits;
};

/// Over the size of u: what rounding errors grow to in a trap of that depth.
double rounding_in_trap(double depth);

/// What a user can do about one.
inline const char *const remedy_for_trap =
    "drift, poor conductors or insulated walls trap what enters, so that an error of that size "
    "leaves next to no defect; give values on a wall through which drift enters, or raise "
    "Tolerance";
} // namespace PDDSparse::internal
