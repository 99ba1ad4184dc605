// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/shared_file.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/output/files.h>
#include <pddsparse/output/vtu_format.h>

namespace PDDSparse::internal
{
namespace
{
/// Quadrilaterals on a lattice in each tile of each square.
class Picture
{
public:
  Picture(const Problem &problem, const Solution &solution) : problem(problem), solution(solution)
  {
    piece.at_points = {{"gradient", 3}, {"flux", 3}, {"u"}, {"subdomain"}};
    piece.points.is_double = needs_double_points(solution.mesh().grid().box);
    values().is_double = true;
    if (problem.load().has_exact_solution())
      piece.at_points.push_back({"error"});
    if (problem.domain().has_zones())
      piece.at_points.push_back({"material"});
    for (std::size_t square = 0; square < solution.partition().n_owned(); ++square)
      for (const PointSet &tile : solution.subdomains()[square].tiles())
        add_tile(static_cast<int>(square), tile);
  }

  VtuArray &values() { return piece.at_points[u]; }

  VtuPiece piece = {{"", 3}, {}, {}};

private:
  enum Array
  {
    gradient,
    flux,
    u,
    subdomain,
    error
  };

  void add_tile(const int index, const PointSet &tile)
  {
    const auto first = static_cast<std::int32_t>(values().doubles.size());
    const auto n = static_cast<std::int32_t>(std::lround(std::sqrt(tile.size())));
    for (std::int32_t j = 0; j + 1 < n; ++j)
      for (std::int32_t at = first + j * n; at + 1 < first + (j + 1) * n; ++at)
        piece.corners.insert(piece.corners.end(), {at, at + 1, at + n + 1, at + n});

    const Grid &grid = solution.mesh().grid();
    const Square &square = solution.partition().squares()[index];
    const std::vector<Sample> samples = solution.samples(index, tile);
    const Zones *const zones = problem.equation().zones().get();
    const std::vector<int> own_zones = solution.subdomains()[index].zones(tile);
    for (std::size_t k = 0; k < tile.size(); ++k)
    {
      const Point point = grid.point(square, tile[k]);
      const Sample &sample = samples[k];
      piece.points.add({point[0], point[1], 0});
      piece.at_points[gradient].add({sample.gradient[0], sample.gradient[1], 0});
      piece.at_points[flux].add({sample.flux[0], sample.flux[1], 0});
      piece.at_points[u].add({sample.value + problem.load().offset()});
      piece.at_points[subdomain].add({1. * square[0] + square[1] * grid.n_squares[0]});
      if (problem.load().has_exact_solution())
        piece.at_points[error].add({sample.value - problem.load().exact_solution_or_nan(point)});
      if (zones != nullptr)
        piece.at_points.back().add({1. * zones->material_of(own_zones[k])});
    }
  }

  const Problem &problem;
  const Solution &solution;
};
} // namespace

void write_vtu(const std::filesystem::path &directory, const std::string &name,
               const Solution &solution, const double tolerance)
{
  const Problem &problem = solution.subdomains().problem();
  const Team &team = solution.partition().team();
  std::optional<Picture> picture;
  team.collectively([&] { picture.emplace(problem, solution); });
  write_pieces(team, directory, name, std::move(picture->piece), tolerance);
}
} // namespace PDDSparse::internal
