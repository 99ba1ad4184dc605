// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/expression/enclosure_rules.h>

#include <numeric>

namespace PDDSparse::internal
{
using namespace expression;

namespace
{
// For each Gauss point: the frequency, and the nearness of a singularity, up to which the
// coefficients of a polynomial through the samples have begun to fall steadily.
constexpr double frequency_per_sample = 0.8;
constexpr double nearness_per_sample = 0.25;

/// Encloses the nodes of a graph in turn.
template <std::size_t dim>
class Encloser
{
public:
  using Enclosure = EnclosureIn<dim>;

  Encloser(const Graph &graph, const double n_samples, const std::vector<Side> &sides)
    : graph(graph), n_samples(n_samples), sides(sides)
  {
    results.reserve(graph.size());
  }

  void add(Enclosure result, const Node &node)
  {
    tighten(result);
    if (singleton(result.value) && std::isfinite(result.value.lower()))
      result = Enclosure::of_constant(result.value.lower());
    else
      set_rest_apart(result, node);
    results.push_back(result);
  }

  Enclosure of_operation(const Node &node) const
  {
    const Enclosure &a = results[node.operands[0]];
    const Enclosure &b = results[std::max(node.operands[1], 0)];
    if (node.operation != Operation::select && singleton(a.value) &&
        (node.operands[1] == Node::none || singleton(b.value)))
      return Enclosure::of_constant(apply(node.operation, a.value.lower(), b.value.lower(), 0));
    switch (node.operation)
    {
    case Operation::abs:
      return of_absolute(node, a);
    case Operation::min:
    case Operation::max:
      return of_extreme(node, a, b);
    case Operation::floor:
      return of_floor(node);
    case Operation::less:
    case Operation::less_equal:
    case Operation::equal:
      return of_comparison(node);
    case Operation::select:
      return singleton(a.value) ? results[node.operands[a.value.lower() != 0 ? 1 : 2]]
                                : jump_between(b, results[node.operands[2]], a);
    case Operation::atan2:
      return of_angle(node, a, b);
    default:
      return smooth_result(node.operation, a, b);
    }
  }

  std::vector<Enclosure> results;

private:
  /// By the mean value theorem, which does not count twice what an expression names twice.
  static void tighten(Enclosure &result)
  {
    const auto mend = [](Range &range)
    { range = range.lower() <= range.upper() ? range : Range::whole(); };
    mend(result.value);
    double reach = 0;
    for (Range &slope : result.slopes)
    {
      mend(slope);
      reach += norm(slope);
    }
    if (std::isfinite(reach) && in(result.centre, result.value))
      result.value = intersect(result.value, {result.centre - reach, result.centre + reach});
    for (int axis = 0; axis < int{dim}; ++axis)
      if (const double slope = norm(result.slopes[axis]); slope == 0 || !zero_in(result.value))
        result.growth[axis] =
            std::min(result.growth[axis], slope == 0 ? 0 : slope / abs(result.value).lower());
  }

  /// A function that the samples cannot follow is all rest.
  void set_rest_apart(Enclosure &result, const Node &node) const
  {
    const auto need = [&](const int axis)
    {
      return std::max(result.frequency[axis] / frequency_per_sample,
                      result.nearness[axis] / nearness_per_sample);
    };
    const double size = std::isfinite(width(result.value)) ? width(result.value) : HUGE_VAL;
    bool is_followed = true;
    for (int axis = 0; axis < int{dim}; ++axis)
      is_followed = is_followed && need(axis) <= n_samples;
    if (!is_followed)
    {
      int neediest = steepest_operand_axis(node);
      for (int axis = 0; axis < int{dim}; ++axis)
        neediest = need(axis) <= need(neediest) ? neediest : axis;
      result.unseen = along_axis<dim>(neediest, size);
      result.frequency = result.nearness = {};
    }
    // The proportion stays, since it says where to halve.
    const double total = std::accumulate(result.unseen.begin(), result.unseen.end(), 0.);
    for (double &unseen : result.unseen)
      unseen = total <= size ? unseen
                             : (std::isfinite(total) ? unseen / total * size
                                                     : (std::isfinite(unseen) ? 0 : size));
  }

  int steepest_operand_axis(const Node &node) const
  {
    const bool is_second = node.operation == Operation::divide ||
                           (node.operands[1] != Node::none && graph.is_constant(node.operands[0]));
    return node.operands[0] == Node::none
               ? 0
               : steepest_axis(results[node.operands[is_second ? 1 : 0]]);
  }

  /// The level's range on the sides that are taken to hold.
  Range range_of(const int level) const
  {
    double lower = results[level].value.lower();
    double upper = results[level].value.upper();
    for (const Side &side : sides)
      if (side.line.level == level)
        (side.is_above ? lower : upper) = std::clamp(side.line.threshold, lower, upper);
    return {lower, upper};
  }

  /// A product changes its sign where its factors do. Their lines are simpler, and may cross.
  std::optional<std::array<Switch, 2>> factors_of(const Switch &line) const
  {
    const Node &level = graph.nodes()[line.level];
    const Range &value = results[line.level].value;
    if (level.operation != Operation::multiply || line.threshold != 0 ||
        !(value.lower() < 0 && value.upper() > 0))
      return std::nullopt;
    return std::array{Switch{level.operands[0], 0}, Switch{level.operands[1], 0}};
  }

  /// Whether the level is above the threshold, if that is the same in all of the box. To touch it
  /// is enough, unless the level may stay there.
  std::optional<bool> is_above(const Switch &line) const
  {
    if (const std::optional<std::array<Switch, 2>> factors = factors_of(line))
    {
      const std::optional<bool> first = is_above((*factors)[0]);
      const std::optional<bool> second = is_above((*factors)[1]);
      return first && second ? std::optional(*first == *second) : std::nullopt;
    }
    const Range range = range_of(line.level);
    const bool may_touch = !results[line.level].open_switch;
    if (range.lower() > line.threshold || (may_touch && range.lower() == line.threshold))
      return true;
    if (range.upper() < line.threshold || (may_touch && range.upper() == line.threshold))
      return false;
    return std::nullopt;
  }

  /// Where a node's two operands are equal.
  Switch switch_of(const Node &node) const
  {
    const auto [a, b, c] = node.operands;
    return {node.level, node.level == a ? graph.nodes()[b].number
                                        : (node.level == b ? graph.nodes()[a].number : 0)};
  }

  std::optional<bool> is_first_larger(const Node &node) const
  {
    const std::optional<bool> side = is_above(switch_of(node));
    return side && node.level == node.operands[1] ? !*side : side;
  }

  /// A function with that range, which changes by up to `step` at a switch.
  Enclosure across(const Switch &line, const Range &value, const double step) const
  {
    if (const std::optional<std::array<Switch, 2>> factors = factors_of(line))
      return across((*factors)[is_above((*factors)[0]) ? 1 : 0], value, step);
    const Enclosure &level = results[line.level];
    Enclosure result{value, NAN};
    result.unseen[steepest_axis(level)] = step;
    result.growth.fill(HUGE_VAL);
    result.open_switch = level.open_switch.value_or(line);
    return result;
  }

  /// Gives `result` all that either of two branches may do.
  static Enclosure with_branches(Enclosure result, const Enclosure &a, const Enclosure &b)
  {
    for (int axis = 0; axis < int{dim}; ++axis)
    {
      result.slopes[axis] = hull(a.slopes[axis], b.slopes[axis]);
      result.unseen[axis] += std::max(a.unseen[axis], b.unseen[axis]);
      result.frequency[axis] = std::max(a.frequency[axis], b.frequency[axis]);
      result.nearness[axis] = std::max(a.nearness[axis], b.nearness[axis]);
    }
    return result;
  }

  static Enclosure jump_between(const Enclosure &a, const Enclosure &b, const Enclosure &condition)
  {
    Enclosure result = condition;
    result.value = hull(a.value, b.value);
    result.unseen = along_axis<dim>(steepest_axis(condition), norm(a.value - b.value));
    return with_branches(result, a, b);
  }

  Enclosure of_absolute(const Node &node, const Enclosure &a) const
  {
    const Enclosure negative = smooth_result(Operation::negate, a, a);
    if (const std::optional<bool> is_positive = is_above({node.level, 0}))
      return *is_positive ? a : negative;
    Enclosure result =
        across({node.level, 0}, abs(a.value), 2 * std::min(-a.value.lower(), a.value.upper()));
    result.centre = std::abs(a.centre);
    return with_branches(result, a, negative);
  }

  Enclosure of_extreme(const Node &node, const Enclosure &a, const Enclosure &b) const
  {
    const bool is_max = node.operation == Operation::max;
    if (const std::optional<bool> is_larger = is_first_larger(node))
      return *is_larger == is_max ? a : b;
    const Switch line = switch_of(node);
    const Range gap = results[line.level].value - line.threshold;
    Enclosure result = across(line, is_max ? max(a.value, b.value) : min(a.value, b.value),
                              std::min(-gap.lower(), gap.upper()));
    result.centre = std::isnan(b.centre) ? NAN : apply(node.operation, a.centre, b.centre, 0);
    return with_branches(result, a, b);
  }

  Enclosure of_floor(const Node &node) const
  {
    const Range range = range_of(node.level);
    const Switch next = {node.level, std::floor(range.lower()) + 1};
    const Range value = {std::floor(range.lower()), std::floor(range.upper())};
    return is_above(next) == false ? Enclosure::of_constant(value.lower())
                                   : across(next, value, width(value));
  }

  Enclosure of_comparison(const Node &node) const
  {
    const Switch line = switch_of(node);
    const Enclosure &level = results[line.level];
    if (singleton(level.value) && level.value.lower() == line.threshold)
      return Enclosure::of_constant(apply(node.operation, 0, 0, 0));
    const std::optional<bool> is_larger = is_first_larger(node);
    // A smooth function has one value only on a line, which has no area.
    if (node.operation == Operation::equal && (is_larger || !level.open_switch))
      return Enclosure::of_constant(0);
    return is_larger ? Enclosure::of_constant(*is_larger ? 0 : 1) : across(line, {0, 1}, 1);
  }

  Enclosure of_angle(const Node &node, const Enclosure &y, const Enclosure &x) const
  {
    const std::optional<bool> is_upper =
        singleton(y.value) ? !std::signbit(y.value.lower()) : is_above({node.level, 0});
    return is_upper || x.value.upper() >= 0
               ? smooth_result(node.operation, y, x, is_upper.value_or(true))
               : across({node.level, 0}, {-M_PI, M_PI}, 2 * M_PI);
  }

  const Graph &graph;
  double n_samples;
  const std::vector<Side> &sides;
};

Enclosure enclose_field(const NamedField &field, const EnclosedArguments &arguments,
                        const double n_samples)
{
  return field.enclose(arguments[0], arguments[1], n_samples);
}

Enclosure3 enclose_field(const NamedField &field, const EnclosedArgumentsIn<3> &arguments,
                         const double n_samples)
{
  Box3 box{};
  for (int axis = 0; axis < 3; ++axis)
  {
    box.lower[axis] = arguments[Expression::coordinates[axis]].value.lower();
    box.upper[axis] = arguments[Expression::coordinates[axis]].value.upper();
  }
  return dynamic_cast<const FieldInSpace &>(field).enclose_in_space(box, n_samples);
}
} // namespace

bool resolves(const double n_samples, const double frequency)
{
  return frequency <= frequency_per_sample * n_samples;
}

template <>
Enclosure Enclosure::of_samples(const std::array<double, 9> &values)
{
  const auto [lowest, highest] = std::minmax_element(values.begin(), values.end());
  Enclosure result{{*lowest, *highest}, values[4]};
  for (int axis = 0; axis < 2; ++axis)
  {
    Range slope = Range::empty();
    for (int line = 0, step = axis == 0 ? 1 : 3; line < 3; ++line)
    {
      const double *const middle = &values[4 + (line - 1) * (4 - step)];
      // Half as much again as a parabola's slope changes.
      const double change = 1.5 * std::abs(middle[step] - 2 * middle[0] + middle[-step]);
      slope = hull(slope, widen(Range((middle[step] - middle[-step]) / 2), change));
    }
    result.slopes[axis] = slope;
    result.growth[axis] = HUGE_VAL;
    if (zero_in(slope))
      result.value = widen(result.value, std::min(-slope.lower(), slope.upper()) / 2);
  }
  return result;
}

template <std::size_t dim>
EnclosedArgumentsIn<dim> arguments_in(const BoxIn<dim> &box)
{
  EnclosedArgumentsIn<dim> arguments{};
  for (int axis = 0; axis < int{dim}; ++axis)
  {
    EnclosureIn<dim> &coordinate = arguments[Expression::coordinates[axis]];
    coordinate = {{box.lower[axis], box.upper[axis]}, box.at(axis, 0.5)};
    coordinate.slopes[axis] = box.width(axis) / 2;
    coordinate.growth[axis] = HUGE_VAL;
  }
  return arguments;
}

template <std::size_t dim>
std::vector<EnclosureIn<dim>> enclose(const Graph &graph, const Expression::Fields &fields,
                                      const EnclosedArgumentsIn<dim> &arguments,
                                      const double n_samples, const std::vector<Side> &sides)
{
  PDDSPARSE_ASSERT(n_samples > 0);
  Encloser<dim> encloser(graph, n_samples, sides);
  for (const Node &node : graph.nodes())
    if (node.operation == Operation::constant)
      encloser.results.push_back(EnclosureIn<dim>::of_constant(node.number));
    else if (node.operation == Operation::variable)
      encloser.add(arguments[node.index()], node);
    else if (node.operation == Operation::field)
      encloser.add(enclose_field(*fields[node.index()], arguments, n_samples), node);
    else
      encloser.add(encloser.of_operation(node), node);
  return std::move(encloser.results);
}

template EnclosedArguments arguments_in(const Box &);
template EnclosedArgumentsIn<3> arguments_in(const Box3 &);
template std::vector<Enclosure> enclose(const Graph &, const Expression::Fields &,
                                        const EnclosedArguments &, double,
                                        const std::vector<Side> &);
template std::vector<Enclosure3> enclose(const Graph &, const Expression::Fields &,
                                         const EnclosedArgumentsIn<3> &, double,
                                         const std::vector<Side> &);
} // namespace PDDSparse::internal
