// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The two kinds of error that the library throws.

#include <stdexcept>

namespace PDDSparse
{
/// The input is refused. The message names the key or file, and the cause. All ranks throw it.
class InputError : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};

/// The run failed. All ranks throw it.
class RunError : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};
} // namespace PDDSparse
