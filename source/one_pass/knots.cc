// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/words.h>
#include <pddsparse/one_pass/knots.h>

#include <set>

namespace PDDSparse::internal::one_pass
{
namespace
{
// Both were fitted to the iterations of the problems in the tests.
/// A core is this share of the length that its knot stands for.
constexpr double core_per_length = 0.3;
/// Waves shorter than the knot's depth are left to ShortWaves.
constexpr double core_per_depth = 0.4;

/// In sides: a stretch that ends this close to a crossing misses it only by rounding.
constexpr double end_rounding = 1e-10;
/// In the domain's tolerances: safely off an interface that runs along a line.
constexpr double beside_line = 3;

/// Of both sides of a line along `axis`.
SymmetricTensor mean_diffusion(const Equation &equation, const Point &point, const int axis)
{
  const Domain &domain = equation.domain();
  if (!domain.has_zones())
    return equation.diffusion(point);
  const Point step = oriented(axis, 0., beside_line * domain.tolerance());
  const SymmetricTensor a = equation.diffusion(moved(point, 1, step));
  const SymmetricTensor b = equation.diffusion(moved(point, -1, step));
  return {(a.xx + b.xx) / 2, (a.xy + b.xy) / 2, (a.yy + b.yy) / 2};
}
} // namespace

GridDiffusion::GridDiffusion(const SymmetricTensor &diffusion, const Grid &grid)
{
  const double aspect = grid.side(0) / grid.side(1);
  const double size = std::sqrt(diffusion.determinant());
  k = size / (grid.side(0) * grid.side(1));
  shape = {diffusion.xx / (size * aspect), diffusion.xy / size, diffusion.yy * aspect / size};
}

Knots::Knots(const Discretisation &discretisation)
  : unknowns(&discretisation), all(n_owned()), diffusions(n_owned())
{
  discretisation.team().for_each(discretisation.n_squares(),
                                 [&](const std::size_t square)
                                 {
                                   for (int knot = discretisation.first_unknown(square);
                                        knot < discretisation.first_unknown(square + 1); ++knot)
                                     describe(knot);
                                 });
  index_from(0);
  add_ghosts();
}

void Knots::describe(const int knot)
{
  const TraceNode &node = unknowns->owned_node(knot);
  const Point point = grid().point({0, 0}, node.at);
  diffusions[knot] =
      mean_diffusion(unknowns->equation(), point, std::max(0, GridId::axis(node.id)));
  const SymmetricTensor shape = GridDiffusion(diffusions[knot], grid()).shape;
  const Square crossing = GridId::crossing(grid(), node.id);

  double length = 0;
  double widest = 0;
  double depth = HUGE_VAL;
  for (int axis = 0; axis < 2; ++axis)
    if (GridId::axis(node.id) != 1 - axis)
    {
      const double along = GridId::is_crossing(node.id)
                               ? unknowns->mesh().node_width(axis, crossing[axis])
                               : std::abs(node.flux_weight[1 - axis]) / grid().side(axis);
      const double stretching = std::sqrt(shape.along(1 - axis));
      length += along;
      widest = std::max(widest, along * stretching);
      depth =
          std::min(depth, unknowns->mesh().node_width(1 - axis, crossing[1 - axis]) / stretching);
    }
  all[knot] = {node.id,
               node.at,
               node.stretch,
               length,
               core_per_length * widest,
               core_per_depth * depth,
               unknowns->equation().domain().measure_at(point) *
                   std::sqrt(diffusions[knot].determinant())};
}

void Knots::index_from(const int first)
{
  for (int knot = first, end = first; knot < size(); knot = end)
  {
    const std::uint64_t id = all[knot].id;
    PDDSPARSE_ASSERT(GridId::ordinal(id) == 0);
    while (end < size() && all[end].id == id + (end - knot))
      ++end;
    ranges[GridId::of_crossing(grid(), GridId::crossing(grid(), id))][GridId::axis(id) + 1] = {knot,
                                                                                               end};
  }
}

void Knots::add_ghosts()
{
  const Partition &partition = unknowns->partition();
  const Team &team = partition.team();
  std::set<Square> wanted;
  for (std::size_t i = 0; i < partition.n_owned() && team.n_ranks() > 1; ++i)
    for (const Square &near :
         Patch{{partition.squares()[i][0] - 1, partition.squares()[i][1] - 1}, {3, 3}}.squares())
      if (grid().has(near) && partition.owner(near) != team.rank())
        wanted.insert(near);
  std::map<int, Words> questions;
  for (const Square &square : wanted)
    pack(questions[partition.owner(square)], square);

  std::map<int, Words> answers;
  for (const auto &[asker, message] : team.exchange(questions))
  {
    std::vector<Knot> found;
    for (WordReader reader(message); !reader.is_at_end();)
    {
      const auto square = reader.take<Square>();
      for (const int axis : {-1, 0, 1})
        found.insert(found.end(), all.begin() + range_at(square, axis).first,
                     all.begin() + range_at(square, axis).end);
    }
    pack(answers[asker], found);
  }

  std::vector<Halo::Ghost> copies;
  for (const auto &[owner, message] : team.exchange(answers))
    for (const Knot &knot : WordReader(message).take<std::vector<Knot>>())
    {
      all.push_back(knot);
      copies.push_back({knot.id, owner});
    }
  index_from(n_owned());
  ghosts.emplace(team, n_owned(), copies, [&](const std::uint64_t id) { return index_of(id); });
}

KnotRange Knots::range_at(const Square &crossing, const int axis) const
{
  const auto entry =
      grid().has(crossing) ? ranges.find(GridId::of_crossing(grid(), crossing)) : ranges.end();
  return entry == ranges.end() ? KnotRange() : entry->second[axis + 1];
}

int Knots::index_of(const std::uint64_t id) const
{
  const KnotRange range = range_at(GridId::crossing(grid(), id), GridId::axis(id));
  PDDSPARSE_ASSERT(GridId::ordinal(id) < range.size());
  return range.first + GridId::ordinal(id);
}

int Knots::at_crossing(const Square &crossing) const
{
  const KnotRange range = range_at(crossing, -1);
  return range.size() > 0 ? range.first : -1;
}

KnotRange Knots::on_edge(const Square &crossing, const int axis) const
{
  PDDSPARSE_ASSERT(is_index(axis, 2));
  return range_at(crossing, axis);
}

std::vector<Stretch> Knots::stretches(const Square &crossing, const int axis) const
{
  const KnotRange range = on_edge(crossing, axis);
  std::vector<Stretch> result;
  if (unknowns->mesh().is_continuous())
  {
    if (grid().has(crossing) && crossing[1 - axis] > 0)
      result.push_back({range, {crossing[axis] + 0., crossing[axis] + 1.}});
    return result;
  }
  for (int first = range.first, end = first; first < range.end; first = end)
  {
    // The knots are Gauss points, and their lengths the weights.
    double length = 0;
    double moment = 0;
    for (; end < range.end && all[end].stretch == all[first].stretch; ++end)
    {
      length += all[end].length;
      moment += all[end].length * (all[end].at[axis] - crossing[axis]);
    }
    Interval span = {moment / length - length / 2, moment / length + length / 2};
    span = {span.from < end_rounding ? 0 : span.from, span.to > 1 - end_rounding ? 1 : span.to};
    span = {crossing[axis] + span.from, crossing[axis] + span.to};
    // Only an interface parts these two.
    if (!result.empty() && std::abs(span.from - result.back().span.to) < end_rounding)
      span.from = result.back().span.to;
    result.push_back({{first, end}, span});
  }
  return result;
}

Patch Knots::patch_of(const KnotRange &knots) const
{
  const Square own = GridId::crossing(grid(), all[knots.first].id);
  const int axis = GridId::axis(all[knots.first].id);
  const std::array<int, 2> n_squares = {axis == 0 ? 1 : 2, axis == 1 ? 1 : 2};
  return {
      {own[0] + 1 - n_squares[0], own[1] + 1 - n_squares[1]}, n_squares, knots.first, knots.size()};
}

std::vector<Patch> Knots::patches_of(const std::size_t square) const
{
  PDDSPARSE_ASSERT(square < unknowns->n_squares());
  const Square &own = unknowns->partition().squares()[square];
  std::vector<Patch> patches;
  for (const int axis : {-1, 0, 1})
    if (const KnotRange range = range_at(own, axis); range.size() > 0)
      patches.push_back(patch_of(range));
  return patches;
}
} // namespace PDDSparse::internal::one_pass
