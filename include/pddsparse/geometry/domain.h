// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/base/point.h>
#include <pddsparse/settings.h>

#include <memory>

namespace PDDSparse::internal
{
struct BoundaryPoint
{
  Point point;
  /// Outward, of unit length.
  Point normal;
  int id;
};

/// A shape on which to solve. Several threads may ask at once.
class Domain
{
public:
  virtual ~Domain() = default;

  virtual Box bounding_box() const = 0;

  /// The boundary counts as inside.
  virtual bool contains(const Point &point) const = 0;

  virtual BoundaryPoint closest_boundary_point(const Point &point) const = 0;
};

std::unique_ptr<Domain> make_domain(const Settings::Domain &settings);
} // namespace PDDSparse::internal
