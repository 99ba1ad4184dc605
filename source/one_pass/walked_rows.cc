// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/one_pass/rows.h>
#include <pddsparse/rows/retries.h>

#include <algorithm>
#include <utility>

namespace PDDSparse::internal::one_pass
{
namespace
{
using namespace trajectory;

/// A patch traps its paths if a knot has to give up more than this share of them.
constexpr double most_given_up = 0.125;
/// Keeps G regular where no path happens to find the way out.
constexpr double least_loss = 1e-13;
/// Times the ratio of the conductivities: what crosses a plane interface.
constexpr double most_exit_per_conductivity = 2;

bool are_sound(const SphereRows &rows, const SphereCall &call, const int n_knots)
{
  const auto is_sound = [&](const RowHead &head)
  {
    return head.n_overflowed == 0 &&
           std::size_t{head.first_entry} + head.n_of_g + head.n_of_w <= rows.columns.size();
  };
  return rows.heads.size() == call.jobs.size() && rows.values.size() == rows.columns.size() &&
         std::all_of(rows.heads.begin(), rows.heads.end(), is_sound) &&
         std::all_of(rows.columns.begin(), rows.columns.end(),
                     [&](const int knot) { return knot >= 0 && knot < n_knots; }) &&
         std::all_of(rows.values.begin(), rows.values.end(),
                     [](const double value) { return std::isfinite(value); });
}

/// A call that is under way. One that throws, or whose rows are not sound, runs again.
class Walk
{
public:
  Walk(PatchCall given, const Backend &backend) : given(std::move(given))
  {
    try
    {
      started = backend.walk_on_spheres(this->given.call);
    }
    catch (const std::exception &)
    {
      // `finish` repeats it.
    }
  }
  Walk(const Walk &) = delete;
  Walk &operator=(const Walk &) = delete;

  SphereRows finish(const int n_knots, std::uint64_t &n_redone_jobs)
  {
    const auto is_sound = [&](const SphereRows &rows)
    { return are_sound(rows, given.call, n_knots); };
    try
    {
      if (started.valid())
        if (SphereRows rows = started.get(); is_sound(rows))
          return rows;
    }
    catch (const std::exception &)
    {
      // It is repeated below.
    }
    n_redone_jobs += given.call.jobs.size();
    return repeat_on_host([&](const Backend &backend)
                          { return backend.walk_on_spheres(given.call).get(); },
                          is_sound);
  }

  const PatchCall given;

private:
  std::future<SphereRows> started;
};

/// `n` entries from `first` on, after those that `row` has.
SparseRow extended(SparseRow row, const SphereRows &walked, const std::uint32_t first,
                   const std::uint32_t n)
{
  row.columns.insert(row.columns.end(), walked.columns.begin() + first,
                     walked.columns.begin() + first + n);
  row.values.insert(row.values.end(), walked.values.begin() + first,
                    walked.values.begin() + first + n);
  return row;
}

/// An exit is shared with the knot beyond an interface, which a path would hardly have reached.
void limit_exits_to_poor_conductors(const KnotSet &knots, const int knot, SparseRow &row)
{
  for (std::size_t k = 1; k < row.columns.size(); ++k)
    row.values[k] =
        std::max(row.values[k], -most_exit_per_conductivity * knots.conductivity(row.columns[k]) /
                                    knots.conductivity(knot));
}

void add_rows(const KnotSet &knots, const PatchCall &given, const SphereRows &walked, Rows &rows,
              WalkReport &report)
{
  const std::uint32_t n_paths = given.call.n_paths;
  const RowHead *head = walked.heads.data();
  const bool has_zones = knots.traits().has_zones;
  for (const KnotRange &patch : given.patches)
  {
    bool is_trapped = false;
    for (int knot = patch.first; knot < patch.end; ++knot, ++head)
    {
      report.n_paths += n_paths;
      report.n_steps += head->n_steps;
      is_trapped = is_trapped || head->n_ended < (1 - most_given_up) * n_paths;
      if (is_trapped)
        continue;
      rows.n_steps[knot] = std::max(1U, head->n_steps);
      rows.of_g[knot] =
          extended({{knot}, {1 + least_loss}}, walked, head->first_entry, head->n_of_g);
      if (has_zones)
        limit_exits_to_poor_conductors(knots, knot, rows.of_g[knot]);
      rows.of_w[knot] = extended({}, walked, head->first_entry + head->n_of_g, head->n_of_w);
    }
    if (is_trapped)
      report.trapped.push_back(patch);
  }
}

/// The rows of the parts from `part` to `end`. Each call starts before the last is waited for.
WalkReport walk_share(const KnotSet &knots, const PatchWriter &add_patches,
                      const PatchChoice &selected, std::size_t part, const std::size_t end,
                      const WalkOptions &options, Rows &rows)
{
  const auto start_next = [&]
  {
    PatchCall next{{knots.system().dimension(), options.seed, options.n_paths, options.step_limit},
                   {}};
    const std::size_t n_paths = options.backend.preferred_paths();
    while (part < end && next.call.jobs.size() * options.n_paths < n_paths)
    {
      add_patches(part++, selected, next);
      knots.system().team().progress().note(Progress::paths,
                                            1 / static_cast<double>(knots.system().n_parts()));
    }
    return next.patches.empty() ? nullptr
                                : std::make_unique<Walk>(std::move(next), options.backend);
  };
  WalkReport report;
  for (std::unique_ptr<Walk> next = start_next(); next;)
  {
    knots.system().team().check_in();
    const std::unique_ptr<Walk> due = std::exchange(next, start_next());
    add_rows(knots, due->given, due->finish(knots.size(), report.n_redone_jobs), rows, report);
  }
  return report;
}
} // namespace

WalkReport walk_rows(const KnotSet &knots, const PatchChoice &selected, const WalkOptions &options,
                     Rows &rows)
{
  PDDSPARSE_ASSERT(has_size(rows.of_g, knots.n_owned()) && options.n_paths > 0);
  const Team &team = knots.system().team();
  team.progress().note(Progress::paths, 0);
  const PatchWriter patches = knots.patch_writer();
  const std::size_t n_parts = knots.system().n_parts();
  const std::size_t n_shares = team.n_ranges(n_parts);
  std::vector<WalkReport> reports(n_shares);
  team.for_each(n_shares,
                [&](const std::size_t share)
                {
                  reports[share] = walk_share(knots, patches, selected, share * n_parts / n_shares,
                                              (share + 1) * n_parts / n_shares, options, rows);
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
