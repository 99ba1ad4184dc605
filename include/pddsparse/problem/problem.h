// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/geometry/domain.h>
#include <pddsparse/problem/field.h>
#include <pddsparse/problem/flux_walls.h>
#include <pddsparse/settings.h>

namespace PDDSparse::internal
{
struct SymmetricTensor
{
  double xx, xy, yy;

  double along(const int axis) const { return axis == 0 ? xx : yy; }
  Point times(const Point &vector) const { return {dot({xx, xy}, vector), dot({xy, yy}, vector)}; }
  double largest_eigenvalue() const;
  double smallest_eigenvalue() const { return (xx * yy - xy * xy) / largest_eigenvalue(); }
};

/// A point of the boundary at which g jumps.
struct BoundaryJump
{
  Point point;
  /// The limit of u along the normal there, or along the diagonal at a corner.
  double value;
};

/**
 * The problem for v = u - offset(), with the signs of the divergence form:
 *
 *   -div(K grad v) + beta . grad v + gamma v = f,   or, in generator form, with
 *   -K : grad grad v as the first term, K = A/2, beta = -d, gamma = -c and the sign of f changed.
 *
 * The offset is the middle of g's range, or the mean of q/alpha if there is no g, so that no solver
 * spends digits on it. Each value is
 * checked where it is evaluated, and a bad one throws InputError.
 */
class Problem
{
public:
  /// Over a length of the domain's width. A feature of g that falls between them goes unseen.
  static constexpr int n_boundary_samples = 4096;

  /// Jumps of g that are far below `tolerance` do not count as jumps. The domain's flux walls must
  /// be marked.
  Problem(const Settings::Problem &settings, const Scope &scope, const Domain &domain,
          double tolerance, GivenFields given = {});

  const Domain &domain() const { return *shape; }
  const GriddedData &gridded_data() const { return grids; }
  bool is_divergence_form() const { return sign > 0; }
  double offset() const { return middle; }
  /// Half of g's range.
  double boundary_amplitude() const { return amplitude; }

  /// Data on a user's mesh are known only along the boundary, and where they have been fetched.
  /// Collective.
  void fetch(const Team &team, const std::vector<Box> &boxes) const
  {
    fields.fetch(team, *shape, boxes);
  }
  /// For this rank's share of `n` equal strips of the box, side by side along `axis`. Collective.
  void fetch_band(const Team &team, int axis, int n) const;
  /// At a point that all ranks pass, pulled into the domain. Collective.
  SymmetricTensor diffusion_near(const Team &team, const Point &point) const;

  SymmetricTensor diffusion(const Point &point) const;
  Point drift(const Point &point) const;
  double reaction(const Point &point) const;
  double source(const Point &point) const;
  double boundary_value(const Point &point, int id) const;
  /// At the closest point of a wall that has values.
  double boundary_value(const Point &point) const;
  /// q and alpha, on a flux wall.
  double flux(const Point &point, const OnWall &wall) const
  {
    return walls.flux(point, wall) - middle * transfer(point, wall);
  }
  double transfer(const Point &point, const OnWall &wall) const
  {
    return walls.transfer(point, wall);
  }

  /// Integrals over the boundary.
  struct WallTotals
  {
    double fixed_length = 0;
    double transfer = 0;
    /// For u, and not for v.
    double flux = 0;
  };
  const WallTotals &wall_totals() const { return totals; }

  /// Throws InputError if a connected part has nothing that holds u in place. Collective.
  void check_uniqueness(const Team &team) const;
  const std::vector<BoundaryJump> &boundary_jumps() const { return jumps; }

  /// The d of the generator form. It differentiates K within `reach` of the point.
  Point path_drift(const Point &point, const Point &reach) const;

  bool has_isotropic_diffusion() const { return fields.diffusion.size() == 1; }
  bool has_constant_diffusion() const;
  bool has_constant_drift() const;
  bool has_constant_reaction() const;
  bool has_constant_source() const;
  bool has_constant_operator() const
  {
    return has_constant_diffusion() && has_constant_drift() && has_constant_reaction();
  }
  bool is_self_adjoint() const;
  /// Constant diffusion, with neither drift nor reaction.
  bool is_brownian() const
  {
    return has_constant_operator() && is_self_adjoint() && reaction(box.lower) == 0;
  }

  bool has_exact_solution() const { return !fields.exact_solution.empty(); }
  /// Of v.
  double exact_solution(const Point &point) const;
  /// For output: a formula that is singular at a corner must not cost the user the results.
  double exact_solution_or_nan(const Point &point) const;

private:
  void inspect_flux_walls();
  void inspect_boundary(double tolerance);
  void find_jumps_on(const Arc &arc);
  void find_jump_at(const Domain::Corner &corner);
  double given_boundary_value(const Point &point, int id) const;
  std::vector<double> samples_on(const Arc &arc) const;

  const Domain *shape;
  Box box;
  GivenFields fields;
  GriddedData grids;
  FluxWalls walls;
  WallTotals totals;
  double sign;
  double middle = 0;
  double amplitude = 0;
  double least_jump = 0;
  std::vector<BoundaryJump> jumps;
};
} // namespace PDDSparse::internal
