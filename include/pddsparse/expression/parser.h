// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Turns the text of an expression into a graph. It takes what deal.II's FunctionParser takes, but
/// for `rand` and a stray comma.

#include <pddsparse/expression/graph.h>

#include <string>

namespace PDDSparse::internal::expression
{
struct Parsed
{
  int result;
  /// Whether the text names a variable or a field, if only in a branch that is never taken.
  bool has_variables;
};

/// `words` are the names of nodes that the graph has already. Throws std::invalid_argument with the
/// cause.
Parsed parse(const std::string &typed, const std::map<std::string, int> &words, Graph &graph);

bool is_function(const std::string &name);
} // namespace PDDSparse::internal::expression
