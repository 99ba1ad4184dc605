// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/skeleton/skeleton.h>
#include <pddsparse/subdomain/subdomains.h>

namespace PDDSparse::internal
{
/**
 * The rows of G u = b that paths estimate, without their noise. Joining the Schur complements of
 * a patch's squares gives the knots' values in terms of the patch's perimeter: the discrete
 * harmonic measure. Applied to the cardinal functions it is the row. Collective.
 */
Equations deterministic_rows(const Skeleton &skeleton, const Subdomains &subdomains);
} // namespace PDDSparse::internal
