// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/log.h>
#include <pddsparse/base/stopwatch.h>

#include <algorithm>
#include <utility>

namespace PDDSparse::internal
{
namespace
{
constexpr Ticker::Pace pace_on_terminal = {1, 0.2, 0.2};
constexpr Ticker::Pace pace_in_log = {5, 5, 600};

const char *const erase_line = "\r\033[K";
// A line that wrapped could not be erased.
const char *const stop_wrapping = "\033[?7l";
const char *const wrap_again = "\033[?7h";
} // namespace

struct Log::Screen
{
  Screen(std::ostream &stream, const bool is_terminal) : stream(stream), is_terminal(is_terminal) {}

  std::ostream &stream;
  bool is_terminal;
  bool has_status = false;
  std::recursive_mutex mutex;
};

Log::Log(std::ostream &stream, const bool is_terminal)
  : screen(std::make_shared<Screen>(stream, is_terminal))
{
}

std::unique_lock<std::recursive_mutex> Log::hold() const
{
  if (!screen)
    return {};
  std::unique_lock lock(screen->mutex);
  if (std::exchange(screen->has_status, false))
    screen->stream << erase_line << std::flush;
  return lock;
}

void Log::write(const std::string &line) const
{
  const auto lock = hold();
  screen->stream << line << std::endl;
}

void Log::show_status(const std::string &status) const
{
  if (!screen->is_terminal)
    return write(status);
  const std::lock_guard lock(screen->mutex);
  screen->stream << erase_line + (stop_wrapping + status) + wrap_again << std::flush;
  screen->has_status = true;
}

Ticker::Ticker(const Log &log, std::function<std::string()> status, const std::optional<Pace> given)
{
  PDDSPARSE_ASSERT(status != nullptr);
  if (!log.screen)
    return;
  const Pace pace = given.value_or(log.screen->is_terminal ? pace_on_terminal : pace_in_log);
  ticking = std::async(
      std::launch::async,
      [log, pace, status = std::move(status), dismissed = dismissal.get_future()]
      {
        const Stopwatch clock;
        for (double wait = pace.first;
             dismissed.wait_for(std::chrono::duration<double>(wait)) != std::future_status::ready;
             wait = std::clamp(clock.seconds() / 2, pace.least_interval, pace.most_interval))
          log.show_status(text("  [", duration_text(std::round(clock.seconds())), "] ", status()));
        log.hold();
      });
}

Ticker::~Ticker()
{
  dismissal.set_value();
  if (ticking.valid())
    ticking.wait();
}
} // namespace PDDSparse::internal
