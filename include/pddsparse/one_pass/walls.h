// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The domain's boundary and its interfaces as paths see them: a few straight pieces in each
/// square.

#include <pddsparse/one_pass/knots.h>
#include <pddsparse/trajectory/spheres.h>

namespace PDDSparse::internal::one_pass
{
/// A straight piece of the boundary, with the domain on its left. Places are in sides of a square,
/// from the lower left corner of the grid.
struct Wall
{
  Point from;
  Point to;
  bool is_flux;
  /// alpha / k, in the same coordinates.
  double transfer;
  /// The diameter of its outline or hole.
  double size_of_loop;
  /// n . A n
  double spread;
  /// If it is an interface: the conductivities on its left and its right.
  Point conductivities = {0, 0};

  bool is_interface() const { return conductivities[0] > 0; }
};

/// The boundary and the interfaces of a square, in as few pieces as paths need. They keep the
/// square's edges on the same side as the true boundary does, so every knot is inside.
std::vector<Wall> walls_in(const Equation &equation, const Grid &grid, const Square &square);

/// Adds a patch's walls to a call, after the patch's openings. Places count from `origin`.
void add_walls(const std::vector<Wall> &walls, const Point &origin, trajectory::SpherePatch &patch,
               trajectory::SphereCall &call);

/// Its normal points to the left.
trajectory::Facet facet_between(const Point &from, const Point &to);
} // namespace PDDSparse::internal::one_pass
