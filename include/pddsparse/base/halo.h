// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Copies of the entries of a distributed vector that a rank needs and does not own.

#include <pddsparse/base/team.h>

namespace PDDSparse::internal
{
/// Which rank owns what an id names, such as a knot.
struct Owners
{
  const Team *team;
  std::function<int(std::uint64_t id)> rank_of;
  /// The squares or cubes of all ranks.
  double n_parts;
};

/// Keeps a rank's copies of other ranks' entries up to date. A vector holds the owned entries
/// first, and these ghosts after them.
class Halo
{
public:
  struct Ghost
  {
    std::uint64_t id;
    int owner;
  };

  /// `owned_index` finds an id among this rank's own entries. Collective.
  Halo(const Team &team, std::size_t n_owned, const std::vector<Ghost> &ghosts,
       const std::function<int(std::uint64_t)> &owned_index);

  /// The owned entries of `values`, followed by the ghosts. Collective.
  std::vector<double> with_ghosts(std::vector<double> values) const;

  /// The owned entries, each with the sum of its ghosts on other ranks added. Collective.
  std::vector<double> summed_to_owners(std::vector<double> values) const;

  /// Numbers the owned entries that are `selected` from 0, rank after rank, and gives -1 to the
  /// rest. Returns the numbers of owned entries and ghosts. Collective.
  std::vector<std::int64_t> global_numbers(const std::function<bool(int)> &selected) const;

private:
  using Indices = std::map<int, std::vector<int>>;

  void transfer(const Indices &from, const Indices &to, std::vector<double> &values) const;

  const Team *team;
  std::size_t n_owned;
  std::size_t n_ghosts;
  Indices ghosts_by_owner;
  Indices owned_by_reader;
};
} // namespace PDDSparse::internal
