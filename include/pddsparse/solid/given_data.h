// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The data that a program gave as functions in space, without deal.II's types.

#include <pddsparse/solid/datum.h>

#include <map>

namespace PDDSparse::internal::space
{
struct GivenShape
{
  /// Negative inside.
  Datum level;
  Box3 box;
  std::function<int(const Point3 &)> id;
};

/// Data that are not empty take the place of their expressions.
struct GivenData
{
  struct FluxWall
  {
    Data flux, transfer;
  };

  struct Material
  {
    std::string name;
    Data level, diffusion, drift, reaction, source, capacity;
  };

  Data diffusion, drift, reaction, source, capacity, boundary_values, flux_boundary, initial_values,
      exact_solution;
  FluxWall flux_wall;
  std::map<int, Data> boundary_values_by_id;
  std::map<int, FluxWall> flux_walls_by_id;
  std::vector<Material> materials;
  std::optional<GivenShape> shape;

  bool is_empty() const
  {
    for (const Data *data :
         {&diffusion, &drift, &reaction, &source, &capacity, &boundary_values, &flux_boundary,
          &initial_values, &exact_solution, &flux_wall.flux, &flux_wall.transfer})
      if (!data->empty())
        return false;
    return boundary_values_by_id.empty() && flux_walls_by_id.empty() && materials.empty();
  }
};
} // namespace PDDSparse::internal::space
