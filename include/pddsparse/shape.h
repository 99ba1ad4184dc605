// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A domain that you describe in C++.

#include <deal.II/base/bounding_box.h>
#include <deal.II/base/point.h>

namespace PDDSparse
{
/**
 * A domain of the user's own, given through Functions::shape. The solver traces its boundary once,
 * when it is constructed, on one thread. It asks about points slightly outside the box too.
 */
template <int dim>
class Shape
{
public:
  struct BoundaryPoint
  {
    dealii::Point<dim> point;
    /// Outward, of unit length. The solver takes its own from the traced boundary.
    dealii::Tensor<1, dim> normal;
    /// The `id` of the boundary values.
    int id = 0;
  };

  virtual ~Shape() = default;

  /// The grid of squares covers this.
  virtual dealii::BoundingBox<dim> bounding_box() const = 0;
  virtual bool contains(const dealii::Point<dim> &point) const = 0;
  virtual BoundaryPoint closest_boundary_point(const dealii::Point<dim> &point) const = 0;
};
} // namespace PDDSparse
