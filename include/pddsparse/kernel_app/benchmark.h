// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The timings of `pddsparse-kernels --benchmark`.

#include <pddsparse/trajectory/backend.h>

#include <ostream>

namespace PDDSparse::internal::kernel_app
{
/// Prints each back end's rates on one thread beside the textbook kernel's, and then the paper's
/// table 1. A quick run has a 64th of the work, and only shows that all of it runs.
void print_benchmark(const std::vector<const trajectory::Backend *> &backends, bool is_quick,
                     std::ostream &out);

/// A patch of the paper's warm-up in scalar doubles, with the standard library's generator. Returns
/// the steps taken.
double walk_as_in_textbook(int n_paths);
} // namespace PDDSparse::internal::kernel_app
