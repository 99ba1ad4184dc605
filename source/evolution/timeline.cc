// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/limits.h>
#include <pddsparse/base/text.h>
#include <pddsparse/evolution/timeline.h>

#include <cfloat>

namespace PDDSparse::internal
{
namespace
{
/// Times within so many roundings are one. Near a switch, rounding may give either side.
constexpr double roundings_of_times = 64;
/// Of End: a switch so early is at the start.
constexpr double earliest_switch = 1e-16;
/// Along each axis.
constexpr int points_for_scales = 12;

std::vector<VaryingDatum> data_in_time(const Problem &problem, const Laws &laws)
{
  std::vector<VaryingDatum> data;
  for (const Laws::Entry &entry : laws.all())
    if (entry.law->has_time)
      data.push_back(varying_datum(entry, problem));
  return data;
}
} // namespace

Vector output_times_of(const Settings::Time &time)
{
  Vector times = time.output_times;
  times.push_back(time.end);
  std::sort(times.begin(), times.end(), std::greater<>());
  times.erase(std::unique(times.begin(), times.end(),
                          [](const double later, const double earlier) {
                            return later - earlier <= 4 * roundings_of_times * DBL_EPSILON * later;
                          }),
              times.end());
  std::reverse(times.begin(), times.end());
  return times;
}

std::string stage_in_time(const double time, const double end, const int n_starts)
{
  return text("t = ", time, " of ", exact_text(end),
              n_starts > 1 ? text(", start ", n_starts) : "");
}

Scales::Scales(const Survey &survey) : length(survey.problem().domain().extent().diameter())
{
  const Problem &problem = survey.problem();
  const Equation &equation = problem.equation();
  const Box &box = problem.domain().bounding_box();
  const Team &team = survey.team();
  problem.fetch_band(team, 1, points_for_scales);
  const auto look_at = [&](const Equation &own, const Point &point)
  { include(own.diffusion(point).smallest_eigenvalue(), own.capacities({point})[0]); };
  team.collectively(
      [&]
      {
        for (auto [j, end] = team.share_of(points_for_scales); j < end; ++j)
          for (int i = 0; i < points_for_scales; ++i)
            look_at(equation,
                    problem.domain().pulled_inside({box.at(0, (i + 0.5) / points_for_scales),
                                                    box.at(1, (j + 0.5) / points_for_scales)}));
        for (int zone = 0; equation.zones() && zone < equation.n_zones(); ++zone)
          if (!equation.in(zone).has_opaque_operator())
            look_at(equation.in(zone),
                    problem.domain().pulled_inside(equation.zones()->point_in(zone)));
      });
  const Vector most =
      team.max(Vector{-least_diffusion, -least_capacity, largest_capacity, -least_diffusivity});
  least_diffusion = -most[0];
  least_capacity = -most[1];
  largest_capacity = most[2];
  least_diffusivity = -most[3];
}

void Scales::include(const double diffusion, const double capacity)
{
  least_diffusion = std::min(least_diffusion, diffusion);
  least_capacity = std::min(least_capacity, capacity);
  largest_capacity = std::max(largest_capacity, capacity);
  least_diffusivity = std::min(least_diffusivity, diffusion / capacity);
}

double Scales::influence(const Laws::Role role, const double step, const double fading,
                         const double size) const
{
  // Heat that has come in spreads, but no further than the domain.
  const double of_source = step / least_capacity;
  const double of_flux = std::sqrt(fading * of_source / least_diffusion) + of_source / length;
  switch (role)
  {
  case Laws::diffusion:
    return fading * size / least_diffusion;
  case Laws::reaction:
    return size * of_source;
  case Laws::source:
    return of_source;
  case Laws::capacity:
    return fading * size / least_capacity;
  case Laws::drift:
  case Laws::transfer:
    return size * of_flux;
  case Laws::flux:
    return of_flux;
  case Laws::boundary_values:
    return fading;
  default:
    return fading / least_diffusion + of_source / (length * length);
  }
}

Timeline::Timeline(const Settings::Time &time, const Problem &problem, const Laws &laws)
  : Timeline(time, data_in_time(problem, laws), problem.load().offset())
{
}

Timeline::Timeline(const Settings::Time &time, const std::vector<VaryingDatum> &data,
                   const double offset)
  : offset(offset), outputs(output_times_of(time))
{
  PDDSPARSE_ASSERT(time.end > 0);
  std::vector<Interval> switches;
  for (const VaryingDatum &datum : data)
    for (const Interval &own :
         datum.formula != nullptr
             ? formulas.emplace_back(datum.role, Sweep(datum, Expression::time))
                   .second.switches({0, time.end})
             : functions.emplace_back(datum.role, SampledLaw(datum.samples, time.end))
                   .second.switches())
      switches.push_back(own);
  divide(std::move(switches));

  for (Period &period : all)
  {
    const Interval inside = {
        std::min(period.last, period.start * (1 + roundings_of_times * DBL_EPSILON) +
                                  earliest_switch * time.end),
        period.last};
    const auto note_change = [&](const Laws::Role role)
    {
      period.data_are_constant = false;
      period.operator_is_constant = period.operator_is_constant && !Laws::is_of_operator(role);
    };
    for (const auto &[role, sweep] : formulas)
      if (!sweep.is_constant(inside))
        note_change(role);
    for (const auto &function : functions)
      note_change(function.first);
  }
}

void Timeline::divide(std::vector<Interval> switches)
{
  std::sort(switches.begin(), switches.end(),
            [](const Interval &a, const Interval &b) { return a.from < b.from; });
  const auto blur = [](const double time) { return roundings_of_times * DBL_EPSILON * time; };
  auto next = switches.begin();
  double start = 0;
  double sudden = 0;
  for (std::size_t output = outputs[0] == 0 ? 1 : 0; output < outputs.size();)
  {
    while (next != switches.end() &&
           next->from <= start + 2 * blur(start) + earliest_switch * outputs.back())
    {
      sudden = start;
      ++next;
    }
    const double horizon = outputs[output];
    const double of_switch = next != switches.end() ? next->from : HUGE_VAL;
    const double end = of_switch < horizon - 2 * blur(horizon) ? next->to : horizon;
    const double last =
        of_switch <= end + 2 * blur(end) ? std::min(of_switch, end) - blur(end) : end;
    all.push_back({start, end, last, sudden, horizon, output});
    start = end;
    output += end == horizon ? 1 : 0;
  }
  if (all.size() > limits::switches + outputs.size())
    throw InputError(text("Time/End: up to then the data switch more often than the limit of ",
                          limits::switches, " times; smooth them, or take their mean"));
}

bool Timeline::is_followed(const Interval &step, const Scales &scales, const double fading,
                           const double size, const double error) const
{
  const auto least = [&](const Laws::Role role)
  { return error / scales.influence(role, step.to - step.from, fading, size + std::abs(offset)); };
  const Interval inside = {std::min(step.to, step.from * (1 + roundings_of_times * DBL_EPSILON) +
                                                 earliest_switch * outputs.back()),
                           step.to};
  return std::all_of(formulas.begin(), formulas.end(),
                     [&](const auto &own) {
                       return own.second.is_followed(inside, {offset - size, offset + size},
                                                     least(own.first));
                     }) &&
         std::all_of(functions.begin(), functions.end(),
                     [&](const auto &own)
                     { return own.second.is_followed(inside, least(own.first)); });
}
} // namespace PDDSparse::internal
