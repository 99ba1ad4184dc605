// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/exceptions.h>
#include <pddsparse/solver/identity.h>
#include <pddsparse/solver/scheme_choice.h>
#include <pddsparse/solver/series.h>

#include <utility>

namespace PDDSparse::internal
{
namespace
{
/// Loads are told apart by a number below 2^16, which their name gives.
constexpr std::uint32_t n_load_numbers = 60000;

bool are_same(const Settings::Load &a, const Settings::Load &b)
{
  return std::tie(a.name, a.source, a.boundary_values, a.flux, a.exact_solution, a.point_sources) ==
         std::tie(b.name, b.source, b.boundary_values, b.flux, b.exact_solution, b.point_sources);
}

template <typename Session>
bool holds_paths(const Session &session, const std::optional<Checkpoint> &checkpoint)
{
  return checkpoint && takes_one_pass(session.settings) && !checkpoint->keeps_mesh();
}

template <typename Session>
Checkpoint open_checkpoint(const Session &session, const bool resume, const bool has_paths)
{
  const Settings &settings = session.settings;
  const bool is_in_time = settings.time.end > 0;
  const bool keeps_mesh = is_in_time || (takes_one_pass(settings) && !has_paths);
  const bool has_work_to_save =
      is_in_time || (settings.method.solver == Settings::Solver::pddsparse &&
                     (keeps_mesh || settings.method.rows != Settings::Rows::deterministic));
  const double interval = has_work_to_save ? settings.execution.checkpoint_interval : 0;
  return Checkpoint(session.team, interval > 0 || resume ? session.identity() : Identity(),
                    {std::filesystem::path(settings.output.directory) / "checkpoint", interval,
                     settings.method.tolerance, resume, keeps_mesh});
}

} // namespace

template <typename Session>
SeriesOf<Session>::SeriesOf(const Session &first)
  : keeps_operators(!first.settings.loads.empty()), first(first)
{
  // A mistake in the last load should not wait for the others to be solved.
  for (const Settings::Load &load : first.settings.loads)
    load_cases.push_back(std::make_shared<const Session>(first, load, GivenFields()));
}

template <typename Session>
std::vector<std::string> SeriesOf<Session>::warnings() const
{
  std::vector<std::string> all = first.warnings;
  for (std::size_t i = 0; i < load_cases.size(); ++i)
    for (const std::string &warning : load_cases[i]->warnings)
      if (std::find(all.begin(), all.end(), warning) == all.end())
        all.push_back("load case " + first.settings.loads[i].name + ": " + warning);
  if (const std::string lack = first.lack_of_memory(); !lack.empty())
    all.push_back(lack);
  return all;
}

template <typename Session>
void SeriesOf<Session>::lock_folders()
{
  locks.emplace_back(first.team, first.settings.output.directory);
  for (const std::shared_ptr<const Session> &load_case : load_cases)
    locks.emplace_back(first.team, load_case->settings.output.directory);
}

template <typename Session>
SeriesOf<Session>::~SeriesOf()
{
  // A load's folder is inside the first, which goes too if it is empty.
  while (!locks.empty())
    locks.pop_back();
}

template <typename Session>
void SeriesOf<Session>::use_checkpoints(const bool resume)
{
  std::optional<Checkpoint> opened = open_checkpoint(first, resume, false);
  for (const std::shared_ptr<const Session> &load_case : load_cases)
    if (std::error_code ignored;
        first.team.any(std::filesystem::exists(load_case->settings.output.directory, ignored)))
      open_checkpoint(*load_case, resume, holds_paths(first, opened));
  resumes = resume;
  resumes_paths = holds_paths(first, opened);
  next_checkpoint = std::move(opened);
}

template <typename Session>
typename Session::Outcome SeriesOf<Session>::solve()
{
  further.reset();
  operators.reset();
  std::optional<Checkpoint> checkpoint = std::exchange(next_checkpoint, std::nullopt);
  // A second solve goes on from the first.
  if (!checkpoint && resumes)
    checkpoint = open_checkpoint(first, true, resumes_paths);

  SolveOptions options;
  options.resumes_paths = resumes_paths;
  options.load.keeps_operators = keeps_operators;
  Outcome outcome = run(first, options, std::move(checkpoint));
  operators = outcome.operators;
  if (!locks.empty() && !locks[0].warning().empty())
    outcome.summary.warnings.insert(outcome.summary.warnings.begin(), locks[0].warning());
  return outcome;
}

template <typename Session>
std::shared_ptr<const Session> SeriesOf<Session>::session_for(const Settings::Load &load,
                                                              const GivenFields &changes) const
{
  for (std::size_t i = 0; i < load_cases.size(); ++i)
    if (changes.is_empty() && first.has_fixed_data() && are_same(load, first.settings.loads[i]))
      return load_cases[i];
  return std::make_shared<const Session>(first, load, changes);
}

template <typename Session>
typename Session::Outcome SeriesOf<Session>::solve(const Settings::Load &load,
                                                   const GivenFields &changes)
{
  further.reset();
  further = session_for(load, changes);
  std::optional<Checkpoint> checkpoint;
  if (resumes && !load.name.empty())
    checkpoint = open_checkpoint(*further, *resumes, resumes_paths);

  SolveOptions options;
  options.resumes_paths = resumes_paths || holds_paths(*further, checkpoint);
  options.load.number = 1 + checksum(load.name) % n_load_numbers;
  options.load.earlier_operators =
      further->has_first_equation() && !further->evolves() ? operators : nullptr;
  log.line("\nLoad case ", load.name);
  return run(*further, options, std::move(checkpoint));
}

template <typename Session>
typename Session::Outcome SeriesOf<Session>::run(const Session &session, SolveOptions options,
                                                 std::optional<Checkpoint> checkpoint) const
{
  if (const std::string lack = options.load.earlier_operators ? "" : session.lack_of_memory();
      !lack.empty())
    throw InputError(lack);
  options.log = log;
  options.at_output_time = at_output_time;
  options.stop_flag = stop_flag;
  if (!checkpoint)
    return session.solve(options);

  const FolderLock lock(session.team, session.settings.output.directory);
  options.checkpoint = &*checkpoint;
  checkpoint->begin(log);
  try
  {
    Outcome outcome = session.solve(options);
    checkpoint->end(false);
    std::vector<std::string> &warnings = outcome.summary.warnings;
    warnings.insert(warnings.begin(), checkpoint->warnings().begin(), checkpoint->warnings().end());
    return outcome;
  }
  catch (const InputError &)
  {
    checkpoint->end(true);
    throw;
  }
  catch (const RunError &error)
  {
    if (!session.team.any(stop_flag != nullptr && *stop_flag))
      checkpoint->end(true);
    std::vector<std::string> parts = checkpoint->warnings();
    parts.insert(parts.begin(), error.what());
    parts.push_back(checkpoint->prospect());
    throw RunError(joined(parts, "; "));
  }
}

template class SeriesOf<Session>;
template class SeriesOf<space::Session>;
} // namespace PDDSparse::internal
