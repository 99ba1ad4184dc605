// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/rows/calls.h>
#include <pddsparse/rows/retries.h>

#include <algorithm>
#include <cmath>

namespace PDDSparse::internal
{
namespace
{
using namespace trajectory;

bool is_sound(const Tally &tally, const Batch &batch, const Job &job)
{
  double sum = 0;
  for (const auto member : Totals::sums())
    sum += tally.totals.*member;
  // If these are finite, so are the other moments: t is at most 1.
  for (const IntervalTally &on : tally.intervals)
    sum += on.weight[0] + on.weight[n_moments - 1] + on.weight_squared[0] + on.weighted_value[0];
  return std::isfinite(sum) && tally.totals.n_paths == job.n_paths &&
         static_cast<int>(tally.intervals.size()) == batch.tables->layout.n_intervals;
}

} // namespace

std::vector<Tally> run_reliably(const Backend &backend, const std::vector<Batch> &batches,
                                std::uint64_t &n_redone_jobs)
{
  std::vector<Tally> tallies;
  try
  {
    tallies = backend.run(batches);
  }
  catch (const std::exception &)
  {
    // Each job is repeated below.
  }
  std::size_t index = 0;
  for (const Batch &batch : batches)
    for (const Job &job : batch.jobs)
    {
      tallies.resize(std::max(tallies.size(), index + 1));
      Tally &tally = tallies[index++];
      if (is_sound(tally, batch, job))
        continue;
      ++n_redone_jobs;
      tally = repeat_on_host(
          [&](const Backend &host) {
            return host.run({{batch.tables, batch.method, {job}, batch.halt_flag}}).at(0);
          },
          [&](const Tally &again) { return is_sound(again, batch, job); });
    }
  return tallies;
}
} // namespace PDDSparse::internal
