// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Rewrites an expression so that a part which it repeats is evaluated once.

#include <string>
#include <vector>

namespace PDDSparse::internal
{
/// An expression whose repeated parts are evaluated once, which muParser would not do by itself.
struct WithCommonParts
{
  /// As "_0=(x+y),_1=sin(_0),_1*_1".
  std::string expression;
  std::vector<std::string> temporaries;
};

/// The name of each temporary starts with this.
constexpr const char *prefix_of_parts = "_part_";

/// The parts are calls and brackets that depend on x or y. The expression must be valid.
WithCommonParts share_common_parts(const std::string &expression);
} // namespace PDDSparse::internal
