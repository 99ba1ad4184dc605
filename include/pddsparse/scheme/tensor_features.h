// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/scheme/context.h>
#include <pddsparse/subdomain/tensor_mesh.h>

namespace PDDSparse::internal
{
/// Adds lines at jumps of the data, and round the cells' blind spots. Collective.
void reveal_features(const Context &context, double target, TensorMesh &mesh);
} // namespace PDDSparse::internal
