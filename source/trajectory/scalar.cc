// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/trajectory/host_backend.h>
#include <pddsparse/trajectory/one_lane.h>
#include <pddsparse/trajectory/one_lane_spheres.h>

// Without the instruction each fused multiply-add is a library call, with the same result.
#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__)
#define PDDSPARSE_WITH_FMA __attribute__((target_clones("fma", "default"), flatten))
#else
#define PDDSPARSE_WITH_FMA
#endif

namespace PDDSparse::internal::trajectory
{
namespace
{
PDDSPARSE_WITH_FMA void walk_one_by_one(const PatchLayout &patch, const float *table,
                                        const Rule &rule, Path *paths, const std::size_t n_paths)
{
  one_lane::walk(patch, table, rule, paths, n_paths);
}

PDDSPARSE_WITH_FMA void walk_backwards(const SphereCall &call, SphereTallies &tallies)
{
  const SphereView view = view_of(call);
  const auto add = [&](const std::size_t index, const std::uint32_t amount)
  { tallies.visits[index] += amount; };
  for (std::size_t path = tallies.ends.size(); path-- > 0;)
    tallies.ends[path] = call.dim == 2 ? one_lane::walk_on_spheres<2>(view, path, add)
                                       : one_lane::walk_on_spheres<3>(view, path, add);
}
} // namespace

void walk_on_spheres_one_by_one(const SphereCall &call, SphereTallies &tallies)
{
  // These are also a GPU's threads, which promise no order.
  walk_backwards(call, tallies);
}

std::unique_ptr<Backend> make_scalar_backend()
{
  return make_host_backend("scalar", walk_one_by_one, walk_on_spheres_one_by_one);
}
} // namespace PDDSparse::internal::trajectory
