// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The operator with constant coefficients along the axes that is nearest to that of a cube.

#include <pddsparse/cubes/tensor_element.h>

namespace PDDSparse::internal::space
{
class Separable
{
public:
  /// The element must outlive it.
  Separable(const TensorElement &element, const Form &form);

  /// Whether it is the form's own operator.
  bool is_exact() const { return exact; }
  Vector times(const Vector &dofs) const;
  /// With the held sides fixed, and perhaps the shared ones.
  FastInverse inverse(bool fixes_shared_sides) const;

  /// Of the form's matrix, from its terms that are not negative.
  const Vector &diagonal() const { return own_diagonal; }
  /// The same once the nodes that `inverse` solves for are eliminated. Beside flat cells it is far
  /// less.
  Vector condensed_diagonal(const FastInverse &inverse) const;
  /// At each node: the root of this operator's diagonal over that. Between two such factors, its
  /// inverse follows coefficients that vary.
  const Vector &scales() const { return own_scales; }
  /// About K at each node.
  Vector conductivities() const;

private:
  const TensorElement *element;
  bool exact = true;
  Point3 diffusion{};
  double reaction = 0;
  std::array<double, n_faces> transfers{};
  /// Along each axis. The first holds the reaction.
  std::array<Matrix, 3> stiffnesses;
  Vector own_diagonal;
  Vector own_scales;
};
} // namespace PDDSparse::internal::space
