// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Where a run prints: its lines, and one that says what it is doing.

#include <pddsparse/base/text.h>

#include <functional>
#include <future>
#include <memory>
#include <mutex>
#include <ostream>
#include <string>

namespace PDDSparse::internal
{
/// Copies share their stream, and any thread may write.
class Log
{
public:
  /// Each level prints what those before it do.
  enum class Level
  {
    status,
    answers,
    details
  };

  /// A silent one.
  Log() = default;
  Log(std::ostream &stream, bool is_terminal);

  template <typename... Parts>
  void line(const Parts &...parts) const
  {
    if (screen && level >= Level::answers)
      write(text(parts...));
  }

  template <typename... Parts>
  void detail(const Parts &...parts) const
  {
    if (level >= Level::details)
      line(parts...);
  }

  /// Takes the status away, and keeps other threads from writing while the result lives.
  std::unique_lock<std::recursive_mutex> hold() const;

  Level level = Level::answers;

private:
  friend class Ticker;
  struct Screen;

  void write(const std::string &line) const;
  /// On a terminal it replaces the last one.
  void show_status(const std::string &status) const;

  std::shared_ptr<Screen> screen;
};

/// While it lives, a thread of its own shows a status: as one line that updates on a terminal, and
/// as a plain line ever more seldom in a log. A short task shows nothing.
class Ticker
{
public:
  /// In seconds.
  struct Pace
  {
    double first;
    double least_interval;
    double most_interval;
  };

  Ticker(const Log &log, std::function<std::string()> status, std::optional<Pace> pace = {});
  Ticker(const Ticker &) = delete;
  Ticker &operator=(const Ticker &) = delete;
  ~Ticker();

private:
  std::promise<void> dismissal;
  std::future<void> ticking;
};
} // namespace PDDSparse::internal
