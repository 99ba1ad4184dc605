// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Where a drift enters through a flux wall, it presses the paths against that wall, in a layer.
/// They slide along it, and where they come to rest a misfit of the flux acts on them for long.
/// Elements that do not resolve the layer then amplify their own rounding, differently for each
/// degree, so that two degrees may agree by chance.

#include <pddsparse/problem/equation.h>

namespace PDDSparse::internal
{
struct RestingPaths
{
  /// On the walls of a cell whose nodes have this spacing.
  RestingPaths(const Equation &equation, const Box &cell, double spacing);

  /// A misfit q changes u by up to q depth / K, without reaction and cooling. It is zero if the
  /// cell resolves the layer.
  double depth = 0;
  /// Whether paths slide here from both sides, so that those from all of the domain may.
  bool do_gather = false;
};
} // namespace PDDSparse::internal
