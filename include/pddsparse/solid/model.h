// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A whole problem in space: its body, its equation in each material, and its walls.

#include <pddsparse/problem/laws.h>
#include <pddsparse/solid/wells.h>

namespace PDDSparse::internal::space
{
class Model
{
public:
  /// Throws InputError.
  Model(const Settings &settings, const Scope &scope, const GivenData &given);
  Model(const Model &) = delete;
  Model &operator=(const Model &) = delete;

  /// The data of the walls of one id.
  struct Walls
  {
    /// q at some points, whose normals are given.
    Vector flux_at(const Places &places) const;
    Vector transfer_at(const Places &places) const;
    bool flux_has_u() const
    {
      return std::any_of(flux.begin(), flux.end(), std::mem_fn(&Datum::has_u));
    }
    /// By u.
    Vector flux_slopes(const Places &places) const;

    Datum is_flux;
    Datum values;
    /// q, or a vector whose outward part it is.
    Data flux;
    Datum transfer;
  };

  const Walls &walls(const int id) const
  {
    const auto own = walls_by_id.find(id);
    return own != walls_by_id.end() ? own->second : usual_walls;
  }

  /// Of a part of a wall. Throws InputError if only some of its points are on a flux wall.
  bool is_flux_wall(const Places &places) const;

  struct Entry
  {
    const Datum *datum;
    Laws::Role role;
    /// Of a term of the equation.
    int material;
  };

  /// All data of the equation, the walls and the wells.
  std::vector<Entry> entries() const;

  bool is_nonlinear() const { return nonlinear; }
  bool evolves() const { return has_time || nonlinear; }
  /// Whether the operator changes with t, and whether the load does.
  bool operator_has_time() const { return timed_operator; }
  bool load_has_time() const { return timed_load; }
  bool is_self_adjoint() const;
  /// Whether it needs cut elements.
  bool is_curved() const { return !layout.surfaces.empty(); }

  const bool has_time;
  const Body body;
  /// For each material, and first for the rest.
  std::vector<Medium> media;
  Layout layout;
  Wells wells;
  /// Empty in a steady problem that gives none.
  std::optional<Datum> initial_values;
  std::optional<Datum> exact_solution;
  std::map<int, Walls> walls_by_id;

private:
  void add_media(const Settings &settings, const Scope &scope, const GivenData &given);
  void check_generator_form() const;

  Walls usual_walls;
  bool nonlinear = false;
  bool timed_operator = false;
  bool timed_load = false;
};
} // namespace PDDSparse::internal::space
