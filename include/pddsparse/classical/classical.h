// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The established solvers that PDDSparse is compared with. They solve for the same values on the
/// grid's lines.

#include <pddsparse/classical/preconditioners.h>
#include <pddsparse/discretisation/discretisation.h>
#include <pddsparse/discretisation/trace_solver.h>

namespace PDDSparse::internal
{
/// Solves S u = r by CG, or by GMRES if there is drift. With a preconditioner the residual is
/// measured against S's diagonal, so that a stiff square cannot hide the rest. The reduction counts
/// from the residual without a guess. Collective.
KrylovResult solve_interface(const TraceSystem &system,
                             const InterfacePreconditioner &preconditioner,
                             const Vector &right_hand_side, KrylovControl control,
                             const std::optional<Vector> &guess = {});

struct PreconditionerMakers
{
  std::function<InterfacePreconditioner()> schwarz, bddc, global;
};

/// The Schur complement method, BDDC or the global solve, as the settings say. Collective.
std::unique_ptr<TraceSolver> make_classical_solver(const Settings &settings,
                                                   const TraceSystem &system,
                                                   const PreconditionerMakers &makers);
std::unique_ptr<TraceSolver> make_classical_solver(const Settings &settings,
                                                   const Discretisation &discretisation);
} // namespace PDDSparse::internal
