// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The driver of one pass and of the classical solvers.

#include <pddsparse/discretisation/trace_solver.h>

namespace PDDSparse::internal
{
/// Solves with that kind of solver on squares and cells that are refined to the tolerance. The
/// error is judged by a second solve, at a higher degree. Collective.
Outcome solve_to_tolerance(const Task &task, Run &run, const TraceSolver::Maker &make_solver);
} // namespace PDDSparse::internal
