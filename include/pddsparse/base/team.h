// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// MPI ranks and their threads, with errors that reach all of them.

#include <pddsparse/base/assert.h>
#include <pddsparse/base/progress.h>
#include <pddsparse/exceptions.h>

#include <mpi.h>

#include <atomic>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace PDDSparse::internal
{
/// Time or memory has run out. The work may be given up for an earlier answer.
struct OutOfMeans : RunError
{
  using RunError::RunError;
};

/// The ranks and threads that work on one problem.
class Team
{
public:
  /// Without `n_threads`, each core is shared by the ranks that are bound to it. Collective.
  explicit Team(MPI_Comm communicator, std::optional<unsigned> n_threads = std::nullopt);
  Team(const Team &) = delete;
  Team &operator=(const Team &) = delete;
  ~Team();

  MPI_Comm communicator() const { return ranks; }
  int rank() const { return this_rank; }
  int n_ranks() const { return rank_count; }
  int rank_on_node() const { return node_rank; }
  int n_ranks_on_node() const { return node_count; }
  int n_threads() const { return thread_count; }

  /// The first and the end of this rank's equal share of `n` things.
  std::pair<int, int> share_of(const int n) const
  {
    PDDSPARSE_ASSERT(n >= 0);
    const auto end_of = [&](const std::int64_t rank)
    { return static_cast<int>(rank * n / rank_count); };
    return {end_of(this_rank), end_of(this_rank + 1)};
  }

  double sum(double value) const;
  double max(double value) const;
  double min(const double value) const { return -max(-value); }
  bool any(const bool value) const { return max(value ? 1 : 0) > 0; }
  std::vector<double> sum(std::vector<double> values) const;
  std::vector<double> max(std::vector<double> values) const;

  /// The sum over the ranks before this one.
  std::uint64_t sum_before(std::uint64_t value) const;

  /// The text of the rank with the largest `value`.
  std::string text_of_largest(double value, std::string text) const;

  /// All ranks' lists, one after another.
  std::vector<std::uint64_t> concatenated(const std::vector<std::uint64_t> &list) const;

  /// Sends each list to the rank that is its key, and returns those received, by sender.
  std::map<int, std::vector<std::uint64_t>>
  exchange(const std::map<int, std::vector<std::uint64_t>> &lists) const;

  /// Runs `work`, which must not communicate. If it throws on any rank, all ranks throw the first
  /// one's message, so that none is left waiting.
  void collectively(const std::function<void()> &work) const;

  /// Runs `work(0)` to `work(n - 1)` on this rank's threads. Calls may nest.
  void on_threads(std::size_t n, const std::function<void(std::size_t)> &work) const;

  /// Into how many ranges to cut `n` small pieces of work, so that the threads end together.
  std::size_t n_ranges(std::size_t n) const;

  /// The same as `on_threads`, for work that is small for each index: `work` gets the first and the
  /// end of a range.
  void on_threads_in_ranges(std::size_t n,
                            const std::function<void(std::size_t, std::size_t)> &work) const;

  /// `on_threads` inside `collectively`. It checks in before each piece of work.
  void for_each(std::size_t n, const std::function<void(std::size_t)> &work) const;

  /// A stop is asked for while `flag` is set. It may be null.
  void watch(const std::atomic<bool> *flag) const;
  /// On this rank.
  bool is_asked_to_stop() const;
  [[noreturn]] static void stop();

  /// For the Watchdog. Either way, it withdraws a halt.
  void allow_halts(bool are_allowed) const;
  /// Any thread may call it, once. `cause` is for OutOfMeans.
  void halt(const std::string &cause) const;
  /// Throws on this rank if a stop is asked for, or after a halt.
  void check_in() const;
  /// As `sum`, but all ranks throw if `check_in` would on one. It costs no further reduction.
  std::vector<double> sum_and_check_in(std::vector<double> values) const;
  /// Once this is set, `check_in` throws. It is for loops that can afford no call, and may be null.
  const std::atomic<bool> *halt_flag() const;

  /// Of this rank.
  Progress &progress() const;

  /// The wall time spent in `on_threads` so far, where nothing communicates.
  double seconds_on_threads() const;

private:
  struct Arena;

  MPI_Comm ranks = MPI_COMM_NULL;
  int this_rank = 0;
  int rank_count = 1;
  int node_rank = 0;
  int node_count = 1;
  int thread_count = 1;
  std::unique_ptr<Arena> arena;
};
} // namespace PDDSparse::internal
