// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/space/march.h>
#include <pddsparse/space/outcome.h>

namespace PDDSparse::internal::space
{
namespace
{
/// After a failure of Newton's method.
constexpr int halvings_after_failure = 2;
constexpr int most_failures_of_step = 12;
} // namespace

March::March(const Task &task, Run &run, const Timeline &timeline, const Spaces &spaces,
             Course &course, ErrorControl &control)
  : tracks{Track(task, run, spaces.answer, Effort::answer),
           Track(task, run, spaces.answer, Effort::answer),
           Track(task, run, spaces.reference, Effort::reference)},
    states{tracks[whole].start(), tracks[halved].start(), tracks[higher].start()}, task(task),
    timeline(timeline), course(course), control(control),
    ladder(timeline, task.settings.time.step, course.position),
    exponents(exponents_of(task.survey, *spaces.answer))
{
  ladder.start();
  course.position.size = task.survey.size;
}

bool March::follow_data(const Step &step)
{
  const auto is_followed = [&](const double error)
  {
    bool holds = true;
    task.team.collectively(
        [&]
        {
          for (int k = 0; k < ladder.n_parts() && holds; ++k)
          {
            const Step part = step.part(k, ladder.n_parts());
            holds =
                timeline.is_followed({part.start, part.time_at(1)}, task.survey.scales,
                                     ErrorControl::fading_of(part), course.position.size, error);
          }
        });
    return !task.team.any(!holds);
  };
  unseen_of_step = 0;
  if (step.period->data_are_constant || is_followed(control.for_data()))
    return true;
  if (ladder.shorten(1))
    return false;
  for (unseen_of_step = 2 * control.for_data(); !is_followed(unseen_of_step);)
    unseen_of_step *= 2;
  return true;
}

std::optional<TrackState> March::try_whole_step(const Step &step)
{
  const int n_parts = ladder.n_parts();
  TrackState state = states[whole];
  for (int k = 0; k < n_parts; ++k)
  {
    const Step part = step.part(k, n_parts);
    const double allowed = control.for_step(part);
    const double allowed_mean = control.for_mean(part);
    // What a spike does to nonlinear terms stays, and so does heat that comes in meanwhile.
    const bool is_judged =
        !task.settings.time.step &&
        (k + 1 == n_parts || task.model().is_nonlinear() || allowed_mean < allowed);
    StepError own;
    state = tracks[whole].advance(state, part, control.for_iterations(part),
                                  is_judged ? &own : nullptr);
    estimate = std::max(own.largest, own.mean * allowed / allowed_mean);
    if (estimate <= allowed)
      continue;
    if (!ladder.shorten(
            ErrorControl::n_halvings(estimate, allowed, n_parts > 1 && n_rejections++ > 0)))
      give_up(text("the shortest step still has an error of ", estimate));
    return std::nullopt;
  }
  return state;
}

Step March::take_step()
{
  if (ladder.is_at_end_of_period())
    ladder.enter_next_period();
  n_rejections = 0;
  for (int n_failures = 0;;)
    try
    {
      const Step step = ladder.step();
      std::optional<TrackState> first = follow_data(step) ? try_whole_step(step) : std::nullopt;
      if (!first)
        continue;
      std::array<TrackState, 3> next = {std::move(*first), states[halved], states[higher]};
      tracks[higher].newton.lower = tracks[whole].newton.level;
      for (const Kind kind : {halved, higher})
        for (int k = 0, n = ladder.n_parts() * (kind == halved ? 2 : 1); k < n; ++k)
          next[kind] = tracks[kind].advance(next[kind], step.part(k, n),
                                            control.for_iterations(step.part(k, n)));
      accept(step, std::move(next));
      return step;
    }
    catch (const NoConvergence &failure)
    {
      if (++n_failures > most_failures_of_step || !ladder.shorten(halvings_after_failure))
        give_up(failure.what());
    }
}

void March::accept(const Step &step, std::array<TrackState, 3> next)
{
  Position &position = course.position;
  const bool has_room = control.has_room(estimate, step);
  states = std::move(next);
  position.unseen_of_data += unseen_of_step;
  n_steps += (task.settings.time.step ? 1 : 2) * static_cast<std::uint64_t>(ladder.n_parts());
  ladder.take_step();
  if (has_room)
    ladder.lengthen();

  const Space &space = *tracks[whole].newton.space;
  Field gap = states[whole].u;
  gap.add(-1, states[halved].u);
  position.gap = space.magnitude(gap);
  const Interval range = task.model().is_nonlinear()
                             ? range_of(space, states[whole].u)
                             : Interval{task.survey.level, task.survey.level};
  position.lowest = std::min(position.lowest, range.from - task.survey.level);
  position.highest = std::max(position.highest, range.to - task.survey.level);
  position.size = std::max({position.size, -position.lowest, position.highest});
  const double age =
      (step.end - step.period->sudden) / (step.period->horizon - step.period->sudden);
  if (!task.model().is_curved())
    roughness.include(std::min(1., course.lessons.for_layers * std::pow(age, 4)),
                      Roughness(task, tracks[higher].solution(states[higher]), exponents));
}

void March::give_up(const std::string &cause) const
{
  throw RunError(text("the steps in time did not converge at t = ", ladder.time(), ": ", cause,
                      ". u may run away there, or the data may be infinite; check the data there, "
                      "or set an earlier Time/End"));
}

void March::save(Checkpoint &checkpoint, const Plan &plan) const
{
  const Grid &grid = tracks[whole].newton.space->grid();
  const auto record = [&](const std::size_t cube)
  {
    Record result{grid.id_of(grid.cubes()[cube]), {}};
    for (const TrackState &state : states)
      pack(result.contents, state.u.dofs[cube]);
    return result;
  };
  checkpoint.save_mesh(plan.saved_keys(),
                       ladder.time() > 0 ? std::optional(Records{grid.cubes().size(), record})
                                         : std::nullopt,
                       course.packed());
}

void March::restore(Checkpoint &checkpoint, const Course &saved)
{
  const Grid &grid = tracks[whole].newton.space->grid();
  std::array<TrackState, 3> found = states;
  std::size_t n_found = 0;
  const auto take = [&](const Record &record)
  {
    const int cube = grid.index_of(grid.entity_of(record.id).vertex);
    WordReader reader(record.contents);
    for (TrackState &state : found)
      if (auto dofs = reader.take<Vector>(); cube >= 0 && dofs.size() == state.u.dofs[cube].size())
      {
        state.u.dofs[cube] = std::move(dofs);
        ++n_found;
      }
  };
  // If they do not fit, the run starts again from t = 0, with what it had learnt.
  if (!checkpoint.restore_trace(grid.owners(), take) ||
      task.team.any(n_found != found.size() * grid.cubes().size()))
    return;
  course.position = saved.position;
  const double time = std::min(ladder.time(), ladder.period().last);
  for (TrackState &state : states = std::move(found))
    state = {{std::move(state.u.dofs), task.model().wells.rates(time)}, nullptr, nullptr, time};
}
} // namespace PDDSparse::internal::space
