// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/trajectory/backend.h>

namespace PDDSparse::internal::trajectory
{
/// Takes each path whose flags are zero to its end.
using WalkFunction = void (*)(const PatchLayout &, const float *table, const Rule &, Path *paths,
                              std::size_t n_paths);

/// A back end that starts, scores and tallies paths on the calling thread.
std::unique_ptr<Backend> make_host_backend(std::string name, WalkFunction walk);
} // namespace PDDSparse::internal::trajectory
