// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The limits of sizes that the manual states.

#include <algorithm>

namespace PDDSparse::internal::limits
{
constexpr unsigned squares_per_side = 10000;
constexpr unsigned knots_per_side = 1024;
constexpr unsigned rbf_knots_per_side = 256;
constexpr unsigned degree = 20;
constexpr unsigned cells_per_side = 256;
/// How often a cell can be quartered.
constexpr unsigned cell_levels = 30;
constexpr unsigned table_cells = 256;
constexpr unsigned paths = 16384;
constexpr unsigned load_cases = 256;
constexpr unsigned materials = 256;
constexpr unsigned point_sources = 1000;
constexpr unsigned output_times = 100000;
/// On all of Output/Lines together, and on the grid of Output/Grid points.
constexpr unsigned sample_points = 1000000;
/// Of a line's points. Their squares must not overflow.
constexpr double sample_coordinate = 1e100;
/// Of the data, in time.
constexpr unsigned switches = 100000;
/// End over Step.
constexpr double time_steps = 1e9;
/// Of a cell field, within the domain's box. Each is an element at the least.
constexpr double field_cells = 1e5;
/// FE nodes along a square's side: its Schur complement is dense.
constexpr unsigned nodes_per_side = 1500;
/// The range of Residual reduction.
constexpr double least_reduction = 1e-16;
constexpr double most_reduction = 0.5;
/// What indices of 32 bits can count.
constexpr double short_indices = 2e9;

/// Products of a few widths must stay in the range of a double, and a width must keep seven digits
/// beside the `offset` of its coordinates from zero.
inline bool allow_width(const double width, const double offset)
{
  return width >= std::max(1e-50, 1e-9 * offset) && width <= 1e50;
}
constexpr const char *rule_for_widths =
    "must lie between 1e-50 and 1e50, and be at least 1e-9 of its coordinates";
} // namespace PDDSparse::internal::limits
