// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Two-level additive Schwarz, for squares and cubes.

#include <pddsparse/classical/preconditioners.h>

#include <memory>

namespace PDDSparse::internal
{
/// Some unknowns, and the factors of S on them.
struct SchwarzBlock
{
  std::vector<std::uint64_t> ids;
  std::shared_ptr<const Factorisation> factors;
};

/// From this rank's blocks, and the coarse functions of each of its parts. Collective.
InterfacePreconditioner make_schwarz(const TraceSystem &system, std::vector<SchwarzBlock> blocks,
                                     std::vector<PartFunctions> functions,
                                     double regularisation = 0);
} // namespace PDDSparse::internal
