// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Forecasts the memory of a solve in space, and holds it against what is free.

#include <pddsparse/base/memory.h>
#include <pddsparse/cubes/mesh.h>

namespace PDDSparse::internal::space
{
/// In bytes, over all ranks: the answer with its reference.
double forecast_memory(const Settings &settings, const Model &model, const MeshKeys &keys);

class MemoryBudget
{
public:
  /// With what is free now. Collective.
  MemoryBudget(const Settings &settings, const Model &model, const Team &team);

  bool allows(const MeshKeys &keys) const
  {
    return forecast_memory(settings, model, keys) <= free.n_bytes;
  }
  /// What to tell a user whose first mesh does not fit, or whose next one does not.
  std::string refusal(const MeshKeys &keys) const;
  std::string remedy(const MeshKeys &keys) const;

private:
  std::string shortage(const MeshKeys &keys) const;

  const Settings &settings;
  const Model &model;
  int n_ranks;
  FreeMemory free;
};
} // namespace PDDSparse::internal::space
