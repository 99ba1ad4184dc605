// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Fast diagonalisation: the inverse of a sum of products of matrices along the three axes.

#include <pddsparse/base/point.h>
#include <pddsparse/base/tensor.h>

#include <memory>

namespace PDDSparse::internal::space
{
/// The eigenvectors of a stiffness matrix along one axis, with a mass matrix.
struct AxisModes
{
  /// They are zero at an end that is fixed. `length` is that of the axis.
  AxisModes(const Matrix &stiffness, const Matrix &mass, double length,
            const std::array<bool, 2> &is_fixed);

  Matrix vectors;
  Matrix transposed;
  Vector values;
  double length;
};

/// Of -k_x u_xx - k_y u_yy - k_z u_zz + gamma u. It takes n^4 operations for n^3 nodes.
class FastInverse
{
public:
  /// If nothing holds the level of u, a faint reaction does.
  FastInverse(std::array<std::shared_ptr<const AxisModes>, 3> modes, const Point3 &diffusion,
              double reaction);

  /// It ignores the load on fixed nodes, and is zero there.
  Vector solve(const Vector &load) const;

  std::array<std::shared_ptr<const AxisModes>, 3> modes;
  /// For each product of modes.
  Vector inverse_values;
};
} // namespace PDDSparse::internal::space
