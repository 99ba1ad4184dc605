// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/progress.h>
#include <pddsparse/base/text.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace PDDSparse::internal
{
namespace
{
/// The usual shares of a mesh's time, for each work of the answer and then of its bars. They lie
/// between those of constant coefficients, where paths weigh most, and of varying ones.
constexpr std::array<double, 6> shares_of_works = {25, 12, 15, 30, 2, 16};
constexpr double usual_iterations = 24;
/// Past the usual number, an iteration is taken to have done this share.
constexpr double share_of_long_iteration = 0.8;

/// A mark is made when the stage's time has grown by this factor.
constexpr double growth_between_marks = 1.1;
/// The work done is taken to go as a power of the time, up to this one.
constexpr double steepest_power = 4;
} // namespace

Progress::Progress(std::function<double()> clock) : clock(std::move(clock)) {}

void Progress::restart(std::string first_name)
{
  begin(std::move(first_name));
  const std::lock_guard lock(mutex);
  n_meshes = 0;
}

void Progress::begin(std::string new_name, const double new_total)
{
  PDDSPARSE_ASSERT(new_total >= 0);
  const std::lock_guard lock(mutex);
  name = std::move(new_name);
  start = clock();
  done = 0;
  total = new_total;
  marks.clear();
  on_mesh.reset();
}

void Progress::advance(const double amount)
{
  PDDSPARSE_ASSERT(amount >= 0);
  const std::lock_guard lock(mutex);
  mark(done + amount);
}

void Progress::reach(const double amount, std::string new_name)
{
  const std::lock_guard lock(mutex);
  name = std::move(new_name);
  mark(amount);
}

void Progress::mark(const double amount)
{
  done = amount;
  const double seconds = clock() - start;
  if (done > 0 && (marks.empty() || seconds > growth_between_marks * marks.back().seconds))
    marks.push_back({seconds, done});
  while (marks.size() > 1 && marks[1].seconds <= seconds / 2)
    marks.pop_front();
}

void Progress::begin_mesh()
{
  begin("");
  const std::lock_guard lock(mutex);
  on_mesh = OnMesh{false, std::nullopt, start};
  ++n_meshes;
}

void Progress::begin_error_bars()
{
  const std::lock_guard lock(mutex);
  if (on_mesh)
    on_mesh = OnMesh{true, std::nullopt, clock(), n_kinds_of_work - 1};
}

void Progress::note(const Work work, const double share)
{
  PDDSPARSE_ASSERT(work < n_kinds_of_work && share >= 0);
  const std::lock_guard lock(mutex);
  if (!on_mesh)
    return;
  if (on_mesh->work != work)
  {
    on_mesh->start_of_work = clock();
    on_mesh->work = work;
    on_mesh->furthest =
        std::max(on_mesh->furthest, work + (on_mesh->is_for_bars ? int{n_kinds_of_work} : 0));
    done = 0;
  }
  done += share;
}

std::optional<double> Progress::left_of_stage(const double now) const
{
  if (total <= 0 || marks.empty())
    return std::nullopt;
  // Steps in time mostly start short and grow, so the pace so far would say far too long.
  const double seconds = now - start;
  const Mark &earlier = marks.front();
  const double power = seconds > growth_between_marks * earlier.seconds && earlier.seconds > 0
                           ? std::log(done / earlier.done) / std::log(seconds / earlier.seconds)
                           : 1;
  return seconds *
         (std::pow(std::max(1., total / done), 1 / std::clamp(power, 1., steepest_power)) - 1);
}

std::optional<double> Progress::left_on_mesh(const double now) const
{
  const double share =
      !on_mesh->work ? 1
                     : std::min(1., *on_mesh->work == iteration
                                        ? std::min(done / usual_iterations, share_of_long_iteration)
                                        : done);
  const int n_begun = on_mesh->furthest + (share > 0 ? 1 : 0);
  if (n_begun == 0 || (!on_mesh->work && !on_mesh->is_for_bars))
    return std::nullopt;
  const double of_work = share > 0 ? (now - on_mesh->start_of_work) * (1 - share) / share : 0;
  const auto *const next = shares_of_works.begin() + n_begun;
  return of_work + (now - start + of_work) * std::accumulate(next, shares_of_works.end(), 0.) /
                       std::accumulate(shares_of_works.begin(), next, 0.);
}

std::string Progress::status() const
{
  const std::lock_guard lock(mutex);
  const double now = clock();
  const std::optional<double> left = on_mesh ? left_on_mesh(now) : left_of_stage(now);
  const std::string forecast =
      left ? text(": about ", duration_text(std::ceil(*left)), " left") : "";
  if (!on_mesh)
    return name + forecast;
  const std::array<std::string, n_kinds_of_work> works = {
      "setting up the subdomains", "walking the paths", "iteration " + count_text(done)};
  return text("mesh ", n_meshes, on_mesh->is_for_bars ? ", error bars, " : ", ",
              works.at(on_mesh->work.value_or(subdomains)), forecast, left ? " on this mesh" : "");
}
} // namespace PDDSparse::internal
