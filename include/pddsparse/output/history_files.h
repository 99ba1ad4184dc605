// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The files that a run in time adds to at each output time.

#include <pddsparse/discretisation/outcome.h>

#include <filesystem>

namespace PDDSparse::internal
{
/// Those of one solve. Calls are collective.
class HistoryFiles
{
public:
  /// Adds the rows that the tables still lack, and the picture of the outcome's time.
  template <typename AnyOutcome>
  void write(const AnyOutcome &outcome);
  /// At the end, where the picture is `solution.pvtu`, and is written with the other files.
  template <typename AnyOutcome>
  void write_tables(const AnyOutcome &outcome);

private:
  template <typename AnyOutcome>
  void add_rows(const AnyOutcome &outcome);
  template <typename AnyOutcome>
  void begin(const AnyOutcome &outcome);
  template <typename AnyOutcome>
  void list_picture(const AnyOutcome &outcome, const std::string &name);

  std::size_t n_written = 0;
  /// By the number of their output time.
  std::map<std::size_t, std::string> pictures;
};

/// But for the pictures and samples of the first `n_kept` output times. It does not communicate.
void remove_history_files(const std::filesystem::path &directory, std::size_t n_kept = 0);
} // namespace PDDSparse::internal
