// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/mailbox.h>
#include <pddsparse/base/stopwatch.h>
#include <pddsparse/rows/workers.h>

#include <algorithm>
#include <random>
#include <thread>
#include <utility>

namespace PDDSparse::internal
{
namespace
{
using namespace trajectory;

// In seconds. A rank that got no work waits ever longer before it asks again: from about a
// message's round trip to about a call's time.
constexpr double least_patience = 1e-4;
constexpr double most_patience = 0.02;
// The broker shares a core with the workers, so it sleeps between looks: briefly if an answer is
// due.
constexpr std::chrono::microseconds short_sleep{50};
constexpr std::chrono::microseconds long_sleep{400};

enum Letter : std::uint64_t
{
  request,
  offer,
  result
};

/// Asks other ranks for calls, and answers them, while the rank's workers compute.
class Broker
{
public:
  Broker(const Team &team, Workers &workers)
    : team(team), workers(workers), mailbox(team), random(team.rank() + 1)
  {
    PDDSPARSE_ASSERT(team.n_ranks() > 1);
  }

  void run()
  {
    while (!(workers.are_done() && lent.empty() && mailbox.have_all_arrived()))
    {
      ask();
      serve();
    }
    // No work is left anywhere, but requests may still be on their way.
    while (is_asking || !mailbox.have_all_arrived())
      serve();
  }

private:
  void ask()
  {
    const std::size_t appetite = workers.appetite();
    if (is_asking || appetite == 0 || since_answer.seconds() < patience)
      return;
    // A rank that had work is likely to have more.
    if (victim < 0)
      victim = (team.rank() + std::uniform_int_distribution<int>(1, team.n_ranks() - 1)(random)) %
               team.n_ranks();
    mailbox.send(victim, {request, appetite});
    is_asking = true;
  }

  void serve()
  {
    {
      const std::lock_guard<std::mutex> lock(mutex);
      for (auto &[owner, message] : std::exchange(results, {}))
        mailbox.send(owner, std::move(message));
    }
    if (const auto message = mailbox.receive())
    {
      WordReader reader(message->second);
      const auto letter = reader.take<Letter>();
      if (letter == request)
        lend(message->first, reader.take<std::size_t>());
      else if (letter == offer)
        borrow(message->first, reader);
      else
        take_back(reader);
    }
    else

      std::this_thread::sleep_for(mailbox.is_sending() || is_asking ? short_sleep : long_sleep);
  }

  void lend(const int thief, const std::size_t n_calls)
  {
    Words message = {offer};
    for (std::size_t i = 0; i < n_calls; ++i)
      if (std::optional<Call> call = workers.take())
      {
        pack(message, n_lent, call->batches.size());
        for (const Batch &batch : call->batches)
          pack(message, batch.tables->layout, batch.tables->cells, batch.tables->pieces,
               batch.tables->edge_values, batch.method, batch.jobs);
        lent.emplace(n_lent++, std::move(*call));
      }
    mailbox.send(thief, std::move(message));
  }

  void borrow(const int owner, WordReader &reader)
  {
    is_asking = false;
    since_answer.lap();
    patience = reader.is_at_end() ? std::clamp(2 * patience, least_patience, most_patience) : 0;
    victim = reader.is_at_end() ? -1 : owner;
    while (!reader.is_at_end())
    {
      const auto ticket = reader.take<std::uint64_t>();
      const auto tables = std::make_shared<std::vector<PatchTables>>(reader.take<std::size_t>());
      Call call;
      for (PatchTables &own : *tables)
      {
        own = {reader.take<PatchLayout>(), reader.take<std::vector<float>>(),
               reader.take<std::vector<Piece>>(), reader.take<std::vector<double>>()};
        call.batches.push_back({&own, reader.take<Method>(), reader.take<std::vector<Job>>()});
      }
      call.deliver = [this, owner, ticket, tables](const std::vector<Tally> &tallies)
      {
        Words message = {result, ticket};
        for (const Tally &tally : tallies)
          pack(message, tally.totals, tally.intervals);
        const std::lock_guard<std::mutex> lock(mutex);
        results.emplace_back(owner, std::move(message));
      };
      workers.give(std::move(call), false);
    }
  }

  void take_back(WordReader &reader)
  {
    Call call = std::move(lent.extract(reader.take<std::uint64_t>()).mapped());
    std::vector<Tally> tallies;
    while (!reader.is_at_end())
      tallies.push_back({reader.take<Totals>(), reader.take<std::vector<IntervalTally>>()});
    if (tallies.empty())
      workers.give(std::move(call), true);
    else
      workers.guarded([&] { call.deliver(std::move(tallies)); });
  }

  const Team &team;
  Workers &workers;
  Mailbox mailbox;

  std::map<std::uint64_t, Call> lent;
  std::uint64_t n_lent = 0;

  std::minstd_rand random;
  int victim = -1;
  bool is_asking = false;
  Stopwatch since_answer;
  /// Seconds to wait before asking again.
  double patience = 0;

  std::mutex mutex;
  std::vector<std::pair<int, Words>> results;
};
} // namespace

void run_calls(const Team &team, const Backend &backend,
               const std::function<std::optional<Call>()> &next, Labour &labour)
{
  Workers workers(team, backend, next, labour);
  if (team.n_ranks() == 1)
  {
    workers.close();
    workers.work();
  }
  else
  {
    // MPI stays on the calling thread.
    Broker broker(team, workers);
    std::thread computing([&] { workers.work(); });
    broker.run();
    workers.close();
    computing.join();
  }
  team.collectively([&] { workers.rethrow(); });
}
} // namespace PDDSparse::internal
