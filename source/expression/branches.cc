// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/expression/branches.h>
#include <pddsparse/expression/enclosure.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace PDDSparse::internal
{
namespace
{
using expression::Graph;
using expression::Node;
using expression::Operation;

/// Each pair of a node and a value counts as a step. A curve takes some milliseconds to trace.
constexpr std::size_t most_steps_to_borders = 200000;
constexpr std::size_t most_traced_levels = 2000;
/// Of `floor`, and of a periodic function.
constexpr double most_repeats = 10000;

/// atan2(a, b) where a has one sign. Its cut is turned out of the way.
int half_plane_angle(Graph &graph, const int a, const int b, const bool is_above)
{
  return is_above ? graph.add(Operation::subtract, graph.constant(M_PI / 2),
                              graph.add(Operation::atan2, b, a))
                  : graph.add(Operation::subtract,
                              graph.add(Operation::atan2, b, graph.add(Operation::negate, a)),
                              graph.constant(M_PI / 2));
}

bool is_stepwise(const Node &node, const Expression::Fields &fields)
{
  return (node.operation >= Operation::floor && node.operation <= Operation::equal) ||
         (node.operation == Operation::field && fields[node.index()]->steps(0) != nullptr);
}

/// Whether each node depends on more than the point, such as t or u. Its switches are then no fixed
/// curves.
std::vector<bool> moving_nodes(const Graph &graph)
{
  return graph.dependents_of(
      [](const Node &input)
      { return input.operation == Operation::variable && Expression::axis_of(input.index()) < 0; });
}

template <std::size_t dim>
class BorderSearch
{
public:
  BorderSearch(const Expression &expression, const BoxIn<dim> &box)
    : graph(expression.graph()), fields(expression.fields()), box(box)
  {
  }

  void add_switches(const int result)
  {
    const std::vector<bool> moves = moving_nodes(graph);
    for (int i = 0; i <= result; ++i)
    {
      const Node node = graph.nodes()[i];
      if (moves[i])
        continue;
      if (node.operation == Operation::floor)
        for (const double whole : repeats(node.level, 0, 1))
          add(node.level, whole);
      else if (node.level != Node::none)
        add(node.level, threshold_of(node));
      else if (is_stepwise(node, fields))
        for (int axis = 0; axis < int{dim}; ++axis)
          for (const double line : *fields[node.index()]->steps(axis))
            borders.lines.insert({along_axis<dim>(axis, 1), line});
    }
  }

  /// Where a node passes a value, other than by a jump at a switch.
  void add(const int index, const double value)
  {
    if (!std::isfinite(value) || !seen.insert({index, value}).second)
      return;
    if (seen.size() > most_steps_to_borders || borders.levels.size() > most_traced_levels)
      throw_too_many();
    if (is_flat(index))
      return;
    if (const std::optional<Affine> line = as_affine(index))
    {
      PointIn<dim> normal{};
      std::copy_n(line->begin(), dim, normal.begin());
      if (normal != PointIn<dim>{})
        borders.lines.insert({normal, value - line->back()});
    }
    else if (!solve_for_operands(index, value) && !add_each_branch(index, value) &&
             !is_out_of_range(index, value))
      borders.levels.emplace_back(
          graph, graph.add(Operation::subtract, index, graph.constant(value)), fields);
  }

  BordersIn<dim> borders;

private:
  /// The factors of the coordinates, and then of 1.
  using Affine = std::array<double, dim + 1>;
  [[noreturn]] static void throw_too_many()
  {
    throw std::invalid_argument("it changes its formula along too many curves; give the pattern as "
                                "a mesh, as Cell fields, or as fewer and simpler materials");
  }

  double threshold_of(const Node &node) const
  {
    for (const int operand : {node.operands[0], node.operands[1]})
      if (node.operation != Operation::atan2 && operand != Node::none && graph.is_constant(operand))
        return graph.nodes()[operand].number;
    return 0;
  }

  Range range_of(const int index) const
  {
    const Expression part(graph, index, fields);
    return enclose(part.graph(), fields, arguments_in(box), 1).back().value;
  }

  bool is_out_of_range(const int index, const double value) const
  {
    const Range range = range_of(index);
    return value < range.lower() || value > range.upper();
  }

  /// The numbers first + k period that a node may reach.
  Vector repeats(const int index, const double first, const double period) const
  {
    const Range range = (range_of(index) - first) / period;
    if (!(width(range) <= most_repeats))
      throw_too_many();
    Vector values;
    const double lowest = std::ceil(range.lower());
    for (int k = 0; lowest + k <= range.upper(); ++k)
      values.push_back(first + (lowest + k) * period);
    return values;
  }

  /// Whether it is constant between its switches.
  bool is_flat(const int index)
  {
    if (const auto known = flat_nodes.find(index); known != flat_nodes.end())
      return known->second;
    const Node node = graph.nodes()[index];
    return flat_nodes[index] =
               is_stepwise(node, fields) ||
               (node.operation != Operation::variable && node.operation != Operation::field &&
                std::all_of(node.operands.begin(), node.operands.end(),
                            [&](const int operand)
                            { return operand == Node::none || is_flat(operand); }));
  }

  std::optional<Affine> as_affine(const int index) const
  {
    const Node &node = graph.nodes()[index];
    Affine result{};
    if (node.operation == Operation::constant || node.operation == Operation::variable)
    {
      result.at(graph.is_constant(index) ? dim : Expression::axis_of(node.index())) =
          graph.is_constant(index) ? node.number : 1;
      return result;
    }
    const auto [first, second, unused] = node.operands;
    const bool is_sum =
        node.operation >= Operation::negate && node.operation <= Operation::subtract;
    const bool is_scaling =
        (node.operation == Operation::multiply && graph.is_constant(first)) ||
        ((node.operation == Operation::multiply || node.operation == Operation::divide) &&
         graph.is_constant(second));
    const auto a = is_sum || is_scaling ? as_affine(first) : std::nullopt;
    const auto b = a && second != Node::none ? as_affine(second) : a;
    if (!b)
      return std::nullopt;
    for (std::size_t k = 0; k <= dim; ++k)
      result[k] = apply(node.operation, (*a)[is_scaling && graph.is_constant(first) ? dim : k],
                        (*b)[is_scaling && graph.is_constant(second) ? dim : k], 0);
    return result;
  }

  bool solve_for_operands(const int index, const double value)
  {
    const Node node = graph.nodes()[index];
    const auto [a, b, c] = node.operands;
    if (node.operation == Operation::field)
      return false;
    if (b == Node::none)
      return solve_for_operand(node.operation, a, value);
    if (node.operation == Operation::select || node.operation == Operation::min ||
        node.operation == Operation::max)
    {
      add(b, value);
      add(node.operation == Operation::select ? c : a, value);
      return true;
    }
    if (node.operation == Operation::atan2)
    {
      add(graph.add(Operation::subtract,
                    graph.add(Operation::multiply, a, graph.constant(std::cos(value))),
                    graph.add(Operation::multiply, b, graph.constant(std::sin(value)))),
          0);
      return true;
    }
    if (graph.is_constant(a) || graph.is_constant(b))
      return solve_beside_constant(node, value);
    return value == 0 && solve_for_factors(node);
  }

  bool solve_for_factors(const Node &node)
  {
    const auto [a, b, unused] = node.operands;
    if (node.operation == Operation::multiply || node.operation == Operation::divide)
    {
      add(a, 0);
      add(b, 0);
      return true;
    }
    const Node first = graph.nodes()[a];
    const Node second = graph.nodes()[b];
    if (node.operation != Operation::subtract || first.operation != Operation::square ||
        second.operation != Operation::square)
      return false;
    for (const Operation operation : {Operation::add, Operation::subtract})
      add(graph.add(operation, first.operands[0], second.operands[0]), 0);
    return true;
  }

  bool solve_beside_constant(const Node &node, const double value)
  {
    const bool is_first = graph.is_constant(node.operands[0]);
    const double number = graph.nodes()[node.operands[is_first ? 0 : 1]].number;
    const int other = node.operands[is_first ? 1 : 0];
    if (node.operation == Operation::add)
      add(other, value - number);
    else if (node.operation == Operation::subtract)
      add(other, is_first ? number - value : value + number);
    else if (node.operation == Operation::multiply)
      add(other, value / number);
    else if (node.operation == Operation::divide)
    {
      add(other, is_first ? number / value : value * number);
      if (is_first)
        add(other, 0);
    }
    else
      return false;
    return true;
  }

  bool solve_for_operand(const Operation operation, const int operand, const double value)
  {
    const auto solved = [&](const Vector &solutions, const double period = 0)
    {
      for (const double first : solutions)
        for (const double own :
             period > 0 && std::isfinite(first) ? repeats(operand, first, period) : Vector{first})
          add(operand, own);
      return true;
    };
    switch (operation)
    {
      // clang-format off
    case Operation::negate: return solved({-value});
    case Operation::abs: return value < 0 || solved({value, -value});
    case Operation::square: return solved({std::sqrt(value), -std::sqrt(value)});
    case Operation::sqrt: return value <= 0 || solved({value * value});
    case Operation::exp: return solved({std::log(value)});
    case Operation::log: return solved({std::exp(value)});
    case Operation::tanh: return solved({std::atanh(value)});
    case Operation::sin: return solved({std::asin(value), M_PI - std::asin(value)}, 2 * M_PI);
    case Operation::cos: return solved({std::acos(value), -std::acos(value)}, 2 * M_PI);
    default: return false;
      // clang-format on
    }
  }

  /// What may stand for a switch. Nothing for another node.
  std::vector<int> branches_of(const int index)
  {
    const Node node = graph.nodes()[index];
    const auto [a, b, c] = node.operands;
    if (node.operation == Operation::abs)
      return {a, graph.add(Operation::negate, a)};
    if (node.operation == Operation::min || node.operation == Operation::max)
      return {a, b};
    if (node.operation == Operation::select)
      return {b, c};
    if (node.operation >= Operation::less && node.operation <= Operation::equal)
      return {graph.constant(0), graph.constant(1)};
    std::vector<int> wholes;
    if (node.operation == Operation::floor)
      for (const double whole : repeats(index, 0, 1))
        wholes.push_back(graph.constant(whole));
    return wholes;
  }

  /// For the last switch that a node depends on, if there is one.
  bool add_each_branch(const int index, const double value)
  {
    const std::vector<bool> is_needed = graph.needed_for(index);
    for (int last = index; last >= 0; --last)
      if (const std::vector<int> branches =
              is_needed[last] ? branches_of(last) : std::vector<int>();
          !branches.empty())
      {
        for (const int branch : branches)
          add(replaced(is_needed, last, branch), value);
        return true;
      }
    return false;
  }

  /// The last of the needed nodes, with one of them replaced.
  int replaced(const std::vector<bool> &is_needed, const int old_node, const int new_node)
  {
    std::map<int, int> copies = {{old_node, new_node}};
    const auto copy_of = [&](const int i) { return copies.count(i) > 0 ? copies[i] : i; };
    const auto last = static_cast<int>(is_needed.size()) - 1;
    for (int i = old_node + 1; i <= last; ++i)
      if (const Node node = graph.nodes()[i]; is_needed[i] && node.operands[0] != Node::none)
        copies[i] = graph.add(node.operation, copy_of(node.operands[0]), copy_of(node.operands[1]),
                              copy_of(node.operands[2]));
    return copy_of(last);
  }

  Graph graph;
  const Expression::Fields &fields;
  BoxIn<dim> box;
  std::set<std::pair<int, double>> seen;
  std::map<int, bool> flat_nodes;
};
} // namespace

template <std::size_t dim>
Expression branch_at(const Expression &expression, const PointIn<dim> &point)
{
  Point3 in_space{};
  std::copy(point.begin(), point.end(), in_space.begin());
  const std::vector<Node> &nodes = expression.graph().nodes();
  const std::vector<bool> moves = moving_nodes(expression.graph());
  Graph graph;
  // The first entry of each stands for a missing operand.
  Vector values = {0};
  std::vector<int> copies = {Node::none};
  for (const Node &node : nodes)
  {
    const auto value_of = [&](const int k) { return values[node.operands[k] + 1]; };
    const auto copy_of = [&](const int k) { return copies[node.operands[k] + 1]; };
    const Operation operation = node.operation;
    double value = node.number;
    if (operation == Operation::variable)
      value = Expression::axis_of(node.index()) >= 0
                  ? in_space.at(Expression::axis_of(node.index()))
                  : NAN;
    else if (operation == Operation::field)
      value = expression.fields()[node.index()]->value_at(in_space);
    else if (operation != Operation::constant)
      value = apply(operation, value_of(0), value_of(1), value_of(2));

    int copy = Node::none;
    const bool is_fixed = !moves[copies.size() - 1];
    if (operation == Operation::constant || (is_fixed && is_stepwise(node, expression.fields())))
      copy = graph.constant(value);
    else if (operation < expression::first_arithmetic)
      copy = graph.input(operation, static_cast<int>(node.index()));
    else if (is_fixed && operation == Operation::abs)
      copy = value_of(0) >= 0 ? copy_of(0) : graph.add(Operation::negate, copy_of(0));
    else if (is_fixed && (operation == Operation::min || operation == Operation::max))
      copy = copy_of(value == value_of(0) ? 0 : 1);
    else if (is_fixed && operation == Operation::atan2)
      copy = half_plane_angle(graph, copy_of(0), copy_of(1), value_of(0) >= 0);
    else
      copy = graph.add(operation, copy_of(0), copy_of(1), copy_of(2));
    values.push_back(value);
    copies.push_back(copy);
  }
  return {graph, copies.back(), expression.fields()};
}

template <std::size_t dim>
BordersIn<dim> borders_of(const Expression &expression, const BoxIn<dim> &box,
                          const bool with_zeros)
{
  BorderSearch<dim> search(expression, box);
  const int result = expression.graph().size() - 1;
  search.add_switches(result);
  if (with_zeros)
    search.add(result, 0);
  return std::move(search.borders);
}

template Expression branch_at(const Expression &, const Point &);
template Expression branch_at(const Expression &, const Point3 &);
template Borders borders_of(const Expression &, const Box &, bool);
template BordersIn<3> borders_of(const Expression &, const Box3 &, bool);
} // namespace PDDSparse::internal
