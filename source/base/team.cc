// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/memory.h>
#include <pddsparse/base/stopwatch.h>
#include <pddsparse/base/team.h>
#include <pddsparse/exceptions.h>

#include <sched.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <numeric>

namespace PDDSparse::internal
{
namespace
{
/// Those that this rank is bound to, each divided among the ranks that are bound to it. Collective.
int share_of_cores(MPI_Comm node)
{
  constexpr int most_cores = 8192;
  std::vector<cpu_set_t> bound(most_cores / CPU_SETSIZE);
  const std::size_t n_bytes = bound.size() * sizeof(cpu_set_t);
  sched_getaffinity(0, n_bytes, bound.data());
  std::vector<int> own(most_cores);
  for (int core = 0; core < most_cores; ++core)
    own[core] = CPU_ISSET_S(core, n_bytes, bound.data()) ? 1 : 0;
  std::vector<int> n_users(most_cores);
  MPI_Allreduce(own.data(), n_users.data(), most_cores, MPI_INT, MPI_SUM, node);
  // Thirds must add up to a whole core.
  double share = 1e-6;
  for (int core = 0; core < most_cores; ++core)
    share += own[core] > 0 ? 1. / n_users[core] : 0;
  return static_cast<int>(share);
}
} // namespace

struct Team::Arena
{
  tbb::task_arena threads;
  std::atomic<bool> is_busy = false;
  double seconds = 0;
  const std::atomic<bool> *stop_flag = nullptr;
  bool allows_halts = false;
  std::atomic<bool> is_halted = false;
  std::string cause_of_halt;
  Progress progress;
};

Team::Team(MPI_Comm communicator, const std::optional<unsigned> n_threads)
  : arena(std::make_unique<Arena>())
{
  PDDSPARSE_ASSERT(communicator != MPI_COMM_NULL && n_threads != 0U);
  MPI_Comm_dup(communicator, &ranks);
  MPI_Comm_rank(ranks, &this_rank);
  MPI_Comm_size(ranks, &rank_count);

  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(ranks, MPI_COMM_TYPE_SHARED, this_rank, MPI_INFO_NULL, &node);
  MPI_Comm_rank(node, &node_rank);
  MPI_Comm_size(node, &node_count);
  const int share = share_of_cores(node);
  MPI_Comm_free(&node);

  // TBB counts only the cores that this rank is bound to.
  const int n_cores = tbb::task_arena().max_concurrency();
  thread_count = n_threads ? static_cast<int>(*n_threads) : std::clamp(share, 1, n_cores);
  arena->threads.initialize(std::min(thread_count, n_cores));
}

Team::~Team()
{
  int is_finalized = 0;
  MPI_Finalized(&is_finalized);
  if (is_finalized == 0)
    MPI_Comm_free(&ranks);
}

double Team::sum(double value) const
{
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_SUM, ranks);
  return value;
}

double Team::max(double value) const
{
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, ranks);
  return value;
}

std::vector<double> Team::sum(std::vector<double> values) const
{
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM,
                ranks);
  return values;
}

std::vector<double> Team::max(std::vector<double> values) const
{
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_MAX,
                ranks);
  return values;
}

std::uint64_t Team::sum_before(const std::uint64_t value) const
{
  std::uint64_t through = 0;
  MPI_Scan(&value, &through, 1, MPI_UINT64_T, MPI_SUM, ranks);
  return through - value;
}

std::string Team::text_of_largest(const double value, std::string text) const
{
  struct
  {
    double value;
    int rank;
  } largest = {value, this_rank};
  MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE_INT, MPI_MAXLOC, ranks);
  auto size = static_cast<int>(text.size());
  MPI_Bcast(&size, 1, MPI_INT, largest.rank, ranks);
  text.resize(size);
  MPI_Bcast(text.data(), size, MPI_CHAR, largest.rank, ranks);
  return text;
}

std::vector<std::uint64_t> Team::concatenated(const std::vector<std::uint64_t> &list) const
{
  const auto size = static_cast<int>(list.size());
  std::vector<int> sizes(rank_count);
  MPI_Allgather(&size, 1, MPI_INT, sizes.data(), 1, MPI_INT, ranks);
  std::vector<int> starts(rank_count + 1, 0);
  std::partial_sum(sizes.begin(), sizes.end(), starts.begin() + 1);
  std::vector<std::uint64_t> all(starts.back());
  MPI_Allgatherv(list.data(), size, MPI_UINT64_T, all.data(), sizes.data(), starts.data(),
                 MPI_UINT64_T, ranks);
  return all;
}

std::map<int, std::vector<std::uint64_t>>
Team::exchange(const std::map<int, std::vector<std::uint64_t>> &lists) const
{
  constexpr int tag = 1;
  std::vector<int> is_addressed(rank_count, 0);
  for (const auto &entry : lists)
    is_addressed.at(entry.first) = entry.first != this_rank ? 1 : 0;
  int n_senders = 0;
  MPI_Reduce_scatter_block(is_addressed.data(), &n_senders, 1, MPI_INT, MPI_SUM, ranks);

  std::vector<MPI_Request> requests;
  std::map<int, std::vector<std::uint64_t>> received;
  for (const auto &[receiver, list] : lists)
    if (receiver == this_rank)
      received[receiver] = list;
    else
      MPI_Isend(list.data(), static_cast<int>(list.size()), MPI_UINT64_T, receiver, tag, ranks,
                &requests.emplace_back());
  for (int i = 0; i < n_senders; ++i)
  {
    MPI_Status status;
    int size = 0;
    MPI_Probe(MPI_ANY_SOURCE, tag, ranks, &status);
    MPI_Get_count(&status, MPI_UINT64_T, &size);
    std::vector<std::uint64_t> &list = received[status.MPI_SOURCE];
    list.resize(size);
    MPI_Recv(list.data(), size, MPI_UINT64_T, status.MPI_SOURCE, tag, ranks, MPI_STATUS_IGNORE);
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  return received;
}

void Team::collectively(const std::function<void()> &work) const
{
  constexpr double out_of_means = 1;
  constexpr double failed = 2;
  constexpr double refused = 3;
  double outcome = 0;
  std::string message;
  try
  {
    work();
  }
  catch (const InputError &error)
  {
    outcome = refused;
    message = error.what();
  }
  catch (const std::bad_alloc &)
  {
    outcome = out_of_means;
    message = out_of_memory_text();
  }
  catch (const OutOfMeans &error)
  {
    outcome = out_of_means;
    message = error.what();
  }
  catch (const std::exception &error)
  {
    outcome = failed;
    message = error.what();
  }
  const double worst = max(outcome);
  if (worst == refused)
    throw InputError(text_of_largest(outcome, message));
  if (worst == failed)
    throw RunError(text_of_largest(outcome, message));
  if (worst == out_of_means)
    throw OutOfMeans(text_of_largest(outcome, message));
}

void Team::on_threads(const std::size_t n, const std::function<void(std::size_t)> &work) const
{
  const auto run = [&]
  {
    if (thread_count > 1)
      return tbb::parallel_for(std::size_t{0}, n, work, tbb::simple_partitioner());
    for (std::size_t i = 0; i < n; ++i)
      work(i);
  };
  if (arena->is_busy.exchange(true))
    return run();
  const Stopwatch stopwatch;
  const auto release = [&](Arena *used)
  {
    used->seconds += stopwatch.seconds();
    used->is_busy = false;
  };
  const std::unique_ptr<Arena, decltype(release)> guard(arena.get(), release);
  if (thread_count > 1)
    return arena->threads.execute(run);
  run();
}

std::size_t Team::n_ranges(const std::size_t n) const
{
  constexpr int ranges_per_thread = 4;
  return std::min<std::size_t>(n, thread_count == 1 ? 1 : ranges_per_thread * thread_count);
}

void Team::on_threads_in_ranges(const std::size_t n,
                                const std::function<void(std::size_t, std::size_t)> &work) const
{
  const std::size_t count = n_ranges(n);
  on_threads(count, [&](const std::size_t i) { work(i * n / count, (i + 1) * n / count); });
}

Progress &Team::progress() const
{
  return arena->progress;
}

double Team::seconds_on_threads() const
{
  return arena->seconds;
}

void Team::for_each(const std::size_t n, const std::function<void(std::size_t)> &work) const
{
  collectively(
      [&]
      {
        on_threads(n,
                   [&](const std::size_t i)
                   {
                     check_in();
                     work(i);
                   });
      });
}

void Team::watch(const std::atomic<bool> *flag) const
{
  arena->stop_flag = flag;
}

bool Team::is_asked_to_stop() const
{
  return arena->stop_flag != nullptr && *arena->stop_flag;
}

void Team::stop()
{
  throw RunError("the run was stopped");
}

void Team::allow_halts(const bool are_allowed) const
{
  PDDSPARSE_ASSERT(arena->allows_halts != are_allowed);
  arena->allows_halts = are_allowed;
  arena->is_halted = false;
}

void Team::halt(const std::string &cause) const
{
  PDDSPARSE_ASSERT(arena->allows_halts && !arena->is_halted);
  arena->cause_of_halt = cause;
  arena->is_halted = true;
}

void Team::check_in() const
{
  if (is_asked_to_stop())
    stop();
  if (arena->is_halted)
    throw OutOfMeans(arena->cause_of_halt);
}

std::vector<double> Team::sum_and_check_in(std::vector<double> values) const
{
  values.push_back(is_asked_to_stop() || arena->is_halted ? 1 : 0);
  values = sum(std::move(values));
  if (values.back() > 0)
    collectively([&] { check_in(); });
  values.pop_back();
  return values;
}

const std::atomic<bool> *Team::halt_flag() const
{
  return arena->allows_halts ? &arena->is_halted : arena->stop_flag;
}
} // namespace PDDSparse::internal
