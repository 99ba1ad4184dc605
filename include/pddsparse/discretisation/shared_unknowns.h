// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Numbers the unknowns that squares on several ranks have in common, and sums over them.

#include <pddsparse/base/assert.h>
#include <pddsparse/base/dense.h>
#include <pddsparse/base/halo.h>

#include <optional>

namespace PDDSparse::internal
{
/// Unknowns that are named by ids, and shared between a rank's parts and those of others. Each
/// belongs to one rank, which must name it too. Vectors hold the owned ones.
class SharedUnknowns
{
public:
  using Pieces = std::vector<Vector>;

  /// The owned ids in `first` come first, in that order, and count as named. Collective.
  SharedUnknowns(const Owners &owners, const std::vector<std::vector<std::uint64_t>> &ids_by_part,
                 const std::vector<std::uint64_t> &first = {});

  int n_owned() const { return owned_count; }
  std::size_t n_local() const { return local_count; }
  const Halo &halo() const { return *ghosts; }
  /// Local indices: the owned unknowns, and then the ghosts.
  const std::vector<int> &indices(const std::size_t part) const { return by_part[part]; }

  /// Both collective.
  Pieces distributed(const Vector &values) const;
  Vector summed(const Pieces &pieces) const;

private:
  int owned_count = 0;
  std::size_t local_count = 0;
  std::vector<std::vector<int>> by_part;
  std::optional<Halo> ghosts;
};
} // namespace PDDSparse::internal
