// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/classical/interface.h>

// Each keeps a reference to the interface. Making and applying one are collective.
namespace PDDSparse::internal
{
/// Two-level additive Schwarz: a solve on the four edges round each crossing, and one in the
/// bilinear functions. It needs the neighbours' squares.
Preconditioner make_schwarz(const Interface &interface);

/// Dohrmann's BDDC, on vertices and the averages over edges, scaled by stiffness.
Preconditioner make_bddc(const Interface &interface);

/// The exact inverse by nested dissection, or algebraic multigrid where that would be dearer.
Preconditioner make_global(const Interface &interface, double most_direct = 5e5);
} // namespace PDDSparse::internal
