// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The classical solvers on cubes.

#include <pddsparse/classical/classical.h>
#include <pddsparse/space/linearisation.h>

namespace PDDSparse::internal::space
{
/// Dohrmann's BDDC, on vertices and the averages over edges and faces. Collective, as are the
/// others.
InterfacePreconditioner make_bddc(const Linearisation &system);

/// Two-level additive Schwarz: a solve on the faces round each edge, one on each vertex, and one in
/// the trilinear functions.
InterfacePreconditioner make_schwarz(const Linearisation &system);

std::unique_ptr<TraceSolver> make_classical_solver(const Settings &settings,
                                                   const Linearisation &system);
} // namespace PDDSparse::internal::space
