// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/memory.h>
#include <pddsparse/base/traffic.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/output/comparison.h>
#include <pddsparse/settings/keys.h>
#include <pddsparse/solver/backend_choice.h>
#include <pddsparse/solver/compare.h>

#include <malloc.h>

#include <fstream>

namespace PDDSparse::internal
{
namespace
{
/// Where no exact solution is given, a solve so many times tighter stands in for it.
constexpr double tightening_of_reference = 100;

constexpr double bytes_per_mebibyte = 1 << 20;

/// So that a solver is not charged with the peak of the one before it. Returns the present size.
double reset_peak_memory()
{
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << "5";
  return own_memory().resident;
}

/// By a classical solve at a hundredth of the tolerance.
template <typename Session>

std::optional<Vector> reference_values(const Session &session,
                                       const SolveOptionsFor<typename Session::Outcome> &quiet,
                                       const std::vector<typename Session::Place> &points)
{
  Settings finer = session.settings;
  finer.method = {Session::Outcome::dim == 2 ? Settings::Solver::global : Settings::Solver::bddc,
                  {},
                  session.settings.method.tolerance / tightening_of_reference,
                  {},
                  {}};
  finer.decomposition = {session.settings.decomposition.subdomains, {}, {}, {}, {}, {}, {}, {}};
  finer.linear_solver = {{}, {}, {}, session.settings.linear_solver.stack};
  try
  {
    const auto reference = session.solve_as(finer, quiet);
    if (reference.summary.budget.total <= session.settings.method.tolerance / 2)
      return reference.solution.values(points);
  }
  catch (const RunError &)
  {
    // The table then has no errors.
  }
  return std::nullopt;
}

template <typename Outcome>
std::optional<Outcome> measure(const Team &team, const std::function<Outcome()> &solve,
                               Comparison &entry)
{
  const double memory_before = reset_peak_memory();
  const double on_threads_before = team.seconds_on_threads();
  const Traffic before = counted_traffic != nullptr ? counted_traffic() : Traffic();
  const Stopwatch stopwatch;
  std::optional<Outcome> outcome;
  try
  {
    outcome = solve();
  }
  catch (const InputError &error)
  {
    entry.failure = error.what();
  }
  catch (const RunError &error)
  {
    entry.failure = error.what();
  }
  if (!outcome)
    return outcome;
  const double share = (team.seconds_on_threads() - on_threads_before) / stopwatch.seconds();
  if (counted_traffic != nullptr)
  {
    const Traffic after = counted_traffic();
    const Vector sent = team.sum(Vector{static_cast<double>(after.messages - before.messages),
                                        static_cast<double>(after.bytes - before.bytes)});
    entry.traffic = {static_cast<std::uint64_t>(
                         team.max(static_cast<double>(after.collectives - before.collectives))),
                     static_cast<std::uint64_t>(sent[0]), static_cast<std::uint64_t>(sent[1])};
  }
  entry.summary = outcome->summary;
  entry.memory_mb = team.max(std::max(0., own_memory().peak - memory_before)) / bytes_per_mebibyte;
  entry.share_without_communication = team.max(share);
  return outcome;
}
} // namespace

template <typename Session>
std::vector<Comparison> compare(SeriesOf<Session> &series,
                                const std::vector<Settings::Solver> &others,
                                std::optional<typename Session::Outcome> &own)
{
  using Outcome = typename Session::Outcome;
  const Session &session = series.first_session();
  SolveOptionsFor<Outcome> quiet;
  quiet.log = series.log;
  quiet.log.level = Log::Level::status;
  quiet.stop_flag = series.stop_flag;

  std::vector<Settings::Solver> solvers = {session.settings.method.solver};
  for (const Settings::Solver solver : others)
    if (std::find(solvers.begin(), solvers.end(), solver) == solvers.end())
      solvers.push_back(solver);

  const auto points = session.places_for_comparison();
  std::vector<Comparison> entries(solvers.size());
  std::vector<Vector> values(solvers.size());
  for (std::size_t i = 0; i < solvers.size(); ++i)
  {
    Settings settings = session.settings;
    settings.method.solver = solvers[i];
    entries[i].solver = value_text(settings, "Method", "Solver");
    if (i > 0)
      series.log.line("Solving with ", entries[i].solver);
    std::optional<Outcome> outcome = measure<Outcome>(
        session.team, [&] { return i == 0 ? series.solve() : session.solve_as(settings, quiet); },
        entries[i]);
    if (outcome)
      values[i] = outcome->solution.values(points);
    if (i == 0)
      own = std::move(outcome);
  }

  const std::optional<Vector> exact = session.exact_values(points);
  const std::optional<Vector> reference = exact ? exact : reference_values(session, quiet, points);
  for (std::size_t i = 0; i < solvers.size(); ++i)
    if (reference && entries[i].summary)
    {
      add(-1, *reference, values[i]);
      entries[i].max_error = largest_magnitude(values[i]);
    }
  // The rivals may have lost the GPU.
  if (own)
  {
    add_warning_of_backend(session.team, *session.backend, own->summary);
    entries[0].summary = own->summary;
  }
  print_comparison(series.log, entries, exact.has_value());
  return entries;
}

template std::vector<Comparison> compare(Series &, const std::vector<Settings::Solver> &,
                                         std::optional<Outcome> &);
template std::vector<Comparison> compare(SeriesOf<space::Session> &,
                                         const std::vector<Settings::Solver> &,
                                         std::optional<space::Outcome> &);
} // namespace PDDSparse::internal
