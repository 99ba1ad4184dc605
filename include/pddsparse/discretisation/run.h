// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What one solve has to work with, beside its task. Only the drivers of the schemes see it.

#include <pddsparse/base/log.h>
#include <pddsparse/base/time_limit.h>
#include <pddsparse/checkpoint/checkpoint.h>
#include <pddsparse/trajectory/backend.h>

namespace PDDSparse::internal
{
/// What a solve leaves for further loads, since it depends on neither f nor g nor q. Each scheme
/// has its own kind.
struct KeptOperators
{
  virtual ~KeptOperators() = default;
};

/// A solve's place among those of one equation.
struct LoadOrder
{
  /// Whether further loads will follow this one.
  bool keeps_operators = false;
  /// For a further load: what the first one kept, if anything.
  std::shared_ptr<const KeptOperators> earlier_operators;
  /// Gives a further load its own random streams.
  std::uint32_t number = 0;

  /// An error to aim at. If further loads follow it leaves some room, so that they are likely to
  /// fit.
  double with_room(const double target) const { return keeps_operators ? target / 2 : target; }
};

struct Run
{
  Run(const trajectory::Backend &backend, const TimeLimit &time_limit)
    : backend(backend), time_limit(time_limit)
  {
  }

  const trajectory::Backend &backend;
  const TimeLimit time_limit;
  Log log;
  /// May be null.
  Checkpoint *checkpoint = nullptr;
  LoadOrder load;
  /// This rank's so far, for the summary.
  std::uint64_t n_patch_solves = 0;
};
} // namespace PDDSparse::internal
