// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/discretisation/blind_spots.h>
#include <pddsparse/discretisation/unseen.h>
#include <pddsparse/discretisation/wall_misfit.h>

namespace PDDSparse::internal
{
namespace
{
// Of the target: cells are cut until their own errors are within the first share, and their errors
// that reach all of the domain sum to the second. The rest is for what a higher degree shows.
constexpr double share_of_local_errors = 0.35;
constexpr double share_of_global_errors = 0.15;
/// Before a solve the count of rough cells is not known, and taken to be this.
constexpr double usual_rough_cells = 30;
/// A solution says little of cells that are more than so many halvings finer than its own. Nor are
/// more spent on rough coefficients before there is one.
constexpr int most_levels_by_solution = 3;
/// A misfit that keeps this share on half the cell is a layer's, and not a smooth one.
constexpr double share_that_persists = 0.7;
/// Each rough cell has cost a millisecond, and will cost far more in a solve.
constexpr std::size_t most_cuts_at_once = 20000;
/// Along the walls. Past it a solve takes minutes.
constexpr double most_cells_for_layers = 3000;

/// One solution on one square.
class SquareSampler
{
public:
  SquareSampler(const Solution &solution, const std::size_t square)
    : solution(solution), square(square)
  {
  }

  std::vector<Sample> samples(const std::vector<Point> &points) const
  {
    return solution.samples(square, fractions_of(points));
  }

  /// Of u, and not of v.
  std::array<Vector, 3> values(const std::vector<Point> &points) const
  {
    const PointSet fractions = fractions_of(points);
    auto [along_x, along_y] =
        solution.subdomains()[square].gradients(solution.coefficients(square), fractions);
    Vector u = solution.values(square, fractions);
    for (double &value : u)
      value += solution.subdomains().problem().load().offset();
    return {std::move(u), std::move(along_x), std::move(along_y)};
  }

private:
  PointSet fractions_of(const std::vector<Point> &points) const
  {
    const Grid &grid = solution.mesh().grid();
    const Square &own = solution.partition().squares()[square];
    PointSet fractions;
    for (const Point &point : points)
      fractions.add({grid.in_sides(0, point[0]) - own[0], grid.in_sides(1, point[1]) - own[1]});
    return fractions;
  }

  const Solution &solution;
  std::size_t square;
};

/// Both checks of a cell, and what to do about them.
class CellCheck
{
public:
  CellCheck(const Survey &survey, const Mesh &mesh, const double target)
    : survey(survey), data(survey, mesh.degree(), survey.quadrature_goal(target)),
      walls(survey, mesh.degree()), cutter(mesh, survey.problem().domain()),
      unresolved(mesh.unresolved), target(target)
  {
  }

  bool is_idle() const
  {
    const Problem &problem = survey.problem();
    const std::vector<Arc> &arcs = problem.domain().arcs();
    return !survey.uses_ranges() ||
           (data.is_idle() && !walls.watches_layers() &&
            std::all_of(arcs.begin(), arcs.end(),
                        [&](const Arc &arc)
                        { return !arc.is_flux && problem.load().breaks_on(arc).empty(); }));
  }

  /// `solution` may be null.
  UnseenError error_on(const Box &cell, const SquareSampler *solution) const
  {
    SolutionValues values;
    SolutionSamples samples;
    if (solution != nullptr)
    {
      values = [solution](const std::vector<Point> &points) { return solution->values(points); };
      samples = [solution](const std::vector<Point> &points) { return solution->samples(points); };
    }
    UnseenError error = data.on(cell, values);
    error.include(walls.on(cell, samples), false);
    error.local *= weight_near_singularities(survey.problem(), cell) * unresolved.weight_of(cell);
    return error;
  }

  std::vector<Cut> cuts_for(const Box &cell, const UnseenError &error,
                            const double n_rough_cells) const
  {
    if (std::vector<Cut> lines = cutter.along(cell, error.crossings); !lines.empty())
      return lines;
    return error.local > share_of_local_errors * target ||
                   error.global > share_of_global_errors * target / n_rough_cells
               ? cutter.halving(cell, error.axes)
               : std::vector<Cut>();
  }

  /// Before a solve, for a cell that has been cut `level` times.
  std::vector<Cut> first_cuts_for(const Box &cell, const int level) const
  {
    if (const std::array<bool, 2> axes = data.plainly_too_coarse(cell, target); axes[0] || axes[1])
      return cutter.halving(cell, axes);
    UnseenError error = error_on(cell, nullptr);
    if (std::isinf(error.local) && level >= most_levels_by_solution)
      error.local = 0;
    return cuts_for(cell, error, usual_rough_cells);
  }

  /// Adds the cuts of a cell, and those that its parts are then sure to need.
  void add_cuts(const Box &cell, const UnseenError &error, const SquareSampler &solution,
                const double n_rough_cells, const int depth, std::vector<Cut> &all) const
  {
    const std::vector<Cut> cuts = cuts_for(cell, error, n_rough_cells);
    all.insert(all.end(), cuts.begin(), cuts.end());
    if (cuts.empty() || depth == most_levels_by_solution)
      return;
    for (const Box &part : Cutter::parts(cell, cuts))
    {
      UnseenError own =
          data.on(part, [&](const std::vector<Point> &at) { return solution.values(at); });
      // A smooth misfit halves with the cell, and a new solve lowers it far more.
      if (const UnseenError on_walls = walls.on_flux_walls(part, [&](const std::vector<Point> &at)
                                                           { return solution.samples(at); });
          on_walls.local > share_that_persists * error.local)
        own.include(on_walls, false);
      add_cuts(part, own, solution, 1, depth + 1, all);
    }
  }

  const Survey &survey;
  const RoughData data;
  const WallMisfit walls;

private:
  Cutter cutter;
  UnresolvedPoints unresolved;
  double target;
};
} // namespace

void cut_to_data(const Survey &survey, const Mesh &mesh, const double target,
                 const std::function<bool(const std::vector<Cut> &)> &cut)
{
  const CellCheck check(survey, mesh, target);
  if (check.is_idle())
    return;
  const Team &team = survey.team();
  const Grid grid = mesh.grid();
  survey.problem().fetch_band(team, 1, grid.n_squares[1]);
  std::vector<Box> open;
  for (auto [row, end] = team.share_of(grid.n_squares[1]); row < end; ++row)
    for (int column = 0; column < grid.n_squares[0]; ++column)
      for (const Box &cell : mesh.cells({column, row}))
        open.push_back(cell);

  for (int level = 0;; ++level)
  {
    std::vector<std::vector<Cut>> by_cell(open.size());
    team.for_each(open.size(),
                  [&](const std::size_t k) { by_cell[k] = check.first_cuts_for(open[k], level); });
    std::vector<Cut> own;
    std::vector<Box> parts;
    for (std::size_t k = 0; k < open.size(); ++k)
      if (!by_cell[k].empty())
      {
        own.insert(own.end(), by_cell[k].begin(), by_cell[k].end());
        for (const Box &part : Cutter::parts(open[k], by_cell[k]))
          parts.push_back(part);
      }
    const std::vector<Cut> cuts = all_cuts(team, own);
    if (cuts.empty() || cuts.size() > most_cuts_at_once || !cut(cuts))
      return;
    open = std::move(parts);
  }
}

Unseen::Unseen(const Survey &survey, const Solution &solution, const std::vector<Point> &probes,
               const double target)
  : bound(ErrorMap::zero(solution.partition(), probes.size()))
{
  const CellCheck check(survey, solution.mesh(), target);
  if (check.is_idle())
    return;
  const Team &team = survey.team();
  const Partition &partition = solution.partition();
  std::vector<std::vector<std::pair<Box, UnseenError>>> errors(partition.n_owned());
  team.for_each(errors.size(),
                [&](const std::size_t square)
                {
                  const SquareSampler sampler(solution, square);
                  for (const Box &cell : solution.mesh().cells(partition.squares()[square]))
                    if (UnseenError error = check.error_on(cell, &sampler);
                        error.local + error.global + error.singular > 0)
                      errors[square].emplace_back(cell, std::move(error));
                });

  // The global errors, the count of the cells that have one, and the errors from singularities.
  Vector sums = {0, 0, 0};
  UnseenError widest;
  double largest_spreading = 0;
  for (std::size_t square = 0; square < errors.size(); ++square)
    for (const auto &[cell, error] : errors[square])
    {
      add(1, {error.global, error.global > 0 ? 1. : 0., error.singular}, sums);
      const double spreading = error.spreads ? error.local : 0;
      largest_spreading = std::max(largest_spreading, spreading);
      if (const double far = error.global + error.singular + spreading; far > widest.global)
        widest = {0, error.place, far};
      if (!error.spreads && error.local > bound.by_square[square])
        std::tie(bound.by_square[square], bound.places[square]) =
            std::pair(error.local, error.place);
      if (error.local > target && !solution.mesh().is_continuous())
        n_cells_for_layers += check.walls.n_cells_for_layers(cell);
    }
  sums = team.sum(sums);
  const Vector most =
      team.max(Vector{largest_magnitude(bound.by_square), widest.global, largest_spreading});
  const double global = sums[0] + sums[2] + most[2];
  largest = most[0] + global;
  // An error that reaches everywhere is reported where most of it arises.
  if (global > most[0])
  {
    const Vector place = team.max(
        widest.global == most[1] ? Vector{widest.place[0], widest.place[1]} : Vector(2, -HUGE_VAL));
    bound.places.assign(bound.places.size(), {place[0], place[1]});
  }
  bound.add(global);
  if (sums[2] > target)
    return;

  const double n_rough_cells = sums[0] > share_of_global_errors * target ? sums[1] : 1;
  std::vector<std::vector<Cut>> by_square(errors.size());
  team.for_each(
      errors.size(),
      [&](const std::size_t square)
      {
        for (const auto &[cell, error] : errors[square])
          check.add_cuts(cell, error, {solution, square}, n_rough_cells, 1, by_square[square]);
      });
  for (const std::vector<Cut> &own : by_square)
    cuts.insert(cuts.end(), own.begin(), own.end());
}

std::string Unseen::remedy_for_layers(const Team &team) const
{
  return team.sum(n_cells_for_layers) > most_cells_for_layers
             ? "Reaction or Drift makes a layer along the wall there that is too thin for the "
               "cells; model it as a wall with values or a Transfer coefficient, or raise Tolerance"
             : "";
}
} // namespace PDDSparse::internal
