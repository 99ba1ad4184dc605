// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/polynomials.h>
#include <pddsparse/evolution/capacity_breaks.h>
#include <pddsparse/evolution/sweep.h>

#include <deque>

namespace PDDSparse::internal
{
namespace
{
/// An iterate may be so many times as large as v.
constexpr double reach_of_breaks = 4;
/// For one capacity.
constexpr std::size_t most_breaks_of_capacity = 2000;
/// A user's function shows only what its samples show.
constexpr int stretches_of_function = 1024;
constexpr double rounding_of_heat = 1e-13;

/// Whether the rule on a stretch agrees with that on two parts of it, on the domain's diagonal.
bool is_integrated(const Law &law, const Domain &domain, const double end, const Interval &span,
                   const double error)
{
  const Quadrature &gauss = gauss_rule(points_per_stretch_of_u);
  const Box &box = domain.bounding_box();
  const auto differs_at = [&](const double share)
  {
    const Point point = domain.pulled_inside({box.at(0, share), box.at(1, share)});
    const auto heat = [&](const double from, const double to)
    {
      double sum = 0;
      for (int k = 0; k < points_per_stretch_of_u; ++k)
        sum += gauss.weights[k] *
               law.value(point, {}, share * end, from + gauss.points[k] * (to - from));
      return sum * (to - from);
    };
    // Not in the middle, where a jump or an odd part could cancel.
    const double inner = span.from + M_LN2 * (span.to - span.from);
    const double whole = heat(span.from, span.to);
    return std::abs(heat(span.from, inner) + heat(inner, span.to) - whole) >
           error + rounding_of_heat * std::abs(whole);
  };
  return !differs_at(0.13) && !differs_at(0.47) && !differs_at(0.89);
}

std::deque<Interval> between_switches(const Sweep &sweep, const Interval &whole)
{
  std::vector<Interval> switches = sweep.switches(whole);
  std::sort(switches.begin(), switches.end(),
            [](const Interval &a, const Interval &b) { return a.from < b.from; });
  std::deque<Interval> stretches;
  double from = whole.from;
  for (const Interval &own : switches)
  {
    if (own.from > from)
      stretches.push_back({from, own.from});
    from = std::max(from, own.to + (own.to - own.from));
  }
  stretches.push_back({from, whole.to});
  return stretches;
}

std::deque<Interval> even_stretches(const Interval &whole)
{
  const double length = (whole.to - whole.from) / stretches_of_function;
  std::deque<Interval> stretches;
  for (int k = 0; k < stretches_of_function; ++k)
    stretches.push_back({whole.from + k * length, whole.from + (k + 1) * length});
  return stretches;
}
} // namespace

Vector breaks_of_capacity(const Problem &problem, const Laws &laws, const double end,
                          const double size, const double error)
{
  PDDSPARSE_ASSERT(size >= 0 && error > 0);
  const double offset = problem.load().offset();
  const Interval reached = {offset - reach_of_breaks * size, offset + reach_of_breaks * size};
  // The stored heat counts from u = 0.
  const Interval whole = {std::min(0., reached.from), std::max(0., reached.to)};
  Vector breaks;
  for (const Laws::Entry &entry : laws.all())
  {
    if (entry.role != Laws::capacity || !entry.law->has_u)
      continue;
    std::optional<Sweep> sweep;
    if (entry.law->formula)
      sweep.emplace(varying_datum(entry, problem), Expression::unknown);
    std::deque<Interval> open = sweep ? between_switches(*sweep, whole) : even_stretches(reached);
    if (!sweep)
      open.insert(open.end(), {{whole.from, reached.from}, {reached.to, whole.to}});
    const auto serves = [&](const Interval &span)
    {
      return span.from >= span.to ||
             (is_integrated(*entry.law, problem.domain(), end, span, error) &&
              (!sweep || sweep->is_followed(span, {0, end}, error / (span.to - span.from))));
    };
    for (std::size_t n_halvings = 0; !open.empty(); open.pop_front())
      if (const Interval span = open.front(); n_halvings == most_breaks_of_capacity || serves(span))
        breaks.push_back(span.to);
      else
      {
        const double middle = (span.from + span.to) / 2;
        open.insert(open.end(), {{span.from, middle}, {middle, span.to}});
        ++n_halvings;
      }
  }
  std::sort(breaks.begin(), breaks.end());
  return breaks;
}
} // namespace PDDSparse::internal
