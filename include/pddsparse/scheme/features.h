// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/scheme/context.h>
#include <pddsparse/subdomain/mesh.h>

namespace PDDSparse::internal
{
/// No continuous function is close to u at a jump of g. The tolerance holds from this share of the
/// domain's width on, and at all probes.
constexpr double jump_radius = 1e-3;

/// To the nearest jump of g, in units of `jump_radius`.
double distance_to_jumps(const Problem &problem, const Box &box, const Point &point);

/// Adds lines at jumps of the data, and round features that the survey saw and the quadrature
/// points would miss. Two meshes that both miss one would agree, and be wrong. Collective.
void reveal_features(const Context &context, double target, Mesh &mesh);
} // namespace PDDSparse::internal
