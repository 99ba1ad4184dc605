// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/trajectory/backend.h>

namespace PDDSparse::internal::trajectory
{
/// Takes each path whose flags are zero to its end.
using WalkFunction = void (*)(const PatchLayout &, const float *table, const Rule &, Path *paths,
                              std::size_t n_paths);

/// Fills tallies that have their sizes, and no visits yet.
using SphereFunction = void (*)(const SphereCall &, SphereTallies &);

/// The scalar kernel and the SIMD one.
void walk_on_spheres_one_by_one(const SphereCall &call, SphereTallies &tallies);
void walk_on_spheres_in_lanes(const SphereCall &call, SphereTallies &tallies);

/// A back end that starts, scores and tallies paths on the calling thread.
std::unique_ptr<Backend> make_host_backend(std::string name, WalkFunction walk,
                                           SphereFunction on_spheres);
} // namespace PDDSparse::internal::trajectory
