// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Small jobs that use every term, to hold one back end against another.

#include <pddsparse/trajectory/backend.h>

namespace PDDSparse::internal::trajectory
{
/// Gives the next of the four sides its one piece.
void add_whole_side(int n_intervals, float begin, float intervals_per_side, PatchTables &tables);

/// A patch of two squares on which every term varies. A wall may cut off one of its corners.
PatchTables trial_patch(bool has_wall = false, bool has_line_source = false);

/// The same with a flux wall, and an opening on each side.
PatchTables reflecting_trial_patch(bool has_line_source = false);

/// A knot of the one-pass scheme in the middle of the box [0, 2]^dim, for Laplace's equation. Its
/// facets are the sides, lower before upper. The last `n_reflecting` are flux walls, and the others
/// have `n_places` knots along each axis, numbered from 0. It is its own source.
SphereCall sphere_call_in_box(int dim, int n_reflecting = 0, int n_places = 9);
/// Where each column of G lies.
std::vector<std::array<double, most_axes>> places_of_columns(const SphereCall &in_box);
/// Parts that box where a coordinate is `place`, between these conductivities.
void add_interface(int axis, double place, double below, double above, SphereCall &in_box);
/// Several knots there, with sources, cooled walls and every coefficient varying.
SphereCall trial_sphere_call(int dim);
/// The same across two interfaces that meet.
SphereCall trial_call_with_interfaces(int dim);
bool are_equal(const SphereRows &a, const SphereRows &b);

/// Random squares of up to `most_nodes`, which share unknowns and matrices, and hold some nodes.
struct TrialProducts
{
  TrialProducts(std::uint32_t seed, int n_squares, int most_nodes);
  TrialProducts(const TrialProducts &) = delete;
  TrialProducts &operator=(const TrialProducts &) = delete;

  std::vector<std::vector<double>> matrices;
  std::shared_ptr<ProductPlan> plan = std::make_shared<ProductPlan>();
  std::vector<double> values;
};

/// The largest difference between two tallies' sums, each over one plus its size.
double distance(const Tally &a, const Tally &b);

/// Whether `backend` gives the scalar one's results on a trial of each kernel.
bool agrees_with_scalar_kernel(const Backend &backend);
} // namespace PDDSparse::internal::trajectory
