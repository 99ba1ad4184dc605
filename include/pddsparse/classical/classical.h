// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/classical/interface.h>
#include <pddsparse/scheme/outcome.h>

namespace PDDSparse::internal
{
/// Solves S u = r by CG, or by GMRES if there is drift. With a preconditioner the residual is
/// measured against S's diagonal, so that a stiff square cannot hide the rest. Collective.
KrylovResult solve_interface(const Interface &interface, const Preconditioner &preconditioner,
                             KrylovControl control);

/// Schur complement, BDDC or a global solve, on cells that are refined to the tolerance.
/// Collective.
Outcome run_classical(const Context &context);
} // namespace PDDSparse::internal
