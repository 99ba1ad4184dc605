// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/shared_file.h>
#include <pddsparse/output/comparison.h>
#include <pddsparse/output/files.h>
#include <pddsparse/output/history_files.h>
#include <pddsparse/solver.h>
#include <pddsparse/solver/adapters.h>
#include <pddsparse/solver/compare.h>
#include <pddsparse/solver/function_laws.h>
#include <pddsparse/solver/series.h>

#include <deal.II/base/function_lib.h>

namespace PDDSparse
{

namespace
{
internal::Session session_for(const Settings &settings, MPI_Comm communicator,
                              const Functions<2> &functions)
{
  return {settings, communicator, internal::fields_of(functions, settings, communicator),
          internal::domain_maker_of(functions, communicator)};
}

internal::space::Session session_for(const Settings &settings, MPI_Comm communicator,
                                     const Functions<3> &functions)
{
  return {settings, communicator, internal::fields_of(functions, settings.time.end > 0)};
}
} // namespace

template <int dim>
struct Solver<dim>::Implementation
{
  using Session = std::conditional_t<dim == 2, internal::Session, internal::space::Session>;
  using Outcome = typename Session::Outcome;

  Implementation(const Settings &settings, MPI_Comm communicator, const Functions<dim> &functions)
    : session(session_for(settings, communicator, functions)), series(session)
  {
  }

  /// That of the results.
  const Session &current() const { return series.current(); }

  void forget_results()
  {
    if (passing != nullptr)
      throw InputError("Solver::solve: it cannot be called from an output time's callback; call it "
                       "after the solve");
    outcome.reset();
    comparison.clear();
    history_files = {};
  }

  const Outcome &solved() const
  {
    if (passing != nullptr)
      return *passing;
    if (!outcome)
      throw RunError("there are no results before solve()");
    return *outcome;
  }

  const Session session;
  internal::SeriesOf<Session> series;
  std::optional<Outcome> outcome;
  /// That of an output time, during the user's call.
  const Outcome *passing = nullptr;
  std::vector<Comparison> comparison;
  internal::HistoryFiles history_files;
};

template <int dim>
Solver<dim>::Solver(const Settings &settings, MPI_Comm communicator,
                    const Functions<dim> &functions)
  : implementation(std::make_unique<Implementation>(settings, communicator, functions))
{
}

template <int dim>
Solver<dim>::~Solver() = default;

template <int dim>
void Solver<dim>::report_to(std::ostream &stream, const bool is_terminal)
{
  internal::Log &log = implementation->series.log;
  const internal::Log::Level level = log.level;
  if (implementation->session.team.rank() == 0)
    log = internal::Log(stream, is_terminal);
  log.level = level;
}

template <int dim>
void Solver<dim>::report_details(const bool are_wanted)
{
  using Level = internal::Log::Level;
  implementation->series.log.level = are_wanted ? Level::details : Level::answers;
}

template <int dim>
void Solver<dim>::check_output_directory() const
{
  internal::check_directory(implementation->session.team,
                            implementation->session.settings.output.directory);
}

template <int dim>
void Solver<dim>::lock_output_directory()
{
  implementation->series.lock_folders();
}

template <int dim>
std::vector<std::string> Solver<dim>::warnings() const
{
  return implementation->series.warnings();
}

template <int dim>
void Solver<dim>::use_checkpoints(const bool resume)
{
  implementation->series.use_checkpoints(resume);
}

template <int dim>
void Solver<dim>::keep_operators()
{
  implementation->series.keeps_operators = true;
}

template <int dim>
const Summary &Solver<dim>::solve(const Settings::Load &load, const Functions<dim> &functions)
{
  if (functions.shape || functions.triangulation != nullptr)
    throw InputError(
        "Solver::solve: a load cannot change the domain; make another Solver for that");
  implementation->forget_results();
  return implementation->outcome
      .emplace(implementation->series.solve(
          load, internal::fields_of(functions, implementation->session.settings.time.end > 0)))
      .summary;
}

template <int dim>
void Solver<dim>::stop_when(const std::atomic<bool> &flag)
{
  implementation->series.stop_flag = &flag;
}

template <int dim>
void Solver<dim>::at_output_times(std::function<void(double, const Summary &)> callback)
{
  implementation->series.at_output_time =
      [own = implementation.get(), callback = std::move(callback)](const auto &outcome)
  {
    own->passing = &outcome;
    const auto leave = [](Implementation *left) { left->passing = nullptr; };
    const std::unique_ptr<Implementation, decltype(leave)> guard(own, leave);
    if (callback)
      callback(outcome.summary.history.back().time, outcome.summary);
  };
}

template <int dim>
const Summary &Solver<dim>::solve()
{
  implementation->forget_results();
  return implementation->outcome.emplace(implementation->series.solve()).summary;
}

template <int dim>
const std::vector<Comparison> &Solver<dim>::compare(const std::vector<Settings::Solver> &others)
{
  implementation->forget_results();
  implementation->comparison =
      internal::compare(implementation->series, others, implementation->outcome);
  return implementation->comparison;
}

template <int dim>
const Settings &Solver<dim>::used_settings() const
{
  return implementation->solved().settings;
}

template <int dim>
std::vector<PointValue<dim>> Solver<dim>::knots() const
{
  const auto &outcome = implementation->solved();
  std::vector<PointValue<dim>> result;
  for (std::size_t knot = 0; knot < outcome.knot_bars.size(); ++knot)
    result.push_back({internal::to_deal_ii<dim>(outcome.knot_positions[knot]),
                      outcome.knot_values[knot] + outcome.offset(), outcome.knot_bars[knot]});
  return result;
}

template <int dim>
std::vector<PointValue<dim>> Solver<dim>::probes() const
{
  const auto &outcome = implementation->solved();
  std::vector<PointValue<dim>> result;
  for (std::size_t i = 0; i < outcome.probe_places.size(); ++i)
    result.push_back({internal::to_deal_ii<dim>(outcome.probe_places[i]),
                      outcome.probe_values[i] + outcome.offset(), outcome.probe_bars[i]});
  return result;
}

template <int dim>
std::vector<double> Solver<dim>::values(const std::vector<dealii::Point<dim>> &points) const
{
  std::vector<typename Implementation::Session::Place> inside(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    inside[i] = implementation->current().point_in_domain("Solver::values",
                                                          internal::from_deal_ii(points[i]));
  const auto &outcome = implementation->solved();
  std::vector<double> result = outcome.solution.values(inside);
  for (double &value : result)
    value += outcome.offset();
  return result;
}

template <int dim>
std::vector<Evaluation<dim>> Solver<dim>::evaluate(const std::vector<dealii::Point<dim>> &points,
                                                   const double reach) const
{
  const auto &session = implementation->current();
  const auto &outcome = implementation->solved();
  std::vector<typename Implementation::Session::Place> inside(points.size());
  session.team.for_each(points.size(),
                        [&](const std::size_t i)
                        {
                          inside[i] = session.point_in_domain(
                              "Solver::evaluate", internal::from_deal_ii(points[i]), reach);
                        });
  std::vector<Evaluation<dim>> result;
  for (const internal::SampleIn<dim> &sample : outcome.solution.samples_at_own(inside))
    result.push_back({sample.value + outcome.offset(), internal::to_deal_ii<dim>(sample.gradient),
                      internal::to_deal_ii<dim>(sample.flux)});
  return result;
}

template <int dim>
LinearSystem Solver<dim>::system() const
{
  const auto &outcome = implementation->solved();
  if (!outcome.has_knots || !outcome.settings.output.write_system)
    throw InputError(
        "Output/Write system: G and b are kept only if it is true, and Solver = pddsparse");
  internal::NumberedRows rows = outcome.system_for_u(outcome.team(), outcome.offset());
  return {rows.first_row, std::move(rows.row_starts), std::move(rows.columns),
          std::move(rows.values), std::move(rows.right_hand_side)};
}

template <int dim>
void Solver<dim>::write_output() const
{
  const auto &session = implementation->current();
  const internal::FolderLock lock(session.team, session.settings.output.directory);
  if (implementation->passing != nullptr)
    return implementation->history_files.write(*implementation->passing);
  std::optional<internal::Ticker> ticker;
  ticker.emplace(implementation->series.log, [] { return "writing the files"; });
  if (implementation->outcome && session.settings.time.end > 0)
    implementation->history_files.write_tables(*implementation->outcome);
  // The others' results are kept even if this solver failed.
  if (implementation->outcome || implementation->comparison.empty())
    internal::write_files(implementation->solved());
  if (!implementation->comparison.empty())
    internal::write_comparison(session.team, session.settings.output.directory,
                               implementation->comparison);
  ticker.reset();
  implementation->series.log.line("Results are in ", session.settings.output.directory);
}

template class Solver<2>;
template class Solver<3>;
} // namespace PDDSparse
