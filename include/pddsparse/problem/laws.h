// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Which of a problem's data depend on the time, and which on the solution.

#include <pddsparse/problem/problem.h>

namespace PDDSparse::internal
{
class Laws
{
public:
  /// The first five are those of DataGraph::Term.
  enum Role
  {
    diffusion,
    drift,
    reaction,
    source,
    capacity,
    transfer,
    flux,
    boundary_values,
    wells
  };
  using Roles = std::initializer_list<Role>;

  struct Entry
  {
    Role role;
    std::shared_ptr<const Law> law;
    /// For messages.
    std::string key;

    bool is_on_walls() const { return Laws::is_on_walls(role); }
  };

  static bool is_on_walls(const Role role) { return role >= transfer && role <= boundary_values; }
  static bool is_of_operator(const Role role) { return role <= transfer && role != source; }

  explicit Laws(const Problem &problem);

  const std::vector<Entry> &all() const { return entries; }
  bool has_u(Roles roles) const;
  bool has_time(Roles roles) const;
  bool has_any(const Roles roles) const { return has_u(roles) || has_time(roles); }

  bool is_nonlinear() const;
  bool has_time() const;
  bool operator_has_time() const
  {
    return has_time({diffusion, drift, reaction, capacity, transfer});
  }

private:
  void add(Role role, const char *key, const Field &field);

  std::vector<Entry> entries;
  /// A bit for each role.
  unsigned with_u = 0;
  unsigned with_time = 0;
};
} // namespace PDDSparse::internal
