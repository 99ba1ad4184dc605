// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A cube whose volume integrals come from deal.II's DoFHandler, FE_Q and FEValues.

#include <pddsparse/cubes/tensor_element.h>

namespace PDDSparse::internal::space
{
/// Makes such cubes of one degree. Several threads may use it, and them.
using TensorElementMaker = std::function<std::shared_ptr<const TensorElement>(
    const Grid &, const Index3 &cube, TensorElement::Axes)>;

TensorElementMaker deal_ii_elements(int degree);
} // namespace PDDSparse::internal::space
