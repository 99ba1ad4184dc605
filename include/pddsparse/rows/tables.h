// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Tables of the data, which the statistical schemes' paths read in place of expressions.

#include <pddsparse/rows/wall_table.h>
#include <pddsparse/skeleton/skeleton.h>
#include <pddsparse/subdomain/solution.h>

namespace PDDSparse::internal
{
/**
 * The coefficients and the gradient of u0 on a rank's squares, as the kernels read them.
 *
 * On each cell a term is the bilinear function through its values at the 2 x 2 Gauss points. It
 * jumps between cells, but its mean on each is right to fourth order, and paths see only means.
 */
class Tables
{
public:
  /// The extremes of the coefficients of the generator form, along each axis.
  struct Extremes
  {
    Point least_diffusion = {HUGE_VAL, HUGE_VAL};
    Point most_diffusion = {0, 0};
    Point most_drift = {0, 0};
    double most_reaction = 0;

    void include(const Extremes &other);
  };

  struct AdditionalData
  {
    int cells_per_side;
    /// The rough size of v, and the share of it that the walls' tables may be off by.
    double value_unit;
    double accuracy;
    /// Paths on the defect see neither f nor g.
    bool has_data = true;
  };

  /// Collective.
  Tables(const Problem &problem, const Skeleton &skeleton, const AdditionalData &data);

  /// Turns the control variate on. The solution must cover the neighbours' squares too.
  void set_gradient(const Solution &solution);

  void drop_gradient() { gradients.clear(); }

  /// Whether a patch's paths take short steps near a wall, or near an edge that knots crowd to.
  bool has_wall(const Patch &patch) const;

  /// Whether such a wall reflects them, or may be within a step of the patch.
  bool has_flux_wall(const Patch &patch) const;

  int cells_per_side() const { return n_cells; }
  double value_unit() const { return unit; }
  double time_unit() const { return time; }
  Extremes extremes(const Patch &patch) const;

  /// Fills all but the pieces and their values.
  trajectory::PatchTables pack(const Patch &patch) const;

  /// The Gauss points of all cells along a side, as fractions of it.
  static Vector sample_points(int cells_per_side);

private:
  using Terms = std::array<double, trajectory::gradient_x>;

  Terms terms_at(const Point &point, Extremes &extremes) const;
  void tabulate(std::size_t square);
  void tabulate_walls(const Skeleton &skeleton, double accuracy);
  void append_walls(const Patch &patch, trajectory::PatchTables &tables) const;

  const Problem *problem;
  const Partition *partition;
  int knots_per_side;
  int n_cells;
  bool has_data;
  double unit;
  double time;
  /// With offsets for the coefficients only.
  trajectory::PatchLayout layout;
  std::vector<std::vector<float>> coefficients;
  std::vector<std::vector<float>> gradients;
  std::map<Square, WallTable> walls;
  std::vector<Extremes> square_extremes;
};
} // namespace PDDSparse::internal
