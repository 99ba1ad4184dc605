// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/mailbox.h>

namespace PDDSparse::internal
{
namespace
{
constexpr int tag = 3;

bool is_complete(MPI_Request &request)
{
  int flag = 0;
  MPI_Test(&request, &flag, MPI_STATUS_IGNORE);
  return flag != 0;
}
} // namespace

Mailbox::~Mailbox()
{
  for (auto &entry : outgoing)
    MPI_Wait(&entry.second, MPI_STATUS_IGNORE);
}

void Mailbox::send(const int rank, Words message)
{
  PDDSPARSE_ASSERT(rank >= 0);
  auto &[words, request] = outgoing.emplace_back(std::move(message), MPI_REQUEST_NULL);
  MPI_Isend(words.data(), static_cast<int>(words.size()), MPI_UINT64_T, rank, tag, communicator,
            &request);
}

std::optional<std::pair<int, Words>> Mailbox::receive()
{
  int has_message = 0;
  MPI_Status status;
  MPI_Iprobe(MPI_ANY_SOURCE, tag, communicator, &has_message, &status);
  if (has_message == 0)
    return std::nullopt;
  int size = 0;
  MPI_Get_count(&status, MPI_UINT64_T, &size);
  Words message(size);
  MPI_Recv(message.data(), size, MPI_UINT64_T, status.MPI_SOURCE, tag, communicator,
           MPI_STATUS_IGNORE);
  return std::pair(status.MPI_SOURCE, std::move(message));
}

bool Mailbox::is_sending()
{
  outgoing.remove_if([](auto &entry) { return is_complete(entry.second); });
  return !outgoing.empty();
}

bool Mailbox::have_all_arrived()
{
  if (barrier == MPI_REQUEST_NULL)
    MPI_Ibarrier(communicator, &barrier);
  return is_complete(barrier);
}
} // namespace PDDSparse::internal
