// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/exceptions.h>
#include <pddsparse/one_pass/patches.h>
#include <pddsparse/one_pass/rows.h>

namespace PDDSparse::internal::one_pass
{
namespace
{
using namespace trajectory;

/// A patch traps its paths if a knot has to give up more than this share of them.
constexpr double most_given_up = 0.125;
/// Keeps G regular where no path happens to find the way out.
constexpr double least_loss = 1e-13;

bool are_sound(const SphereTallies &tallies, const SphereCall &call)
{
  if (tallies.ends.size() != call.jobs.size() * call.n_paths ||
      tallies.visits.size() != call.n_visits())
    return false;
  const PathEnd *end = tallies.ends.data();
  for (const SphereJob &job : call.jobs)
    for (std::uint32_t path = 0; path < call.n_paths; ++path, ++end)
      if (end->facet != given_up &&
          !(end->facet >= spent && end->facet < call.patches[job.patch].n_absorbing &&
            std::isfinite(end->loss + end->at[0] + end->at[1] + end->at[2])))
        return false;
  return true;
}

/// A call that throws, or whose tallies are not sound, runs again on the SIMD kernel and then on
/// the scalar one. It is a pure function, so the result is the same.
SphereTallies walk_reliably(const Backend &backend, const SphereCall &call,
                            std::uint64_t &n_redone_jobs)
{
  std::string failure;
  for (int attempt = 0; attempt < 3; ++attempt)
  {
    n_redone_jobs += attempt == 1 ? call.jobs.size() : 0;
    try
    {
      SphereTallies tallies =
          attempt == 0
              ? backend.walk_on_spheres(call)
              : (attempt == 1 ? make_simd_backend() : make_scalar_backend())->walk_on_spheres(call);
      if (are_sound(tallies, call))
        return tallies;
      failure = "its paths overflow: the data vary too much for single precision; set Rows = "
                "deterministic";
    }
    catch (const std::exception &error)
    {
      failure = error.what();
    }
  }
  throw RunError("a job failed three times: " + failure);
}

/// The knot itself, less its exits' weights.
void sum_exits(const int knot, const SphereJob &job, const PatchKnots &patch, const PathEnd *ends,
               const std::uint32_t n_paths, const std::ptrdiff_t n_ended, RowSums &row)
{
  row.add(knot, 1 + least_loss);
  for (const PathEnd *end = ends; end != ends + n_paths; ++end)
    if (end->facet >= 0 && end->facet < static_cast<int>(patch.openings.size()))
      for (const auto &[column, share] : patch.openings[end->facet].shares(job, *end))
        if (column >= 0 && share > 0)
          row.add(column, -share * std::max(0., 1. - end->loss) / static_cast<double>(n_ended));
}

void add_rows(const Knots &knots, const PatchCall &given, const SphereTallies &tallies,
              RowSums &sums, Rows &rows, WalkReport &report)
{
  const SphereCall &call = given.call;
  const SphereJob *job = call.jobs.data();
  const PathEnd *ends = tallies.ends.data();
  for (const PatchKnots &patch : given.patches)
  {
    bool is_trapped = false;
    for (int knot = patch.patch.first_knot; knot < patch.patch.first_knot + patch.patch.n_knots;
         ++knot, ++job, ends += call.n_paths)
    {
      std::uint32_t n_steps = 0;
      std::ptrdiff_t n_ended = 0;
      for (const PathEnd *end = ends; end != ends + call.n_paths; ++end)
      {
        n_steps += end->n_steps;
        n_ended += end->facet != given_up ? 1 : 0;
      }
      report.n_paths += call.n_paths;
      report.n_steps += n_steps;
      is_trapped = is_trapped || static_cast<double>(n_ended) < (1 - most_given_up) * call.n_paths;
      if (is_trapped)
        continue;

      rows.n_steps[knot] = std::max(1U, n_steps);
      sum_exits(knot, *job, patch, ends, call.n_paths, n_ended, sums);
      rows.of_g[knot] = sums.sums();
      sums.clear();
      const Source *sources = &call.sources[call.patches[job->patch].first_source];
      for (std::size_t k = 0; k < patch.sources.size(); ++k)
        if (const std::uint64_t visits = tallies.visits[job->first_visit + k]; visits > 0)
          sums.add(patch.sources[k],
                   green_of(call, sources[k], visits) / knots[patch.sources[k]].conductivity);
      rows.of_w[knot] = sums.sums();
      sums.clear();
    }
    if (is_trapped)
      report.trapped.push_back(patch.patch);
  }
}
} // namespace

WalkReport walk_rows(const Knots &knots, const std::function<bool(const Patch &)> &selected,
                     const WalkOptions &options, Rows &rows)
{
  const Team &team = knots.discretisation().team();
  const Patches patches(knots);
  const std::size_t n_squares = knots.discretisation().n_squares();
  const std::size_t n_shares =
      std::min<std::size_t>(n_squares, team.n_threads() == 1 ? 1 : 4 * team.n_threads());
  std::vector<WalkReport> reports(n_shares);
  team.for_each(
      n_shares,
      [&](const std::size_t share)
      {
        RowSums sums(knots.size());
        const std::size_t end = (share + 1) * n_squares / n_shares;
        for (std::size_t square = share * n_squares / n_shares; square < end;)
        {
          if (team.is_asked_to_stop())
            Team::stop();
          PatchCall next{{2, options.seed, options.n_paths, options.step_limit, {}, {}, {}, {}, {}},
                         {}};
          while (square < end &&
                 next.call.jobs.size() * options.n_paths < options.backend.preferred_paths())
            patches.add(square++, selected, next);
          add_rows(knots, next,
                   walk_reliably(options.backend, next.call, reports[share].n_redone_jobs), sums,
                   rows, reports[share]);
        }
      });

  WalkReport all;
  for (const WalkReport &report : reports)
  {
    all.n_paths += report.n_paths;
    all.n_steps += report.n_steps;
    all.n_redone_jobs += report.n_redone_jobs;
    all.trapped.insert(all.trapped.end(), report.trapped.begin(), report.trapped.end());
  }
  return all;
}
} // namespace PDDSparse::internal::one_pass
