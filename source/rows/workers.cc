// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/stopwatch.h>
#include <pddsparse/rows/workers.h>

namespace PDDSparse::internal
{
using Lock = std::unique_lock<std::mutex>;

void Workers::work()
{
  team.on_threads(team.n_threads(), [&](std::size_t) { work_on_thread(); });
}

void Workers::work_on_thread()
{
  for (Lock lock(mutex);;)
  {
    has_news.wait(lock, [&] { return !has_run_out || !given.empty() || is_closed; });
    std::optional<Call> call;
    bool is_own = true;
    if (!given.empty())
    {
      std::tie(call, is_own) = std::move(given.front());
      given.pop_front();
    }
    else if (has_run_out)
      return;
    else
      ++n_own_in_hand;
    lock.unlock();

    const Stopwatch stopwatch;
    if (call || (call = take()))
      run(*call, is_own);
    call.reset();

    lock.lock();
    n_own_in_hand -= is_own ? 1 : 0;
    labour.busy_seconds += stopwatch.seconds();
  }
}

void Workers::run(const Call &call, const bool is_own)
{
  PDDSPARSE_ASSERT(call.deliver != nullptr);
  std::uint64_t n_redone = 0;
  std::vector<trajectory::Batch> batches = call.batches;
  for (trajectory::Batch &batch : batches)
    batch.halt_flag = team.halt_flag();
  const auto attempt = [&]
  {
    std::vector<trajectory::Tally> tallies = run_reliably(backend, batches, n_redone);
    // A halt is then why they were lost.
    if (std::any_of(tallies.begin(), tallies.end(),
                    [](const trajectory::Tally &tally) { return tally.totals.n_lost > 0; }))
      team.check_in();
    call.deliver(std::move(tallies));
  };
  if (is_own)
    guarded(attempt);
  else
    try
    {
      attempt();
    }
    catch (const std::exception &)
    {
      call.deliver({});
    }
  const Lock lock(mutex);
  labour.redone_jobs += n_redone;
  for (const trajectory::Batch &batch : call.batches)
    labour.stolen_jobs += is_own ? 0 : batch.jobs.size();
}

void Workers::close()
{
  const Lock lock(mutex);
  is_closed = true;
  has_news.notify_all();
}

std::optional<Call> Workers::take()
{
  if (const Lock lock(mutex); has_run_out)
    return std::nullopt;
  std::optional<Call> call;
  guarded([&] { call = next(); });
  const Lock lock(mutex);
  has_run_out = has_run_out || !call;
  return call;
}

void Workers::give(Call call, const bool is_own)
{
  PDDSPARSE_ASSERT(call.deliver != nullptr);
  const Lock lock(mutex);
  given.emplace_back(std::move(call), is_own);
  n_own_in_hand += is_own ? 1 : 0;
  has_news.notify_one();
}

void Workers::guarded(const std::function<void()> &action)
{
  try
  {
    action();
  }
  catch (const std::exception &)
  {
    const Lock lock(mutex);
    failure = failure ? failure : std::current_exception();
    has_run_out = true;
  }
}

std::size_t Workers::appetite()
{
  const Lock lock(mutex);
  const auto n_threads = static_cast<std::size_t>(team.n_threads());
  return has_run_out && given.size() <= n_threads ? 2 * n_threads : 0;
}

bool Workers::are_done()
{
  const Lock lock(mutex);
  return has_run_out && n_own_in_hand == 0;
}

void Workers::rethrow() const
{
  if (failure)
    std::rethrow_exception(failure);
}
} // namespace PDDSparse::internal
