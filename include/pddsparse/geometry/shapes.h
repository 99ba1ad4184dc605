// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Makes a domain from what a user gave: one function for each kind of shape. All throw InputError,
/// naming the key or the file.

#include <pddsparse/geometry/contours.h>
#include <pddsparse/geometry/domain.h>
#include <pddsparse/settings.h>

#include <functional>

namespace PDDSparse::internal
{
/// The id of a side is its number.
std::unique_ptr<Domain> make_rectangle(const Box &box);

/// The outline, and then its holes. Sides are numbered as given, on through the holes.
std::unique_ptr<Domain> make_polygon(const std::vector<std::vector<Settings::Coordinates>> &rings,
                                     const std::string &key = "Domain/Vertices");

/// A domain known only by a function that is negative inside it.
struct ImplicitShape
{
  /// For messages.
  std::string key;
  Box box;
  LevelFunction level;
  /// Of a point on the boundary.
  std::function<int(const Point &)> id;
};

std::unique_ptr<Domain> make_implicit(const ImplicitShape &shape);

/// The curves on which a function changes its sign in a box. They may reach a little past it.
std::vector<Arc> zero_curves(const std::string &key, const LevelFunction &level, const Box &box);

/// Each run of straight arcs in line, with one id, becomes one arc.
std::vector<Arc> with_straight_runs_joined(const std::vector<Arc> &arcs);

/// A domain on the box of its arcs.
std::unique_ptr<Domain> make_from_arcs(const std::string &key, const std::vector<Arc> &arcs);
} // namespace PDDSparse::internal
