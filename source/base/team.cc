// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/stopwatch.h>
#include <pddsparse/base/team.h>
#include <pddsparse/exceptions.h>

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <numeric>
#include <thread>

namespace PDDSparse::internal
{
struct Team::Arena
{
  tbb::task_arena threads;
  std::atomic<bool> is_busy = false;
  double seconds = 0;
  const std::atomic<bool> *stop_flag = nullptr;
};

Team::Team(MPI_Comm communicator, const std::optional<unsigned> n_threads)
  : arena(std::make_unique<Arena>())
{
  PDDSPARSE_ASSERT(communicator != MPI_COMM_NULL && n_threads != 0U);
  MPI_Comm_dup(communicator, &ranks);
  MPI_Comm_rank(ranks, &this_rank);
  MPI_Comm_size(ranks, &rank_count);

  MPI_Comm node = MPI_COMM_NULL;
  int n_on_node = 1;
  MPI_Comm_split_type(ranks, MPI_COMM_TYPE_SHARED, this_rank, MPI_INFO_NULL, &node);
  MPI_Comm_rank(node, &node_rank);
  MPI_Comm_size(node, &n_on_node);
  MPI_Comm_free(&node);

  // TBB counts only the cores that this rank is bound to.
  const int n_cores = tbb::task_arena().max_concurrency();
  const int share =
      std::min(n_cores, static_cast<int>(std::thread::hardware_concurrency()) / n_on_node);
  thread_count = n_threads ? static_cast<int>(*n_threads) : std::max(1, share);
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
  constexpr double failed = 1;
  constexpr double refused = 2;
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
    outcome = failed;
    message = "out of memory";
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
}

void Team::on_threads(const std::size_t n, const std::function<void(std::size_t)> &work) const
{
  const auto run = [&] { tbb::parallel_for(std::size_t{0}, n, work, tbb::simple_partitioner()); };
  if (arena->is_busy.exchange(true))
    return run();
  const Stopwatch stopwatch;
  const auto release = [&](Arena *used)
  {
    used->seconds += stopwatch.seconds();
    used->is_busy = false;
  };
  const std::unique_ptr<Arena, decltype(release)> guard(arena.get(), release);
  arena->threads.execute(run);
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

double Team::seconds_on_threads() const
{
  return arena->seconds;
}

void Team::for_each(const std::size_t n, const std::function<void(std::size_t)> &work) const
{
  collectively(
      [&] { on_threads(n, [&](const std::size_t i) { is_asked_to_stop() ? stop() : work(i); }); });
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
} // namespace PDDSparse::internal
