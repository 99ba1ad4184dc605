// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/memory.h>
#include <pddsparse/base/watchdog.h>

namespace PDDSparse::internal
{
namespace
{
constexpr std::chrono::milliseconds watch_interval(20);
/// In seconds past the limit. A stage that ends within it gives its answer.
constexpr double grace = 3;
/// Memory is short when this share of what was free is left, and this rank has taken the next share
/// of its own part. If other programs took it, ending the run would not help.
constexpr double last_share_of_memory = 0.06;
constexpr double own_share_of_memory = 0.5;

void watch(const Team &team, const TimeLimit &time_limit, const std::future<void> &dismissed)
{
  const auto is_dismissed = [&]
  { return dismissed.wait_for(watch_interval) == std::future_status::ready; };
  const OwnMemory before = own_memory();
  const double free_before = free_memory(1).n_bytes;
  const double own_part = free_memory(team.n_ranks_on_node()).n_bytes;
  while (!is_dismissed())
  {
    if (team.is_asked_to_stop())
      return team.halt("the run was stopped");
    if (time_limit.own_seconds_left() < -grace)
      return team.halt("the Time limit stopped the run; raise it, or Tolerance");
    const OwnMemory now = own_memory();
    if (std::max(now.addressed - before.addressed, now.resident - before.resident) >
            own_share_of_memory * own_part &&
        free_memory(1).n_bytes < last_share_of_memory * free_before)
      return team.halt(out_of_memory_text());
  }
}
} // namespace

Watchdog::Watchdog(const Team &team, const TimeLimit &time_limit) : team(team)
{
  team.allow_halts(true);
  watching =
      std::async(std::launch::async, watch, std::cref(team), time_limit, dismissal.get_future());
}

Watchdog::~Watchdog()
{
  dismissal.set_value();
  watching.wait();
  team.allow_halts(false);
}
} // namespace PDDSparse::internal
