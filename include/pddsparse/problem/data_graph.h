// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The expressions of several terms of the equation as one graph, so that they are searched at
/// once.

#include <pddsparse/problem/field.h>

namespace PDDSparse::internal
{
class DataGraph
{
public:
  enum class Term
  {
    diffusion,
    drift,
    reaction,
    source
  };

  struct Output
  {
    Term term;
    int node;
  };

  /// Leaves out the components that are constant, and those that a user gave as code.
  void add(const Term term, const Field &field)
  {
    for (const Component &component : field)
      if (const Expression *const own = component.expression.get(); own && !component.is_constant)
      {
        outputs.push_back({term, graph.import(own->graph(), own->graph().size() - 1,
                                              static_cast<int>(fields.size()))});
        fields.insert(fields.end(), own->fields().begin(), own->fields().end());
        has_switches = has_switches || own->has_switches();
        has_grids = has_grids || own->has(expression::Operation::field);
      }
  }

  expression::Graph graph;
  Expression::Fields fields;
  std::vector<Output> outputs;
  bool has_switches = false;
  bool has_grids = false;
};
} // namespace PDDSparse::internal
