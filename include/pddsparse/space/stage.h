// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// One steady problem on a space: the whole problem, or a stage of a step in time.

#include <pddsparse/space/space.h>

namespace PDDSparse::internal::space
{
/// Newton's method has failed. All ranks throw it.
struct NoConvergence : RunError
{
  using RunError::RunError;
};

/// All that it refers to must outlive it.
struct Stage
{
  /// Runs `work` with the weak form of each cube. Throws NoConvergence if u is one at which the
  /// data are not allowed. Collective.
  void for_each_cube(const std::function<void(std::size_t cube, const WeakForm &)> &work) const;
  /// Each cube's own.
  std::vector<Vector> residual(const Field &u) const;

  const Model &model;
  const Space &space;
  const Loading &loading;
  /// These are as in WeakForm.
  double time = 0;
  double rate = 0;
  const Field *base = nullptr;
};
} // namespace PDDSparse::internal::space
