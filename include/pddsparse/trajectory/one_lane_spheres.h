// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The paths of the one-pass scheme one at a time: the scalar reference, and the work of a GPU
/// thread.

#include <pddsparse/trajectory/scalar_lane.h>
#include <pddsparse/trajectory/sphere_frame.h>

namespace PDDSparse::internal::trajectory::one_lane
{
#define PDDSPARSE_STEP PDDSPARSE_PORTABLE
#include <pddsparse/trajectory/sphere_step-inl.h>
#undef PDDSPARSE_STEP

/// Walks one of a knot's paths. It calls `add(source, amount)` for each addition to a tally.
template <int dim, typename Add>
PDDSPARSE_PORTABLE PathEnd walk_on_spheres(const SphereView &view, const SphereFrame<dim> &frame,
                                           const Surroundings<dim> &near, const std::uint32_t path,
                                           const Add &add)
{
  const PairStart pair = start_pair(view, frame.job, path / 2);
  SphereWalker<dim> w{{},
                      0,
                      given_up,
                      0,
                      1,
                      0,
                      path % 2 == 0 ? 1.F : -1.F,
                      1 / static_cast<float>(n_pairs(view)),
                      pair.first_turn,
                      pair.random[0],
                      pair.random[1],
                      pair.random[2],
                      pair.random[3]};
  Sphere<dim> sphere{};
  const int n_sources = frame.patch.n_sources;
  // Each path starts at another source, so that a warp's additions seldom collide.
  const int first = n_sources > 0 ? static_cast<int>(path % n_sources) : 0;
  for (std::uint32_t step = 0;
       step < view.step_limit && step_on_sphere(frame, near.facets, step == 0, w, sphere); ++step)
    for (int k = first; k < first + n_sources && sphere.weight > 0; ++k)
    {
      const int source = k < n_sources ? k : k - n_sources;
      if (const Bits amount = visit(sphere, near.sources[source], frame.patch); amount > 0)
        add(source, amount);
    }

  PathEnd end{
      {}, w.loss, static_cast<std::int32_t>(w.facet), static_cast<std::uint32_t>(w.n_steps)};
  for (int axis = 0; axis < dim; ++axis)
    end.at[axis] = w.x[axis];
  return end;
}
} // namespace PDDSparse::internal::trajectory::one_lane
