// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/base/point.h>

#include <functional>
#include <map>
#include <vector>

namespace PDDSparse::internal
{
/// One component of the data. Several threads may evaluate it at once.
struct Component
{
  std::function<double(const Point &, int boundary_id)> value;
  bool is_constant = false;
};

using Field = std::vector<Component>;
using Constants = std::map<std::string, double>;

/// From "k=2, eps=1/10", with pi added. Throws InputError.
Constants parse_constants(const std::string &definitions);

/// Expressions in x and y, separated by ';'. Throws InputError, naming `key`.
Field parse_field(const std::string &key, const std::string &expressions,
                  const Constants &constants, bool may_use_id = false);
} // namespace PDDSparse::internal
