// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The solves of one equation: the first load's, and those of further loads. It holds what passes
/// from one to the next, and their checkpoints.

#include <pddsparse/base/folder_lock.h>
#include <pddsparse/solver/session.h>
#include <pddsparse/solver/session_in_space.h>

namespace PDDSparse::internal
{
/// Every call but the getters is collective.
template <typename Session>
class SeriesOf
{
public:
  using Outcome = typename Session::Outcome;
  using GivenFields = typename Session::Given;
  using SolveOptions = SolveOptionsFor<Outcome>;
  /// Checks each load case of the session's settings too. The session must outlive it. Throws
  /// InputError.
  explicit SeriesOf(const Session &first);
  SeriesOf(const SeriesOf &) = delete;
  SeriesOf &operator=(const SeriesOf &) = delete;
  ~SeriesOf();

  /// Of the input of all loads, and of a solve that would not fit this machine's memory.
  std::vector<std::string> warnings() const;

  /// The output folders of all loads, for as long as this lives. Throws InputError.
  void lock_folders();

  /// From now on solves save checkpoints. Throws InputError.
  void use_checkpoints(bool resume);

  Outcome solve();
  /// Throws InputError.
  Outcome solve(const Settings::Load &load, const GivenFields &changes);

  const Session &first_session() const { return first; }
  /// That of the last solve. Its outcome is void once another solve begins.
  const Session &current() const { return further ? *further : first; }

  Log log;
  /// May be null.
  const std::atomic<bool> *stop_flag = nullptr;
  /// As in SolveOptions.
  std::function<void(Outcome &)> at_output_time;
  /// Whether solve() keeps what further loads can use.
  bool keeps_operators;

private:
  std::shared_ptr<const Session> session_for(const Settings::Load &load,
                                             const GivenFields &changes) const;

  Outcome run(const Session &session, SolveOptions options,
              std::optional<Checkpoint> checkpoint) const;

  const Session &first;
  /// For each of its load cases.
  std::vector<std::shared_ptr<const Session>> load_cases;
  std::shared_ptr<const Session> further;
  std::shared_ptr<const KeptOperators> operators;

  std::vector<FolderLock> locks;

  /// Empty without checkpoints.
  std::optional<bool> resumes;
  /// Whether Scheme = auto is a statistical one only because the first checkpoint holds its paths.
  bool resumes_paths = false;
  /// Opened early so that it is checked, and used by the next solve.
  std::optional<Checkpoint> next_checkpoint;
};

using Series = SeriesOf<Session>;
} // namespace PDDSparse::internal
