// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Messages between ranks that arrive at times which the receiver does not know.

#include <pddsparse/base/team.h>
#include <pddsparse/base/words.h>

#include <list>

namespace PDDSparse::internal
{
/// Messages between ranks that do not wait for each other. One thread uses it.
class Mailbox
{
public:
  explicit Mailbox(const Team &team) : communicator(team.communicator()) {}
  Mailbox(const Mailbox &) = delete;
  Mailbox &operator=(const Mailbox &) = delete;
  /// All messages must have been received.
  ~Mailbox();

  void send(int rank, Words message);
  /// With its sender.
  std::optional<std::pair<int, Words>> receive();
  /// Whether a message is still on its way, which needs this rank to keep asking.
  bool is_sending();

  /// A barrier that does not block. Asking for the first time enters it; once it has been passed,
  /// asking enters the next.
  bool have_all_arrived();

private:
  MPI_Comm communicator;
  std::list<std::pair<Words, MPI_Request>> outgoing;
  MPI_Request barrier = MPI_REQUEST_NULL;
};
} // namespace PDDSparse::internal
