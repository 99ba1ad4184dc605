// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The default scheme, as a solver for the values on the grid's lines.

#include <pddsparse/discretisation/trace_solver.h>
#include <pddsparse/one_pass/knot_set.h>
#include <pddsparse/trajectory/backend.h>

namespace PDDSparse::internal
{
/// From each knot, unless the user says otherwise. Four times as many save hardly one iteration.
constexpr unsigned usual_paths = 32;
/// What Paths = auto takes.
unsigned automatic_paths(const Equation &equation, const Mesh &mesh);

/**
 * The one-pass scheme. The knots are the discretisation's unknowns. A few paths from each give a
 * row of two sparse matrices: G, from where they leave the knot's patch, and W, from the time that
 * they spend near its inner knots. An error e of the trace and its flux defect r obey G e = W r,
 * but for the paths' noise and bias. So G^-1 W preconditions GMRES on the defect, and the paths
 * decide how soon it converges, but not what to.
 *
 * The back end must outlive the solver. Collective.
 */
std::unique_ptr<TraceSolver>
make_one_pass(const Settings &settings,
              const std::function<std::shared_ptr<const one_pass::KnotSet>()> &make_knots,
              const trajectory::Backend &backend);
std::unique_ptr<TraceSolver> make_one_pass(const Settings &settings,
                                           const Discretisation &discretisation,
                                           const trajectory::Backend &backend);
} // namespace PDDSparse::internal
