// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Forecasts the memory of a solve on a mesh, and holds it against what is free.

#include <pddsparse/base/memory.h>
#include <pddsparse/discretisation/task.h>
#include <pddsparse/subdomain/mesh.h>

namespace PDDSparse::internal
{
/// In bytes, over all ranks: the answer with its reference, or with its picture. Only the
/// statistical schemes have `knots_per_side`.
double forecast_memory(const Task &task, const Mesh &mesh, int knots_per_side = 0);

class MemoryBudget
{
public:
  /// With what is free now. Collective.
  explicit MemoryBudget(const Task &task);
  /// `free` is for all ranks together.
  MemoryBudget(const Task &task, FreeMemory free) : task(task), free(std::move(free)) {}

  /// The forecast over what is free.
  double share_for(const Mesh &mesh, int knots_per_side = 0) const;

  /// What to tell a user whose first mesh does not fit, or whose next one does not.
  std::string refusal(const Mesh &mesh, int knots_per_side = 0) const;
  std::string remedy(const Mesh &mesh, int knots_per_side = 0) const;

private:
  std::string shortage(const Mesh &mesh, int knots_per_side) const;

  const Task &task;
  FreeMemory free;
};
} // namespace PDDSparse::internal
