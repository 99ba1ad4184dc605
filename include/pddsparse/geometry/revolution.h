// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Turns a domain into the section of a body of revolution.

#include <pddsparse/geometry/domain.h>

#include <string>

namespace PDDSparse::internal
{
/// The same walls, but that those on x = 0 become the axis. Throws InputError, naming `key`, if the
/// domain reaches past that.
std::unique_ptr<Domain> revolved(const Domain &domain, const std::string &key);
} // namespace PDDSparse::internal
