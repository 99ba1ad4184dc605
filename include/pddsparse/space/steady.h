// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The driver of a steady problem in space.

#include <pddsparse/space/outcome.h>

namespace PDDSparse::internal::space
{
/// Solves on cubes and cells that are refined to the tolerance. The error is judged by a second
/// solve, at a higher degree. Collective.
Outcome solve_steady(const Task &task, Run &run);
} // namespace PDDSparse::internal::space
