// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Decides whether a domain is divided into zones.

#include <pddsparse/problem/equation.h>

namespace PDDSparse::internal
{
struct PosedEquation
{
  std::shared_ptr<const Domain> domain;
  std::shared_ptr<const Equation> equation;
};

/// The domain is divided for materials, for cell fields, for an expression of the diffusion that
/// jumps, and in any case if there are `lines` for Zones::divide. Throws InputError.
PosedEquation pose_equation(const Settings &settings, const Scope &scope, const GivenFields &fields,
                            const std::shared_ptr<const Domain> &undivided,
                            const std::optional<std::array<Vector, 2>> &lines);
} // namespace PDDSparse::internal
