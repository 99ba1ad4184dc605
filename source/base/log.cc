// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/log.h>

#include <algorithm>

namespace PDDSparse::internal
{
namespace
{
const char *const erase_line = "\r\033[K";
}

Progress::Progress(const Log &log, std::string task, const double total)
  : log(log), task(std::move(task)), total(total), next_report(log.is_terminal ? 1 : 5)
{
}

Progress::~Progress()
{
  if (is_drawn)
    *log.stream << erase_line << std::flush;
}

void Progress::advance(const double amount)
{
  if (log.stream == nullptr)
    return;
  const std::lock_guard<std::mutex> lock(mutex);
  done += amount;
  const double now = stopwatch.seconds();
  if (now < next_report || done <= 0)
    return;

  const double share = std::min(1., done / total);
  const std::string state =
      text(static_cast<int>(100 * share), "%, ", duration_text(now * (1 - share) / share), " left");
  if (log.is_terminal)
  {
    constexpr std::size_t width = 30;
    const auto filled = static_cast<std::size_t>(share * width);
    *log.stream << erase_line << "  " << task << " [" << std::string(filled, '#')
                << std::string(width - filled, '.') << "] " << state << std::flush;
    is_drawn = true;
  }
  else
    log.line("  ", task, ": ", state);
  next_report = now + (log.is_terminal ? 0.2 : std::clamp(now / 2, 5., 600.));
}
} // namespace PDDSparse::internal
