// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/trajectory/host_backend.h>
#include <pddsparse/trajectory/one_lane.h>

namespace PDDSparse::internal::trajectory
{
namespace
{
// Without the instruction each fused multiply-add is a library call, with the same result.
#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__)
__attribute__((target_clones("fma", "default"), flatten))
#endif
void walk_one_by_one(const PatchLayout &patch, const float *table, const Rule &rule, Path *paths, const std::size_t n_paths)
{
  one_lane::walk(patch, table, rule, paths, n_paths);
}
} // namespace

std::unique_ptr<Backend> make_scalar_backend()
{
  return make_host_backend("scalar", walk_one_by_one);
}
} // namespace PDDSparse::internal::trajectory
