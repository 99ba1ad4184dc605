// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The enclosure of a smooth operation's result, from those of its operands.

#include <pddsparse/expression/enclosure.h>

namespace PDDSparse::internal::expression
{
/// It ignores `b` if the operation has one operand. For `atan2` the box must keep off the negative
/// x axis, or else it is continued smoothly across that from the side `is_above`.
template <std::size_t dim>
EnclosureIn<dim> smooth_result(Operation operation, const EnclosureIn<dim> &a,
                               const EnclosureIn<dim> &b, bool is_above = true);

/// The coordinate along which a function changes most, or in which it hides most.
template <std::size_t dim>
int steepest_axis(const EnclosureIn<dim> &function);
} // namespace PDDSparse::internal::expression
