// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/trajectory/spheres.h>

namespace PDDSparse::internal::trajectory
{
/// A patch of two squares on which every term varies. A wall may cut off one of its corners.
PatchTables trial_patch(bool has_wall = false, bool has_line_source = false);

/// The same with a flux wall, and an opening on each side.
PatchTables reflecting_trial_patch(bool has_line_source = false);

/// A knot of the one-pass scheme in the middle of the box [0, 2]^dim, for Laplace's equation. Its
/// facets are the sides, lower before upper, and the last `n_reflecting` are flux walls. It is its
/// own source.
SphereCall sphere_call_in_box(int dim, int n_reflecting = 0);
/// Several knots there, with sources, cooled walls and every coefficient varying.
SphereCall trial_sphere_call(int dim);
bool are_equal(const SphereTallies &a, const SphereTallies &b);

/// The largest difference between two tallies' sums, each over one plus its size.
double distance(const Tally &a, const Tally &b);
} // namespace PDDSparse::internal::trajectory
