// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/statistical/balance.h>

#include <numeric>

namespace PDDSparse::internal
{
namespace
{
// In steps of a path: what solving a square costs for each of its unknowns, and what factorising it
// again does. Both are rough guesses.
constexpr double steps_per_solved_dof = 30;
constexpr double steps_per_factorised_dof = 300;
/// Stealing jobs evens out an imbalance below this.
constexpr double least_imbalance = 0.1;

DiscretisationError moved_error(const DiscretisationError &error, const Skeleton &from,
                                const Skeleton &to)
{
  DiscretisationError result = error;
  const Partition &partition = to.partition();
  result.bound.by_square.resize(partition.n_owned());
  result.bound.places.resize(partition.n_owned());
  result.at_knots.resize(to.n_owned());
  result.reference_at_knots.resize(to.n_owned());

  const auto of_square = [&](const std::size_t i)
  {
    Record record{GridId::of_crossing(from.grid(), from.partition().squares()[i]), {}};
    pack(record.contents, error.bound.by_square[i], error.bound.places[i]);
    return record;
  };
  send_to_owners(partition, {from.partition().n_owned(), of_square},
                 [&](const Record &record)
                 {
                   const int i = partition.index_of(GridId::crossing(to.grid(), record.id));
                   WordReader reader(record.contents);
                   result.bound.by_square[i] = reader.take<double>();
                   result.bound.places[i] = reader.take<Point>();
                 });

  const auto of_knot = [&](const std::size_t knot)
  {
    Record record{from.id(static_cast<int>(knot)), {}};
    pack(record.contents, error.at_knots[knot], error.reference_at_knots[knot]);
    return record;
  };
  send_to_owners(partition, {error.at_knots.size(), of_knot},
                 [&](const Record &record)
                 {
                   WordReader reader(record.contents);
                   result.at_knots[to.index_of(record.id)] = reader.take<double>();
                   result.reference_at_knots[to.index_of(record.id)] = reader.take<double>();
                 });
  return result;
}
} // namespace

std::optional<KnotDiscretisation> rebalanced(const Problem &problem,
                                             const Settings::Elements elements,
                                             const KnotDiscretisation &chosen,
                                             const MonteCarloRows &rows)
{
  PDDSPARSE_ASSERT(!chosen.is_shared);
  const Skeleton &skeleton = *chosen.skeleton;
  const Partition &partition = skeleton.partition();
  const Team &team = partition.team();

  Vector costs(partition.n_owned());
  for (std::size_t square = 0; square < costs.size(); ++square)
    costs[square] =
        steps_per_solved_dof * static_cast<double>((*chosen.subdomains)[square].n_dofs());
  for (int knot = 0; knot < skeleton.n_owned(); ++knot)
    costs[skeleton.square_of(knot)] += static_cast<double>(rows.n_steps(knot)) +
                                       steps_per_start * static_cast<double>(rows.n_paths(knot));

  const double own = std::accumulate(costs.begin(), costs.end(), 0.);
  const double mean = team.sum(own) / team.n_ranks();
  // No rank can get less than the dearest square.
  const double gain = team.max(own) - std::max(mean, team.max(largest_magnitude(costs)));
  if (gain < least_imbalance * mean ||
      gain < steps_per_factorised_dof * chosen.subdomains->n_dofs() / team.n_ranks())
    return std::nullopt;

  const Stopwatch stopwatch;
  const auto balanced = std::make_shared<const Partition>(partition, costs);
  KnotDiscretisation result;
  result.subdomains = std::make_shared<const Subdomains>(
      problem, chosen.subdomains->shared_mesh(), balanced, Subdomains::AdditionalData{elements});
  result.skeleton = make_skeleton(balanced, result.subdomains->mesh(), skeleton.data());
  if (chosen.error)
    result.error = moved_error(*chosen.error, skeleton, *result.skeleton);
  result.seconds_to_factorise = stopwatch.seconds();
  return result;
}
} // namespace PDDSparse::internal
