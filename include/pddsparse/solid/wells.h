// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Point sources in space. Their singular part is taken out of u, and the elements find the rest.

#include <pddsparse/solid/layout.h>
#include <pddsparse/solid/medium.h>

namespace PDDSparse::internal::space
{
/// The singular part of u at some points.
struct WellField
{
  Vector values;
  Components gradient;
  /// K grad u for the diffusion that each well has round itself. Its divergence is the wells'
  /// rates.
  Components flow;
};

/**
 * Round a well, u goes as its rate over the distance in the metric of K. That holds on flat walls,
 * edges and interfaces too, since no flow crosses a plane through the well.
 */
class Wells
{
public:
  Wells() = default;
  /// From Point sources. Throws InputError.
  Wells(const std::string &typed, const Scope &scope, const Body &body, const Layout &layout,
        const std::vector<Medium> &media);

  struct Well
  {
    Point3 at;
    Datum rate;
    /// K in one octant, scaled to determinant 1, and its inverse.
    Symmetric shape;
    Symmetric metric;
    /// Of each octant; zero outside the domain.
    std::array<double, 8> conductivities;
    /// u times the distance, for a rate of 1.
    double strength;
  };

  const std::vector<Well> &all() const { return wells; }
  bool empty() const { return wells.empty(); }
  /// In divergence form.
  Vector rates(double time) const;
  /// No point may lie on a plane through a well at which K jumps.
  WellField field(const Vector &rates, const std::vector<Point3> &points) const;

private:
  std::vector<Well> wells;
  double sign = 1;
  /// At a well itself, u is that at this distance.
  double least_distance = 0;
};
} // namespace PDDSparse::internal::space
