// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The preconditioners of the classical solvers. Each keeps a reference to the discretisation.
/// Making and applying one are collective.

#include <pddsparse/discretisation/discretisation.h>

namespace PDDSparse::internal
{
/// Acts on one vector.
using InterfacePreconditioner = std::function<Vector(const Vector &)>;

/// Two-level additive Schwarz: a solve on the four edges round each crossing, and one in the
/// bilinear functions.
InterfacePreconditioner make_schwarz(const Discretisation &discretisation);

/// Dohrmann's BDDC, on vertices and the averages over edges, scaled by stiffness.
InterfacePreconditioner make_bddc(const Discretisation &discretisation);

/// The factors of this many unknowns on the lines take a few gigabytes.
constexpr double most_dissected = 5e5;

/// The exact inverse by nested dissection, or algebraic multigrid where that would be dearer.
InterfacePreconditioner make_global(const TraceSystem &system, double most_direct = most_dissected);
} // namespace PDDSparse::internal
