// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The driver of a problem in space and time.

#include <pddsparse/space/outcome.h>

namespace PDDSparse::internal::space
{
/// `at_output_time` gets the outcome of each output time after 0, once and in order. If one falls
/// short of the tolerance, the run starts again with finer cells or shorter steps. Collective.
Outcome solve_in_time(const Task &task, Run &run,
                      const std::function<void(Outcome &)> &at_output_time);
} // namespace PDDSparse::internal::space
