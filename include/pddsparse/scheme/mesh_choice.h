// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/scheme/context.h>
#include <pddsparse/subdomain/solution.h>

// How the degree and the cells follow from the error that is allowed, the `target`.
namespace PDDSparse::internal
{
/// How many digits of the solution the target asks for.
double n_digits(const Context &context, double target);

/// Whether the user left the cell lines to us.
bool may_add_lines(const Settings &settings);

/// With all that the user fixed. Collective.
Mesh first_mesh(const Context &context, const Grid &grid, double target);

/// A mesh whose solution is much better than that of `mesh`. Collective.
Mesh reference_mesh(const Context &context, const Mesh &mesh, double target);

/// A mesh on which the error may be `reduction` times smaller, judged by the solution on the
/// reference mesh. Nothing if the user's settings or the limits on size rule that out. Collective.
std::optional<Mesh> finer_mesh(const Context &context, const Mesh &mesh, const Solution &reference,
                               double reduction);

/// What to tell a user for whom `finer_mesh` gave nothing.
std::string mesh_remedy(const Settings &settings);

/// The same cells, in twice as many squares each way.
Mesh on_doubled_grid(const Mesh &mesh);
} // namespace PDDSparse::internal
