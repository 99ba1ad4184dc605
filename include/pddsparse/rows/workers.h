// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The threads that run jobs of paths, while the main one talks to other ranks.

#include <pddsparse/rows/calls.h>

#include <condition_variable>
#include <deque>
#include <mutex>

namespace PDDSparse::internal
{
/// A rank's threads while they run calls: its own first, and then those that they are given.
class Workers
{
public:
  Workers(const Team &team, const trajectory::Backend &backend,
          const std::function<std::optional<Call>()> &next, Labour &labour)
    : team(team), backend(backend), next(next), labour(labour)
  {
  }

  /// Returns once the rank's own calls have run out, and `close` has been called.
  void work();
  void close();

  /// One of the rank's own calls, to be run elsewhere.
  std::optional<Call> take();
  /// Another rank's call gets no tallies if it fails.
  void give(Call call, bool is_own);
  /// Once something throws, no more of the rank's own calls are handed out.
  void guarded(const std::function<void()> &action);

  /// How many calls would keep the threads busy.
  std::size_t appetite();
  /// Whether all own calls that nobody took have been delivered.
  bool are_done();
  void rethrow() const;

private:
  void work_on_thread();
  void run(const Call &call, bool is_own);

  const Team &team;
  const trajectory::Backend &backend;
  const std::function<std::optional<Call>()> &next;
  Labour &labour;

  std::mutex mutex;
  std::condition_variable has_news;
  std::deque<std::pair<Call, bool>> given;
  int n_own_in_hand = 0;
  bool has_run_out = false;
  bool is_closed = false;
  std::exception_ptr failure;
};
} // namespace PDDSparse::internal
