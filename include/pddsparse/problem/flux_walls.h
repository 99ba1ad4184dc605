// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/geometry/domain.h>
#include <pddsparse/problem/given_fields.h>

namespace PDDSparse::internal
{
/// The data of n . K grad u + alpha u = q, and where it holds. Bad values throw InputError.
class FluxWalls
{
public:
  FluxWalls(const Settings::Problem &settings, const Scope &scope, const GivenFields &given);

  bool holds_at(const Point &point, const OnWall &wall) const;
  double flux(const Point &point, const OnWall &wall) const;
  double transfer(const Point &point, const OnWall &wall) const;

  /// The domain with its flux walls marked, and its arcs cut wherever the kind of wall changes or q
  /// or alpha jumps. Null if it is so already.
  std::unique_ptr<Domain> mark(const Domain &domain) const;

private:
  /// Both from `n` samples.
  std::vector<double> changes_of_kind(const Arc &arc, int n) const;
  std::vector<double> jumps_of_data(const Arc &arc, int n) const;

  Field where;
  FluxWallFields everywhere;
  std::map<int, FluxWallFields> by_id;
  /// Of a key that is set, and would do nothing without a flux wall.
  std::string key_in_use;
};

/// Calls `action` with Gauss points of an arc, their walls, and the lengths that they stand for.
void integrate_along(const Arc &arc,
                     const std::function<void(const Point &, const OnWall &, double)> &action);
} // namespace PDDSparse::internal
