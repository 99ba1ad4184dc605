// SPDX-License-Identifier: LGPL-2.1-or-later

// The members of MonteCarloRows that turn tallies into records, and back. Checkpoints store these,
// so their layout is part of that format.
#include <pddsparse/base/assert.h>
#include <pddsparse/rows/monte_carlo.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace PDDSparse::internal
{
namespace
{
/// The places of a patch's columns, in the order of their knots' ids, which no partition changes.
/// Consecutive knots share a patch, so the last answer is kept.
class ColumnOrder
{
public:
  explicit ColumnOrder(const Skeleton &skeleton) : skeleton(&skeleton) {}

  const std::vector<int> &of(const int knot)
  {
    if (const Patch *own = &skeleton->patch_of(knot); own != std::exchange(patch, own))
    {
      const std::vector<int> columns = skeleton->stencils(*patch).columns;
      places.resize(columns.size());
      std::iota(places.begin(), places.end(), 0);
      std::sort(places.begin(), places.end(),
                [&](const int a, const int b)
                { return skeleton->id(columns[a]) < skeleton->id(columns[b]); });
    }
    return places;
  }

private:
  const Skeleton *skeleton;
  const Patch *patch = nullptr;
  std::vector<int> places;
};
} // namespace

Records MonteCarloRows::records(const std::vector<int> &knots) const
{
  return {knots.size(), [this, knots, order = ColumnOrder(*skeleton)](const std::size_t i) mutable
          {
            const RowTally &row = tallies[knots[i]];
            Record record{skeleton->id(knots[i]), {}};
            pack(record.contents, pass.time_steps[knots[i]], row.totals,
                 gathered(row.weights, order.of(knots[i])), row.spreads);
            return record;
          }};
}

RecordSink MonteCarloRows::restorer(const PathCounts &targets)
{
  PDDSPARSE_ASSERT(targets.size() == tallies.size());
  return [this, &targets, order = ColumnOrder(*skeleton)](const Record &record) mutable
  {
    const int knot = skeleton->index_of(record.id);
    WordReader reader(record.contents);
    const auto time_step = reader.take<double>();
    const auto totals = reader.take<trajectory::Totals>();
    // Another count of ranks may round it otherwise. A halved one is another step.
    constexpr double step_rounding = 1e-9;
    if (std::abs(time_step - pass.time_steps[knot]) > step_rounding * time_step ||
        totals.n_paths <= n_paths(knot) || totals.n_paths > targets[knot])
      return;
    const auto weights = reader.take<Vector>();
    if (weights.size() != order.of(knot).size())
      return;
    tallies[knot] = {totals, Vector(weights.size(), 0.), reader.take<std::vector<Spread>>()};
    add_at(1, weights, order.of(knot), tallies[knot].weights);
  };
}
} // namespace PDDSparse::internal
