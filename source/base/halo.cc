// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/halo.h>

namespace PDDSparse::internal
{
Halo::Halo(const Team &team, const std::size_t n_owned, const std::vector<Ghost> &ghosts,
           const std::function<int(std::uint64_t)> &owned_index)
  : team(&team), n_owned(n_owned), n_ghosts(ghosts.size())
{
  std::map<int, std::vector<std::uint64_t>> wanted;
  for (std::size_t i = 0; i < ghosts.size(); ++i)
  {
    PDDSPARSE_ASSERT(is_index(ghosts[i].owner, team.n_ranks()));
    wanted[ghosts[i].owner].push_back(ghosts[i].id);
    ghosts_by_owner[ghosts[i].owner].push_back(static_cast<int>(n_owned + i));
  }
  for (const auto &[reader, ids] : team.exchange(wanted))
    for (const std::uint64_t id : ids)
      owned_by_reader[reader].push_back(owned_index(id));
}

std::vector<double> Halo::with_ghosts(std::vector<double> values) const
{
  PDDSPARSE_ASSERT(values.size() >= n_owned);
  values.resize(n_owned);
  values.resize(n_owned + n_ghosts, 0.);
  transfer(owned_by_reader, ghosts_by_owner, values);
  return values;
}

std::vector<double> Halo::summed_to_owners(std::vector<double> values) const
{
  PDDSPARSE_ASSERT(values.size() == n_owned + n_ghosts);
  transfer(ghosts_by_owner, owned_by_reader, values);
  values.resize(n_owned);
  return values;
}

std::vector<std::int64_t> Halo::global_numbers(const std::function<bool(int)> &selected) const
{
  std::vector<double> numbers(n_owned, -1);
  std::uint64_t count = 0;
  for (std::size_t i = 0; i < n_owned; ++i)
    if (selected(static_cast<int>(i)))
      numbers[i] = static_cast<double>(count++);
  const auto first = static_cast<double>(team->sum_before(count));
  for (double &number : numbers)
    number += number < 0 ? 0 : first;
  numbers = with_ghosts(numbers);
  return {numbers.begin(), numbers.end()};
}

void Halo::transfer(const Indices &from, const Indices &to, std::vector<double> &values) const
{
  constexpr int tag = 2;
  std::vector<MPI_Request> requests;
  std::map<int, std::vector<double>> incoming;
  std::map<int, std::vector<double>> outgoing;
  for (const auto &[rank, indices] : to)
  {
    incoming[rank].resize(indices.size());
    MPI_Irecv(incoming[rank].data(), static_cast<int>(indices.size()), MPI_DOUBLE, rank, tag,
              team->communicator(), &requests.emplace_back());
  }
  for (const auto &[rank, indices] : from)
  {
    std::vector<double> &message = outgoing[rank];
    for (const int index : indices)
      message.push_back(values[index]);
    MPI_Isend(message.data(), static_cast<int>(message.size()), MPI_DOUBLE, rank, tag,
              team->communicator(), &requests.emplace_back());
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  for (const auto &[rank, indices] : to)
  {
    const std::vector<double> &message = incoming[rank];
    for (std::size_t i = 0; i < indices.size(); ++i)
      values[indices[i]] += message[i];
  }
}
} // namespace PDDSparse::internal
