// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/statistical/stages.h>
#include <pddsparse/statistical/work_limits.h>

namespace PDDSparse::internal
{
Outcome run_stages(const StatisticalContext &context, const double tolerance, const Stage &stage)
{
  Vector tolerances;
  if (context.checkpoint != nullptr)
    for (const double earlier : context.checkpoint->tolerances())
      if (earlier > tolerance)
        tolerances.push_back(earlier);
  tolerances.push_back(tolerance);

  const Settings::Decomposition &given = context.settings.decomposition;
  const bool is_fixed =
      given.subdomains && given.knots_per_side && given.subdomain_degree && given.subdomain_cells;
  std::optional<Solution> guess;
  std::vector<Summary::Phase> phases;
  for (auto next = tolerances.begin();; ++next)
  {
    KnotDiscretisation chosen = discretise(context, discretisation_target(context, *next));
    const double error = is_fixed || !chosen.error ? 0 : chosen.error->bound.largest(context.team);
    const auto first = next;
    while (next + 1 != tolerances.end() && error <= 0.6 * next[1])
      ++next;
    Outcome outcome =
        stage({std::move(chosen),
               std::move(guess),
               (context.load_number << 16U) + static_cast<std::uint32_t>(phases.size()),
               {first, next}},
              *next);
    outcome.summary.phases.insert(outcome.summary.phases.begin(), phases.begin(), phases.end());
    if (next + 1 == tolerances.end())
      return outcome;
    phases = outcome.summary.phases;
    guess = std::move(outcome.solution);
  }
}
} // namespace PDDSparse::internal
