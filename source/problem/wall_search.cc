// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/expression/enclosure.h>
#include <pddsparse/problem/jumps.h>
#include <pddsparse/problem/wall_search.h>

#include <cfloat>
#include <deque>

namespace PDDSparse::internal
{
namespace
{
/// The fewest that any cell's wall has.
constexpr double samples_between_breaks = 6;
/// In the domain's tolerances: the shortest stretch that is halved.
constexpr double shortest_stretch = 20;
// Any arc may have the breaks that close in on a few points, and a long one more.
constexpr double breaks_on_any_arc = 256;
constexpr double breaks_per_diameter = 8192;

Enclosure enclosure_on(const Expression &expression, const Arc &arc, const Interval &span)
{
  std::array<std::array<double, 9>, std::tuple_size_v<Expression::Arguments>> samples{};
  for (int i = 0; i < 3; ++i)
  {
    const double t = i == 2 ? span.to : span.from + (span.to - span.from) * i / 2;
    const Expression::Arguments at = arguments_of(arc.at(t), {arc.id(), arc.normal(t)});
    for (std::size_t k = 0; k < at.size(); ++k)
      samples[k][i] = samples[k][i + 3] = samples[k][i + 6] = at[k];
  }
  EnclosedArguments arguments;
  std::transform(samples.begin(), samples.end(), arguments.begin(), Enclosure::of_samples);
  return enclose(expression.graph(), expression.fields(), arguments, samples_between_breaks).back();
}

/// In a short stretch that holds a switch.
std::optional<double> jump_in(const std::function<double(double)> &function, Interval span,
                              const double least)
{
  const auto gap = [&](const double a, const double b)
  { return std::abs(function(a) - function(b)); };
  const double wide_gap = gap(span.from, span.to);
  for (double middle = (span.from + span.to) / 2; span.to - span.from > 4 * DBL_EPSILON;
       middle = (span.from + span.to) / 2)
    (gap(span.from, middle) > gap(middle, span.to) ? span.to : span.from) = middle;
  return wide_gap > least && gap(span.from, span.to) > share_that_a_jump_keeps * wide_gap
             ? std::optional(span.to)
             : std::nullopt;
}
} // namespace

WallFeatures search_wall(const Component &component, const Arc &arc, const Domain &domain,
                         const double least)
{
  WallFeatures features;
  if (!component.expression || component.is_constant)
    return features;
  const auto value_at = [&](const double t) {
    return component.value(arc.at(t), {arc.id(), arc.normal(t)});
  };
  const double most_breaks =
      breaks_on_any_arc + breaks_per_diameter * arc.chord() / domain.bounding_box().diameter();

  // A switch that runs through an end of a stretch is open in neither half. So stretches overlap.
  const double overlap = domain.tolerance() / arc.chord();
  for (std::deque<Interval> open = {{0, 1}}; !open.empty(); open.pop_front())
  {
    const Interval span = open.front();
    const Interval wider = {std::max(span.from - overlap, 0.), std::min(span.to + overlap, 1.)};
    const Enclosure enclosure = enclosure_on(*component.expression, arc, wider);
    if (enclosure.unseen[0] + enclosure.unseen[1] <= least)
      continue;
    if (span.to - span.from < shortest_stretch * overlap)
    {
      // A change right at an end, as x > 1e-9 makes it, is meant to be at that end.
      if (enclosure.open_switch && span.from > 2 * jump_width && span.to < 1 - 2 * jump_width)
        if (const std::optional<double> jump = jump_in(value_at, wider, least))
          features.jumps = merged_places(features.jumps, {*jump}, arc, domain);
    }
    else if (static_cast<double>(features.breaks.size()) < most_breaks)
    {
      const double middle = features.breaks.emplace_back((span.from + span.to) / 2);
      open.insert(open.end(), {{span.from, middle}, {middle, span.to}});
    }
  }
  std::sort(features.breaks.begin(), features.breaks.end());
  return features;
}

Vector merged_places(Vector known, const Vector &found, const Arc &arc, const Domain &domain)
{
  const double closeness = shortest_stretch * domain.tolerance() / arc.chord();
  std::sort(known.begin(), known.end());
  for (const double place : found)
    if (const auto next = std::lower_bound(known.begin(), known.end(), place - closeness);
        next == known.end() || *next > place + closeness)
      known.insert(next, place);
  return known;
}
} // namespace PDDSparse::internal
