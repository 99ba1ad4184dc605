// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Finds where a function of one variable jumps.

#include <functional>
#include <vector>

namespace PDDSparse::internal
{
/// What changes within this share of the domain's width counts as a jump.
constexpr double jump_width = 1e-6;
/// A jump is as large across this as across its own width. Five halvings tell it from a cusp.
constexpr double wide_bracket = 32 * jump_width;
/// In a bracket 32 times as narrow a jump keeps its size. A cusp of any power from 1/6 on keeps
/// less than this share.
constexpr double share_that_a_jump_keeps = 0.6;

/**
 * The fractions of [0, 1] at which `function` jumps by more than `least`. `samples` are its values
 * at the centres of equal intervals; of several jumps between two samples one at most is found.
 */
std::vector<double> find_jumps(const std::function<double(double)> &function,
                               const std::vector<double> &samples, double least);
} // namespace PDDSparse::internal
