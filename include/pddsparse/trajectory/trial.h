// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/trajectory/types.h>

namespace PDDSparse::internal::trajectory
{
/// A patch of two squares on which every term varies. A wall may cut off one of its corners.
PatchTables trial_patch(bool has_wall = false, bool has_line_source = false);

/// The same with a flux wall, and an opening on each side.
PatchTables reflecting_trial_patch(bool has_line_source = false);

/// The largest difference between two tallies' sums, each over one plus its size.
double distance(const Tally &a, const Tally &b);
} // namespace PDDSparse::internal::trajectory
