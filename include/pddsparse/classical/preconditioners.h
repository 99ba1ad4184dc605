// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/discretisation/discretisation.h>

// Each keeps a reference to the discretisation. Making and applying one are collective.
namespace PDDSparse::internal
{
/// Acts on one vector.
using Preconditioner = std::function<Vector(const Vector &)>;

/// Two-level additive Schwarz: a solve on the four edges round each crossing, and one in the
/// bilinear functions.
Preconditioner make_schwarz(const Discretisation &discretisation);

/// Dohrmann's BDDC, on vertices and the averages over edges, scaled by stiffness.
Preconditioner make_bddc(const Discretisation &discretisation);

/// The exact inverse by nested dissection, or algebraic multigrid where that would be dearer.
Preconditioner make_global(const Discretisation &discretisation, double most_direct = 5e5);
} // namespace PDDSparse::internal
