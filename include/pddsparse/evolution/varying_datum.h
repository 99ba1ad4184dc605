// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A datum that depends on t or on u, and where it holds, in any dimension.

#include <pddsparse/problem/laws.h>

namespace PDDSparse::internal
{
/// Where a datum holds: in the domain, or on some of its walls.
struct Habitat
{
  /// Round all of it. It is flat along z for a problem in the plane.
  Box3 box;
  /// Whether it may reach into a box.
  std::function<bool(const Box3 &)> meets;
  /// A few of its points in a box or near it, with their walls.
  std::function<std::vector<Expression::Arguments>(const Box3 &)> places_in;
};

struct VaryingDatum
{
  std::string key;
  Laws::Role role;
  /// Null for a user's function. It must outlive this.
  const Expression *formula;
  Habitat habitat;
  /// For a user's function: its values at some points, or not a number.
  std::function<Vector(double time)> samples;
};

/// The problem and the entry must outlive it.
VaryingDatum varying_datum(const Laws::Entry &entry, const Problem &problem);
} // namespace PDDSparse::internal
