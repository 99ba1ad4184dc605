// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What the kernel of the one-pass scheme sees, in two or three dimensions. Its paths jump from
/// sphere to sphere. Places are in sides of a square, from a corner of the patch's table.

#include <pddsparse/trajectory/types.h>

#include <cmath>

namespace PDDSparse::internal::trajectory
{
constexpr int most_axes = 3;

/// A flat part of a patch's boundary: a segment in the plane, and a rectangle in space.
struct Facet
{
  double centre[most_axes];
  /// Inward, of unit length.
  double normal[most_axes];
  double tangents[most_axes - 1][most_axes];
  /// Along the tangents. They are infinite for a whole side of the patch.
  double half_widths[most_axes - 1];
  /// These two are for a flux wall: how large a sphere that crosses it may be, and alpha / k.
  float room;
  float transfer;
  /// These two are for an interface: the conductivity that its normal points to, and the mean of
  /// both sides.
  double conductivity = 0;
  double mean_conductivity = 0;
};

/// A facet that lies inside the domain, along the axes. Paths that end on it give their weight to
/// its knots, which form a lattice.
struct Opening
{
  int axes[most_axes - 1];
  int n_places[most_axes - 1];
  /// The knots' ascending coordinates along the first axis, and then along the second.
  std::uint32_t first_place;
  /// For each knot, first axis fastest, its slot: its index among the patch's columns. A slot of -1
  /// stands for a wall with given values.
  std::uint32_t first_slot;
};

/// A knot inside a patch, at which the paths of the patch tally its Green's function.
struct Source
{
  double at[most_axes];
  /// That is smoothed within the larger of two radii, since a knot stands for more than a point.
  /// The first is for its extent along its line, and shrinks for a sphere that is smaller than
  /// that.
  float core;
  float least_core;
  double conductivity = 1;
  /// In W.
  int column = 0;
  /// In space: half the length of the knot, which may be a needle. The cores are then for its
  /// width.
  float span = 0;
};

/**
 * The floats of one cell of a table. The operator is k (A : grad grad + (A grad log k + d) . grad -
 * c), where A = L L' has determinant 1. Radii are measured in A's metric, in which its ellipses are
 * round.
 */
enum SphereCell
{
  cell_log_conductivity,
  cell_reaction,
  /// How large a sphere may be before the coefficients change too much on it.
  cell_reach,
  /// Of d, in the metric.
  cell_speed,
  cell_drift = 4,
  /// The lower triangle of L, row by row.
  cell_shape = 8
};

PDDSPARSE_PORTABLE constexpr int floats_per_sphere_cell(const int dim)
{
  return 4 * (dim + 1);
}

struct SpherePatch
{
  PDDSPARSE_PORTABLE int n_facets() const { return n_absorbing + n_reflecting + n_interfaces; }

  /// First come the openings, then the other facets that end a path, then the flux walls, and then
  /// the interfaces, across which k jumps.
  std::uint32_t first_facet = 0;
  int n_absorbing = 0;
  int n_reflecting = 0;
  int n_interfaces = 0;
  std::uint32_t first_opening = 0;
  int n_openings = 0;
  /// The columns of G that its openings' knots have, each once.
  std::uint32_t first_column = 0;
  int n_columns = 0;
  std::uint32_t first_source = 0;
  int n_sources = 0;
  /// Its table covers two squares each way from the origin, with x running fastest. With no cells
  /// to a side it is one cell for all.
  std::uint32_t first_cell_float = 0;
  int cells_per_side = 0;
  bool has_drift = false;
  bool has_varying_conductivity = false;
  /// The sources lie where a coordinate that is marked here is 1.
  bool has_sources_across[most_axes] = {};
  /// Paths come at least this close before they end, so that they see small holes.
  float widest_shell = 1;
  /// Among interfaces a path counts as spent after so many steps.
  float patience = 0;
};

/// All paths of one knot. They depend on nothing but the job, its patch and the seed.
struct SphereJob
{
  std::uint64_t knot;
  std::uint32_t patch;
  double start[most_axes];
  /// Strong drift makes no sphere smaller than this.
  float least_radius;
};

/// Many knots on many patches: a knot has only some 200 steps.
struct SphereCall
{
  int dim = 2;
  std::uint32_t seed = 1;
  std::uint32_t n_paths = 32;
  std::uint32_t step_limit = 1000;
  std::vector<SpherePatch> patches = {};
  std::vector<Facet> facets = {};
  std::vector<Opening> openings = {};
  std::vector<double> places = {};
  std::vector<int> slots = {};
  std::vector<int> columns = {};
  std::vector<Source> sources = {};
  std::vector<float> cells = {};
  std::vector<SphereJob> jobs = {};
};

/// In place of a facet: reaction and cooled walls took all its weight, or it was given up.
enum PathFate
{
  spent = -1,
  given_up = -2
};

struct PathEnd
{
  /// From the knot.
  float at[most_axes];
  /// 1 less the weight, which keeps its digits when little is lost.
  float loss;
  /// Among the patch's, or a PathFate.
  std::int32_t facet;
  std::uint32_t n_steps;
};

/// Tallies are whole numbers of this many to the unit, so that their sums do not depend on the
/// order.
constexpr float visit_scale = 0x1p15F;

/// What the paths of one knot did.
struct RowHead
{
  std::uint32_t n_steps;
  /// Those that were not given up, and those of them whose end is not finite.
  std::uint32_t n_ended;
  std::uint32_t n_overflowed;
  /// Its entries of G, less the diagonal, and then those of W. Each are in the patch's order.
  std::uint32_t first_entry;
  std::uint32_t n_of_g;
  std::uint32_t n_of_w;
};

/// The result of a call. Rows may lie in any order among the entries.
struct SphereRows
{
  /// For each job.
  std::vector<RowHead> heads;
  std::vector<int> columns;
  std::vector<double> values;
};
} // namespace PDDSparse::internal::trajectory
