// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A first, rough solve that finds how large the solution is.

#include <pddsparse/discretisation/run.h>
#include <pddsparse/discretisation/task.h>

namespace PDDSparse::internal
{
/// The largest size of v, by a `stretch_solve` at a low degree. Among materials no lattice of the
/// data can tell it: what a source does depends on the conductors between it and the walls.
/// Collective.
double pilot_size(const Task &task, const Run &run);
} // namespace PDDSparse::internal
