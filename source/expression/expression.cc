// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/expression/batch.h>
#include <pddsparse/expression/expression.h>
#include <pddsparse/expression/parser.h>

namespace PDDSparse::internal
{
using namespace expression;

Expression::Expression(const std::string &typed, const Names &names)
{
  PDDSPARSE_ASSERT(names.variables.size() <= std::tuple_size_v<Arguments>);
  Graph whole;
  std::map<std::string, int> words = {{"_pi", whole.constant(M_PI)}, {"_e", whole.constant(M_E)}};
  for (int i = 0; i < static_cast<int>(names.variables.size()); ++i)
    if (!names.variables[i].empty())
      words[names.variables[i]] = whole.input(Operation::variable, i);
  for (const auto &[name, value] : names.constants)
    words[name] = whole.constant(value);
  for (const auto &[name, field] : names.fields)
  {
    words[name] = whole.input(Operation::field, static_cast<int>(named.size()));
    named.push_back(field);
  }
  const Parsed parsed = parse(typed, words, whole);
  has_variables = parsed.has_variables;
  compile(whole, parsed.result);
}

Expression::Expression(const Graph &whole, const int node, Fields fields)
  : named(std::move(fields)), has_variables(!whole.is_constant(node))
{
  compile(whole, node);
}

void Expression::compile(const Graph &whole, const int node)
{
  const int result = nodes.import(whole, node);
  PDDSPARSE_ASSERT(result == nodes.size() - 1);

  std::vector<int> last_uses(nodes.size(), Node::none);
  for (int i = 0; i <= result; ++i)
    for (const int operand : nodes.nodes()[i].operands)
      if (operand != Node::none)
        last_uses[operand] = i;
  std::vector<int> free;
  for (int i = 0; i <= result; ++i)
  {
    // Constants are filled in once for all batches, so they share no place.
    if (free.empty() || nodes.is_constant(i))
      free.push_back(n_places++);
    places.push_back(free.back());
    free.pop_back();
    for (const int operand : nodes.nodes()[i].operands)
      if (operand != Node::none && last_uses[operand] == i && !nodes.is_constant(operand))
      {
        free.push_back(places[operand]);
        last_uses[operand] = Node::none;
      }
  }
}

double Expression::value(const Arguments &arguments) const
{
  // The first entry stands for a missing operand.
  thread_local Vector scratch;
  scratch.resize(std::max(scratch.size(), nodes.nodes().size() + 1));
  double *const results = scratch.data() + 1;
  double *next = results;
  for (const Node &node : nodes.nodes())
    if (node.operation >= first_arithmetic)
      *next++ = apply(node.operation, results[node.operands[0]], results[node.operands[1]],
                      results[node.operands[2]]);
    else if (node.operation == Operation::constant)
      *next++ = node.number;
    else
      *next++ = node.operation == Operation::variable
                    ? arguments[node.index()]
                    : named[node.index()]->value_at(
                          {arguments[0], arguments[1], arguments[coordinates[2]]});
  return next[-1];
}

Vector Expression::values(const std::vector<Point> &points, const Arguments &others,
                          const Vector &unknowns) const
{
  PDDSPARSE_ASSERT(unknowns.empty() || unknowns.size() == points.size());
  if (points.empty())
    return {};
  Columns columns{};
  for (std::size_t k = 0; k < columns.size(); ++k)
    columns[k] = k < 2 ? Column{&points[0][k], 2} : Column{&others[k], 0};
  if (!unknowns.empty())
    columns[unknown] = {unknowns.data(), 1};
  return values_of_columns(points.size(), columns);
}

Vector Expression::values_of_columns(const std::size_t n_points, const Columns &columns) const
{
  const auto argument = [&](const std::size_t variable, const std::size_t point)
  { return columns[variable].first[point * columns[variable].stride]; };
  thread_local std::vector<Batch> batches;
  batches.resize(std::max<std::size_t>(batches.size(), n_places));
  const auto batch_of = [&, all = batches.data()](const int node)
  { return all[places[std::max(node, 0)]].values.data(); };
  for (int i = 0; i < nodes.size(); ++i)
    if (nodes.is_constant(i))
      std::fill_n(batch_of(i), batch_size, nodes.nodes()[i].number);

  Vector result(n_points);
  for (std::size_t first = 0; first < n_points; first += batch_size)
  {
    const auto count = static_cast<int>(std::min<std::size_t>(batch_size, n_points - first));
    const int padded = (count + batch_step - 1) / batch_step * batch_step;

    for (int i = 0; i < nodes.size(); ++i)
    {
      const Node &node = nodes.nodes()[i];
      double *const batch = batch_of(i);
      const auto [a, b, c] = node.operands;
      if (node.operation >= first_arithmetic)
        (node.operation >= first_of_library ? apply_library : apply_arithmetic)(
            node.operation, {batch_of(a), batch_of(b), batch_of(c)}, padded, batch);
      else if (node.operation != Operation::constant)
      {
        const std::size_t index = node.index();
        if (node.operation == Operation::variable)
          for (int k = 0; k < count; ++k)
            batch[k] = argument(index, first + k);
        else
          for (int k = 0; k < count; ++k)
            batch[k] = named[index]->value_at({argument(0, first + k), argument(1, first + k),
                                               argument(coordinates[2], first + k)});
        std::fill(batch + count, batch + padded, batch[0]);
      }
    }
    std::copy_n(batch_of(nodes.size() - 1), count, &result[first]);
  }
  return result;
}

Expression Expression::with(const std::map<int, double> &fixed_variables) const
{
  Graph fixed;
  const int node = fixed.import(nodes, nodes.size() - 1, 0, fixed_variables);
  return {fixed, node, named};
}

bool Expression::uses(const int variable) const
{
  return nodes
      .dependents_of([&](const Node &input)
                     { return input.operation == Operation::variable && input.number == variable; })
      .back();
}

std::optional<Expression> Expression::derivative(const int variable) const
{
  PDDSPARSE_ASSERT(is_index(variable, std::tuple_size_v<Arguments>));
  if (axis_of(variable) >= 0 && has(Operation::field))
    return std::nullopt;
  Graph extended = nodes;
  const int node = extended.derivative(nodes.size() - 1, variable);
  return Expression(extended, node, named);
}

bool Expression::has(const Operation operation) const
{
  return std::any_of(nodes.nodes().begin(), nodes.nodes().end(),
                     [&](const Node &node) { return node.operation == operation; });
}

bool Expression::has_switches() const
{
  return std::any_of(nodes.nodes().begin(), nodes.nodes().end(),
                     [](const Node &node) { return node.level != Node::none; });
}

bool Expression::has_steps() const
{
  return std::any_of(nodes.nodes().begin(), nodes.nodes().end(),
                     [&](const Node &node) {
                       return node.operation == Operation::field &&
                              named[node.index()]->steps(0) != nullptr;
                     });
}
} // namespace PDDSparse::internal
