// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Lets a run go on when its GPU fails.

#include <pddsparse/trajectory/backend.h>

namespace PDDSparse::internal::gpu
{
/// Uses `gpu` until its first DeviceError, and `host` from then on, with one warning. Paths that
/// were under way still throw, for the caller to repeat and count. Products go on by themselves.
std::unique_ptr<trajectory::Backend> with_fallback(std::unique_ptr<trajectory::Backend> gpu,
                                                   std::unique_ptr<trajectory::Backend> host);

/// `host`, which warns once that it stands in for a GPU.
std::unique_ptr<trajectory::Backend> with_warning(std::unique_ptr<trajectory::Backend> host,
                                                  const std::string &cause);
} // namespace PDDSparse::internal::gpu
