// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/limits.h>
#include <pddsparse/base/text.h>
#include <pddsparse/evolution/sweep.h>
#include <pddsparse/exceptions.h>

#include <cfloat>
#include <deque>

namespace PDDSparse::internal
{
namespace
{
using expression::Operation;

/// Those of a step's data, and of a stretch of u.
constexpr double samples_of_sweep = 5;
/// A switch is found to so many roundings, or next to zero to this share of the whole span.
constexpr double roundings_of_switch = 8;
/// A range may fall short of its true end by a rounding or two.
constexpr double roundings_of_overlap = 4;
constexpr double finest_share_of_span = 1e-18;
/// A search closes in on each switch by some fifty halvings.
constexpr std::size_t most_looks = 150 * static_cast<std::size_t>(limits::switches);
/// A switch that moves through the domain is never cleared, so the search in space must end.
constexpr std::size_t most_boxes = 400;

/// Such a switch is followed if it takes so many steps to pass.
constexpr double steps_across_domain = 8;
/// Not zero, so that what is rough in space counts for the second coordinate.
constexpr double slope_of_parameters = 1e-100;

/// The first coordinate runs along it.
Enclosure swept(const Interval &span)
{
  return arguments_in({{span.from, 0}, {span.to, 0}})[0];
}

/// Any value in a range.
Enclosure parameter(const double from, const double to)
{
  Enclosure result{{from, to}, NAN};
  result.slopes[1] = {-slope_of_parameters * (to - from), slope_of_parameters * (to - from)};
  result.growth[1] = HUGE_VAL;
  return result;
}

EnclosedArguments arguments_along(const int variable, const Interval &span, const Interval &other)
{
  EnclosedArguments arguments{};
  arguments.at(variable) = swept(span);
  arguments.at(Expression::time + Expression::unknown - variable) = parameter(other.from, other.to);
  return arguments;
}
} // namespace

Sweep::Sweep(VaryingDatum given, const int variable)
  : datum(std::move(given)), formula(*datum.formula), variable(variable)
{
  PDDSPARSE_ASSERT(variable == Expression::time || variable == Expression::unknown);
  const auto is_own = [&](const expression::Node &input)
  { return input.operation == Operation::variable && input.number == variable; };
  has_variable = formula.graph().dependents_of(is_own);
  has_others = formula.graph().dependents_of(std::not_fn(is_own));
}

std::vector<Interval> Sweep::switches(const Interval &span) const
{
  std::vector<Interval> found;
  std::size_t n_looks = 0;
  for (int node = 0; node < formula.graph().size(); ++node)
    if (formula.graph().nodes()[node].level != expression::Node::none && has_variable[node] &&
        !has_others[node])
      add_switches({formula.graph(), node, {}}, span, finest_share_of_span * (span.to - span.from),
                   n_looks, found);
  return found;
}

void Sweep::add_switches(const Expression &part, const Interval &span, const double finest,
                         std::size_t &n_looks, std::vector<Interval> &found) const
{
  if (++n_looks > most_looks || found.size() > 4 * static_cast<std::size_t>(limits::switches))
    throw InputError(text(datum.key, ": it switches more often than the limit of ",
                          limits::switches, " times; smooth it, or take its mean"));
  const auto nodes_on = [&](const Interval &own) {
    return enclose(part.graph(), {}, arguments_along(variable, own, {0, 0}), samples_of_sweep);
  };
  // A switch that runs through an end is open in neither half. So the halves overlap.
  const double blur =
      std::max(finest, DBL_EPSILON * std::max(std::abs(span.from), std::abs(span.to)));
  const Interval wider = {span.from - roundings_of_overlap * blur,
                          span.to + roundings_of_overlap * blur};
  const std::vector<Enclosure> nodes = nodes_on(wider);
  if (!nodes.back().open_switch)
    return;
  if (span.to - span.from <= roundings_of_switch * blur)
    return found.push_back(wider);

  // Ranges are too wide where a level only touches its threshold, but its slope still tells.
  const auto [level, threshold] = *nodes.back().open_switch;
  if (!nodes[level].open_switch && !zero_in(nodes[level].slopes[0]) &&
      (nodes_on({wider.from, wider.from})[level].centre - threshold) *
              (nodes_on({wider.to, wider.to})[level].centre - threshold) >
          0 &&
      part.graph().nodes().back().operation != Operation::floor)
    return;
  const double middle = (span.from + span.to) / 2;
  add_switches(part, {span.from, middle}, finest, n_looks, found);
  add_switches(part, {middle, span.to}, finest, n_looks, found);
}

bool Sweep::is_constant(const Interval &span) const
{
  const Point3 anywhere = datum.habitat.box.centre();
  const std::vector<Enclosure> ranges = in_box({anywhere, anywhere}, span, {0, 0});
  const std::vector<expression::Node> &nodes = formula.graph().nodes();
  std::vector<bool> varies(nodes.size(), false);
  const auto is_known = [&](const int node)
  { return node != expression::Node::none && !has_others[node] && singleton(ranges[node].value); };
  const auto is_zero = [&](const int node) { return is_known(node) && ranges[node].centre == 0; };
  for (int i = 0; i < formula.graph().size(); ++i)
  {
    const auto [a, b, c] = nodes[i].operands;
    if (!has_variable[i] || is_known(i) ||
        (nodes[i].operation == Operation::multiply && (is_zero(a) || is_zero(b))))
      continue;
    if (nodes[i].operation == Operation::select && is_known(a))
      varies[i] = varies[is_zero(a) ? c : b];
    else
      varies[i] = a == expression::Node::none || varies[a] ||
                  (b != expression::Node::none && varies[b]) ||
                  (c != expression::Node::none && varies[c]);
  }
  return !varies.back();
}

std::vector<Enclosure> Sweep::in_box(const Box3 &box, const Interval &span,
                                     const Interval &other) const
{
  EnclosedArguments arguments = arguments_along(variable, span, other);
  for (int axis = 0; axis < 3; ++axis)
  {
    arguments.at(Expression::coordinates.at(axis)) = parameter(box.lower[axis], box.upper[axis]);
    arguments.at(Expression::normal.at(axis)) = parameter(-1, 1);
  }
  arguments[Expression::wall_id] = parameter(-DBL_MAX / 4, DBL_MAX / 4);
  // Unlike a smooth function, these may be equal to a number on whole walls.
  for (const int k :
       {Expression::wall_id, Expression::normal[0], Expression::normal[1], Expression::normal[2]})
    arguments.at(k).open_switch = Switch{0, 0};
  return enclose(formula.graph(), formula.fields(), arguments, samples_of_sweep);
}

bool Sweep::is_followed_in(const Box3 &box, const Interval &span, const Interval &other,
                           const double least) const
{
  const std::vector<Expression::Arguments> places = datum.habitat.places_in(box);
  return std::all_of(
      places.begin(), places.end(),
      [&](const Expression::Arguments &place)
      {
        EnclosedArguments arguments = arguments_along(variable, span, other);
        for (std::size_t k = 0; k < arguments.size(); ++k)
          if (k != Expression::time && k != Expression::unknown)
            arguments.at(k) = Enclosure::of_constant(place.at(k));
        const std::vector<Enclosure> nodes =
            enclose(formula.graph(), formula.fields(), arguments, samples_of_sweep);
        const Enclosure &result = nodes.back();
        if (!std::isfinite(result.unseen[0]) || result.unseen[0] <= least)
          return true;
        if (!result.open_switch || !has_others[result.open_switch->level])
          return false;
        const int level = result.open_switch->level;
        return 2 * steps_across_domain * norm(nodes[level].slopes[0]) <=
               width(in_box(datum.habitat.box, {span.to, span.to}, other)[level].value);
      });
}

bool Sweep::is_followed(const Interval &span, const Interval &other, const double least) const
{
  std::deque<Box3> open = {datum.habitat.box};
  for (std::size_t count = 0; !open.empty() && count < most_boxes; ++count, open.pop_front())
  {
    const Box3 box = open.front();
    if (in_box(box, span, other).back().unseen[0] <= least)
      continue;
    if (!is_followed_in(box, span, other, least))
      return false;
    for (int corner = 0; corner < (box.width(2) > 0 ? 8 : 4) && has_others.back(); ++corner)
      if (const Box3 part =
              box.half(0, (corner & 1) != 0).half(1, (corner & 2) != 0).half(2, (corner & 4) != 0);
          datum.habitat.meets(part))
        open.push_back(part);
  }
  return true;
}
} // namespace PDDSparse::internal
