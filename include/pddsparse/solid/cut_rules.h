// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Quadrature on the parts into which curved surfaces cut a box.

#include <pddsparse/solid/layout.h>

#include <map>

namespace PDDSparse::internal::space
{
struct Rule
{
  void add(const Rule &other);
  double measure() const;
  /// The point with the largest weight, which is well inside.
  const Point3 &middle() const;

  std::vector<Point3> points;
  Vector weights;
  /// Empty in a volume.
  std::vector<Point3> normals;
};

/// Gauss's rule on a box, which may be flat.
Rule gauss_rule_on(const Box3 &box, int n_points);

/// For each of the layout's surfaces, whether its level is positive.
using Signs = std::vector<bool>;

Signs signs_at(const Layout &layout, const Point3 &point);

struct CutRules
{
  /// Those outside the body may be left out, or not be whole.
  std::map<Signs, Rule> parts;
  /// By the number of a surface, and the signs on its negative side. Normals point away from that.
  std::map<std::pair<int, Signs>, Rule> surfaces;
};

/// For products of polynomials of that degree, to about that share of the box. A flat box has no
/// surfaces. Throws InputError if two surfaces meet.
CutRules cut_rules(const Body &body, const Layout &layout, const Box3 &box, int degree,
                   double accuracy);
} // namespace PDDSparse::internal::space
