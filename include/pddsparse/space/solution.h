// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A solution in space, at any point.

#include <pddsparse/space/stage.h>
#include <pddsparse/space/task.h>

namespace PDDSparse::internal::space
{
class Solution
{
public:
  /// The model must outlive it.
  Solution(const Model &model, std::shared_ptr<const Space> space, Field field, const double time)
    : field(std::move(field)), time(time), own_model(&model), shared_space(std::move(space))
  {
  }

  const Model &model() const { return *own_model; }
  const Space &space() const { return *shared_space; }
  const Team &team() const { return space().team(); }

  /// All ranks pass the same probes. Collective.
  Vector values(const std::vector<Probe> &probes) const;
  /// Each rank passes its own. Collective.
  std::vector<SampleIn<3>> samples_at_own(const std::vector<Probe> &probes) const;

  /// Adds the wells' part to a jet of a cube's own function at these points.
  Jet with_wells(Jet jet, const std::vector<Point3> &points) const;
  /// -K grad u, from that. `inside` says on which side of a jump K is taken.
  Components flux(const Jet &jet, int material, const std::vector<Point3> &inside) const;

  Field field;
  double time;

private:
  SampleIn<3> sample_at(const Probe &probe, bool with_flux) const;

  const Model *own_model;
  std::shared_ptr<const Space> shared_space;
};

/// The cube that holds a probe.
Index3 cube_of(const Grid &grid, const Probe &probe);
} // namespace PDDSparse::internal::space
