// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/evolution/sdirk.h>
#include <pddsparse/space/track.h>

namespace PDDSparse::internal::space
{
Track::Track(const Task &task, Run &run, std::shared_ptr<const Space> space, const Effort effort)
  : newton(task, run, std::move(space), effort), task(task), last_change(task.survey.size)
{
}

TrackState Track::start() const
{
  Field u = newton.space->interpolant(task.model(), [](const std::vector<Point3> &points)
                                      { return Vector(points.size(), 0.); });
  u.of_initial_values = 1;
  return {std::move(u)};
}

Field Track::in_elements(Field field) const
{
  if (field.of_initial_values != 0)
  {
    // On the very wall they may not be defined.
    const auto initial_values = [&](const std::vector<Point3> &points)
    {
      Vector values = task.model().initial_values->raw_values({points});
      std::replace_if(
          values.begin(), values.end(), [](const double value) { return !std::isfinite(value); },
          task.survey.level);
      return values;
    };
    field.add(std::exchange(field.of_initial_values, 0),
              newton.space->interpolant(task.model(), initial_values));
  }
  return field;
}

std::vector<std::shared_ptr<const Loading>> Track::loadings_for(const Step &step)
{
  const auto at = [&](const double fraction)
  { return newton.space->loading(task.model(), step.time_at(fraction)); };
  if (step.period->data_are_constant || !task.model().load_has_time())
  {
    if (std::exchange(period_of_loading, step.period) != step.period)
      constant_loading = std::make_shared<const Loading>(at(0.5));
    return {Sdirk::n_stages, constant_loading};
  }
  std::vector<Loading> blends(Sdirk::n_stages);
  for (int k = 0; k < Sdirk::n_stages; ++k)
  {
    const Loading own = at(Sdirk::data_times.at(k));
    for (int stage = 0; stage < Sdirk::n_stages; ++stage)
      blends[stage].add(Sdirk::get().of_data(stage, k), own);
  }
  std::vector<std::shared_ptr<const Loading>> result;
  result.reserve(blends.size());
  for (Loading &blend : blends)
    result.push_back(std::make_shared<const Loading>(std::move(blend)));
  return result;
}

TrackState Track::advance(const TrackState &from, const Step &step, const double error,
                          StepError *estimate)
{
  const Sdirk &method = Sdirk::get();
  const std::vector<std::shared_ptr<const Loading>> loadings = loadings_for(step);
  std::vector<Field> gains;
  TrackState state{in_elements(from.u), nullptr, nullptr, 0, 1 / (Sdirk::diagonal * step.length)};
  for (int stage = 0; stage < Sdirk::n_stages; ++stage)
  {
    Field base = from.u;
    for (int earlier = 0; earlier < stage; ++earlier)
      base.add(method.of_gains.at(stage)[earlier], gains[earlier]);
    // The guess goes on as the stage before did.
    const std::shared_ptr<const Field> last_base = stage > 0 ? state.base : from.base;
    if (last_base && last_base->of_initial_values == 0 &&
        (stage > 0 || from.time != step.period->sudden) && !task.model().is_nonlinear())
    {
      Field rise = state.u;
      rise.add(-1, *last_base);
      state.u = base;
      state.u.add(stage > 0 ? 1 : from.rate / state.rate, rise);
    }
    state.base = std::make_shared<const Field>(std::move(base));
    state.loading = loadings[stage];
    state.time = step.time_at(Sdirk::times.at(stage));
    last_change =
        std::max(error, newton.solve(last_stage(state), state.u, {error, 3 * last_change}).change);
    gains.push_back(state.u);
    gains.back().add(-1, from.u);
  }

  if (estimate != nullptr)
  {
    Field gap = gains[0];
    for (int stage = 0; stage < Sdirk::n_stages; ++stage)
      gap.add(method.of_error[stage] - (stage == 0 ? 1 : 0), gains[stage]);
    gap = in_elements(std::move(gap));
    const Space &space = *newton.space;
    double sum = 0;
    for (std::size_t cube = 0; cube < space.n_cubes(); ++cube)
      sum += space[cube].magnitude(gap.dofs[cube]) * space[cube].box.width(0) *
             space[cube].box.width(1) * space[cube].box.width(2);
    const Box3 &box = task.model().body.box;
    *estimate = {space.magnitude(gap),
                 task.team.sum(sum) / (box.width(0) * box.width(1) * box.width(2))};
  }
  return state;
}
} // namespace PDDSparse::internal::space
