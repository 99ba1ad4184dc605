// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/exceptions.h>
#include <pddsparse/rows/calls.h>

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

std::vector<Tally> attempt(const Backend &backend, const std::vector<Batch> &batches,
                           std::string &failure)
{
  try
  {
    return backend.run(batches);
  }
  catch (const std::exception &error)
  {
    failure = error.what();
    return {};
  }
}
} // namespace

std::vector<Tally> run_reliably(const Backend &backend, const std::vector<Batch> &batches,
                                std::uint64_t &n_redone_jobs)
{
  std::string failure;
  std::vector<Tally> tallies = attempt(backend, batches, failure);
  std::size_t index = 0;
  for (const Batch &batch : batches)
    for (const Job &job : batch.jobs)
    {
      tallies.resize(std::max(tallies.size(), index + 1));
      Tally &tally = tallies[index++];
      if (is_sound(tally, batch, job))
        continue;
      ++n_redone_jobs;
      for (const auto make_backend : {make_simd_backend, make_scalar_backend})
        if (!is_sound(tally, batch, job))
        {
          failure = "its paths overflow: the data vary too much for single precision";
          for (Tally &again :
               attempt(*make_backend(), {{batch.tables, batch.method, {job}}}, failure))
            tally = std::move(again);
        }
      if (!is_sound(tally, batch, job))
        throw RunError("a job failed three times: " + failure);
    }
  return tallies;
}
} // namespace PDDSparse::internal
