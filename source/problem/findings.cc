// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/words.h>
#include <pddsparse/problem/findings.h>
#include <pddsparse/problem/jumps.h>

namespace PDDSparse::internal
{
namespace
{
/// Jumps are found to rounding. Those within this share of the width lie on one line.
constexpr double line_closeness = 1e-10;
/// The domain is searched in so many blocks a side, with so many samples a side in each.
constexpr int n_blocks = 4;
constexpr int samples_per_block = 12;
/// Data that so many samples a side would follow have no feature that the lattice's mean misses.
constexpr int samples_for_mean = 48;
/// In blocks. A switch right between two would cross neither, so they part at no typed place.
constexpr double offset_of_blocks = 0.01372;
/// A jump has the same size within a tolerance of the domain as within so many. A cusp keeps less
/// than the next share, from the power 1/100 on.
constexpr double wide_reach = 32;
constexpr double share_across_jump = 0.97;
/// In tolerances.
constexpr double step_off_crossing = 0.1;

Box block_of(const Box &box, const int index)
{
  const auto corner = [&](const int step)
  {
    const auto line = [&](const int axis, const int k)
    { return box.at(axis, (k + (k % n_blocks == 0 ? 0 : offset_of_blocks)) / n_blocks); };
    return Point{line(0, index % n_blocks + step), line(1, index / n_blocks + step)};
  };
  return {corner(0), corner(1)};
}

double integral_on_lattice(const Lattice &lattice, const Lattice::Index index, const Box &block)
{
  double sum = 0;
  double count = 0;
  const Matrix &values = lattice[index];
  for (int j = 0; j < values.n_columns(); ++j)
    for (int i = 0; i < values.n_rows(); ++i)
      if (values.n_rows() == 1 ||
          distance(block, {lattice.coordinates(0)[i], lattice.coordinates(1)[j]}) == 0)
      {
        sum += std::abs(values(i, j));
        ++count;
      }
  return sum / count * block.width(0) * block.width(1);
}

bool diffusion_jumps(const Equation &equation, const Point &crossing, const int axis)
{
  // Right on the switch, x/abs(x) has no value.
  const Point point =
      moved(crossing, equation.domain().tolerance(), oriented(axis, 0., step_off_crossing));
  const auto step_within = [&](const double reach)
  {
    const Point step = oriented(axis, reach * equation.domain().tolerance(), 0.);
    const SymmetricTensor before = equation.diffusion(moved(point, -1, step));
    const SymmetricTensor after = equation.diffusion(moved(point, 1, step));
    return std::max({std::abs(after.xx - before.xx) / std::min(before.xx, after.xx),
                     std::abs(after.yy - before.yy) / std::min(before.yy, after.yy),
                     std::abs(after.xy - before.xy) / std::min(before.xx, after.xx)});
  };
  const double step = step_within(1);
  return step > least_relative_jump && step > share_across_jump * step_within(wide_reach);
}

void search_region(const Problem &problem, const Region &region, const bool is_source,
                   const QuadratureGoal &goal, Findings &found)
{
  const Equation &equation = problem.equation().in(region.zone);
  const Source &source = problem.load().source().in(region.zone);
  const Domain &domain = problem.domain();
  const std::optional<FittedRule> fitted = fitted_rule(is_source ? source.data() : equation.data(),
                                                       domain, region, samples_per_block, goal);
  const FittedRule rule = fitted ? *fitted : FittedRule::plain(region, samples_per_block);
  const Vector values =
      is_source ? source.values(rule.points) : equation.coefficients(rule.points).reaction;
  for (std::size_t q = 0; q < values.size(); ++q)
    found.mean += rule.weights[q] * std::abs(values[q]) *
                  (is_source ? share_of_effect(domain, rule.depths[q]) : 1);
  if (is_source)
    return;

  if (const auto largest = std::max_element(values.begin(), values.end()); *largest > 0)
    found.places_with_reaction.push_back(rule.points[largest - values.begin()]);
  for (const Crossing &crossing : rule.crossings)
    if (!equation.has_constant_diffusion() &&
        domain.clearance(crossing.point) > std::max(jump_width * domain.bounding_box().diameter(),
                                                    2 * wide_reach * domain.tolerance()))
      for (int axis = 0; axis < 2; ++axis)
        if (diffusion_jumps(equation, crossing.point, axis))
          found.diffusion_jumps.push_back({crossing.point, axis});
}
} // namespace

std::vector<Jump> jumps_on_lattice(const Domain &domain, const Team &team, const Lattice &lattice,
                                   const Lattice::Index index)
{
  const Lattice::Samples &samples = lattice.samples()[index];
  PDDSPARSE_ASSERT(samples.varies());
  const Matrix scale = samples.term == DataGraph::Term::diffusion
                           ? lattice[index == Lattice::yy ? Lattice::yy : Lattice::xx]
                           : Matrix(Vector{largest_magnitude(samples.values->values())});
  const Box &box = domain.bounding_box();
  std::vector<Jump> jumps;
  for (int axis = 0; axis < 2; ++axis)
  {
    const Matrix values = axis == 0 ? *samples.values : samples.values->transposed();
    const Matrix scales = axis == 0 ? scale : scale.transposed();
    const std::pair<int, int> band = team.share_of(lattice.n_points());
    std::vector<Words> by_line(band.second - band.first);
    team.for_each(
        by_line.size(),
        [&](const std::size_t in_band)
        {
          const std::size_t line = band.first + in_band;
          const auto point_at = [&](const double fraction)
          { return oriented(axis, box.at(axis, fraction), lattice.coordinates(1 - axis)[line]); };
          const Vector on_line = scales.column(static_cast<int>(line) % scales.n_columns());
          const double least =
              least_relative_jump * *std::min_element(on_line.begin(), on_line.end());
          for (const double fraction :
               find_jumps([&](const double at) { return samples.function(point_at(at)); },
                          values.column(static_cast<int>(line)), least))
            if (domain.clearance(point_at(fraction)) > jump_width * box.diameter() &&
                !domain.is_on_interface(point_at(fraction), jump_width * box.diameter()))
              pack(by_line[in_band], point_at(fraction));
        });
    Words own;
    for (const Words &found : by_line)
      own.insert(own.end(), found.begin(), found.end());
    const Words all = team.concatenated(own);
    for (WordReader reader(all); !reader.is_at_end();)
      jumps.push_back({reader.take<Point>(), axis});
  }
  return jumps;
}

Vector straight_lines_of(const std::vector<Jump> &jumps, const Box &box, const int axis)
{
  // A symmetric curve meets a coordinate twice.
  constexpr std::size_t least_count = 3;
  Vector found;
  for (const Jump &jump : jumps)
    if (jump.axis == axis)
      found.push_back(jump.point[axis]);
  std::sort(found.begin(), found.end());
  Vector lines;
  for (auto first = found.begin(); first != found.end();)
  {
    const auto end =
        std::upper_bound(first, found.end(), *first + line_closeness * box.width(axis));
    if (static_cast<std::size_t>(end - first) >= least_count)
      lines.push_back(*first);
    first = end;
  }
  return lines;
}

std::optional<Findings> search_expressions(const Problem &problem, const Team &team,
                                           const Lattice &lattice, const bool is_source,
                                           const QuadratureGoal &goal)
{
  const Domain &domain = problem.domain();
  const auto data_in = [&](const int zone) -> const DataGraph &
  {
    return is_source ? problem.load().source().in(zone).data() : problem.equation().in(zone).data();
  };
  bool needs_search = false;
  // Grids are continuous, and are searched cell by cell, so that a rank reads only its own part.
  for (int zone = 0; zone < problem.equation().n_zones(); ++zone)
    needs_search = needs_search || (!data_in(zone).outputs.empty() &&
                                    (!data_in(zone).has_grids || data_in(zone).has_switches));
  // A lattice may miss the one small zone that has a reaction.
  if (!needs_search &&
      (is_source || !domain.has_zones() || problem.equation().has_constant_reaction()))
    return std::nullopt;

  const Box &box = domain.bounding_box();
  const std::pair<int, int> share = team.share_of(n_blocks * n_blocks);
  std::vector<Box> blocks;
  for (int index = share.first; index < share.second; ++index)
    blocks.push_back(block_of(box, index));
  problem.fetch(team, blocks);
  std::vector<Findings> by_block(blocks.size());
  team.for_each(blocks.size(),
                [&](const std::size_t k)
                {
                  if (!domain.has_zones() &&
                      is_plain(data_in(0), domain, blocks[k], samples_for_mean, goal))
                    by_block[k].mean = integral_on_lattice(
                        lattice, is_source ? Lattice::source : Lattice::reaction, blocks[k]);
                  else
                    for (const Region &region : regions_in(domain, blocks[k]))
                      search_region(problem, region, is_source, goal, by_block[k]);
                });

  Words own;
  for (const Findings &found : by_block)
    pack(own, found.mean, found.diffusion_jumps, found.places_with_reaction);
  const Words words = team.concatenated(own);
  Findings all;
  for (WordReader reader(words); !reader.is_at_end();)
  {
    all.mean += reader.take<double>() / (box.width(0) * box.width(1));
    for (const Jump &jump : reader.take<std::vector<Jump>>())
      all.diffusion_jumps.push_back(jump);
    for (const Point &place : reader.take<std::vector<Point>>())
      all.places_with_reaction.push_back(place);
  }
  return all;
}
} // namespace PDDSparse::internal
