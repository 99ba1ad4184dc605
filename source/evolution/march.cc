// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/discretisation/refinement.h>
#include <pddsparse/evolution/capacity_breaks.h>
#include <pddsparse/evolution/march.h>
#include <pddsparse/evolution/saved_tracks.h>

#include <iomanip>

namespace PDDSparse::internal
{
namespace
{
/// The estimate needs no more digits.
constexpr double error_of_estimate = 0.01;
/// After a failure of Newton's method.
constexpr int halvings_for_newton = 2;
/// So many failures within this share of the time since a switch show that u chatters.
constexpr int most_failures_at_standstill = 30;
constexpr double share_of_standstill = 1e-4;
/// Refinement aims so many times below what is allowed, and cells are joined so many times below.
constexpr double margin_of_refinement = 3;
constexpr double margin_of_coarsening = 10;
/// Cells are looked at for joining when the unknowns, or the time since a switch, have grown so
/// much.
constexpr double growth_for_coarsening = 1.3;
constexpr double ageing_for_coarsening = 3;
/// Finding a corner's cells can take a few rounds, in which the error stays.
constexpr int most_stalled_refinements = 3;
/// Of the tolerance, for what the integral of the capacity over u may miss.
constexpr double share_for_heat_content = 1e-3;

Timeline timeline_of(const Workshop &shop)
{
  std::optional<Timeline> timeline;
  shop.team().collectively(
      [&] { timeline.emplace(shop.posed.task.settings.time, shop.posed.problem, shop.laws); });
  return std::move(*timeline);
}
} // namespace

bool Patience::allows(const double error)
{
  n_stalled = error < progress_share * least ? 0 : n_stalled + 1;
  least = std::min(least, error);
  return n_stalled < most_stalled_refinements;
}

March::March(Workshop &shop, Course &course)
  : timeline(timeline_of(shop)), scales(shop.posed.task.survey),
    control(
        shop.posed.task.settings, shop.run.time_limit, [&shop] { return shop.rounding(); }, course),
    mesh(shop, timeline.periods()[0], ErrorControl::share_of_cells * shop.posed.task.tolerance()),
    rough_start(*shop.posed.initial_values, shop.posed.task.survey, scales,
                timeline.periods()[0].horizon, shop.posed.task.tolerance()),
    shop(shop), position(course.position), given_step(shop.posed.task.settings.time.step),
    ladder(timeline, given_step, position), stepper(shop)
{
}

void March::start()
{
  ladder.start();
  is_under_way = has_passed = false;
  n_rejections = 0;
  const Track first{
      {std::make_shared<const Snapshot>(shop.posed.initial_values, shop.offset()), nullptr}};
  accepted = {first, first, first};
  mesh.enter(ladder.period());
  mesh.cut_for(rough_start);
  position.start_is_too_rough = rough_start.unseen_on(*mesh.lower(), ladder.period().horizon) >
                                RoughStart::harmless_share * shop.posed.task.tolerance();
  note_size(0);
}

void March::resume(Checkpoint &checkpoint)
{
  mesh.restore(ladder.period(), checkpoint.mesh());
  if (time() == 0)
    return start();
  note_size(0);
  // Any factors serve to give the solutions their squares.
  const Period &period = ladder.period();
  const Step whole = {&period, period.start, period.end, period.end - period.start};
  begin(whole);
  const Blend level(std::make_shared<const Snapshot>(nullptr, shop.offset()));
  const std::shared_ptr<const Jacobian> lower = stepper.jacobian_for(whole, Effort::answer, level);
  accepted =
      restore_tracks(shop, checkpoint, lower, stepper.jacobian_for(whole, Effort::reference, level))
          .value();
}

void March::note_size(const double size)
{
  position.size = std::max({position.size, size, mesh.survey().solution_size()});
  shop.set_size(position.size);
  if (const double rounded = std::exp2(std::ceil(std::log2(position.size)));
      std::exchange(size_of_content, rounded) != rounded)
    shop.team().collectively(
        [&]
        {
          const Task &task = shop.posed.task;
          content.emplace(shop.posed.problem, shop.laws,
                          breaks_of_capacity(
                              shop.posed.problem, shop.laws, task.settings.time.end, rounded,
                              share_for_heat_content * task.tolerance() * scales.least_capacity));
          spread_of_capacity = content->spread(rounded);
        });
}

void March::begin(const Step &step)
{
  stepper.begin(step, {mesh.lower(), mesh.higher(), mesh.partition(), &*content,
                       &rough_start.rule(), control.for_iterations(step) / spread_of_capacity});
}

void March::leave_last_step()
{
  if (!accepted.higher.now.snapshot->is_solved())
    return;
  const Solution &reference = accepted.higher.now.snapshot->solution();
  const double sudden = ladder.period().sudden;
  if (reference.subdomains().n_dofs() > growth_for_coarsening * position.coarsened_dofs ||
      time() - sudden > ageing_for_coarsening * (position.coarsening_time - sudden))
  {
    mesh.coarsen(reference, control.for_joining() / margin_of_coarsening);
    position.coarsening_time = time();
    position.coarsened_dofs = 0;
  }
  if (!ladder.is_at_end_of_period())
    return;
  ladder.enter_next_period();
  mesh.enter(ladder.period());
  note_size(0);
  for (Track *track : accepted.all())
    track->earlier = ladder.period().sudden == time() ? nullptr : track->earlier;
}

std::optional<Tracks> March::try_step()
{
  if (!std::exchange(is_under_way, true))
    leave_last_step();
  for (Patience patience; !mesh.spread_if_crowded();)
  {
    const Step step = ladder.step();
    const int n_parts = ladder.n_parts();
    if (!step.period->data_are_constant)
    {
      const bool is_followed = data_are_followed(step, control.for_data());
      if (!is_followed && ladder.shorten(1))
        continue;
      unseen_of_data = is_followed ? 0 : 2 * control.for_data();
      while (!is_followed && !data_are_followed(step, unseen_of_data))
        unseen_of_data *= 2;
      for (int k = 0; k < n_parts; ++k)
        mesh.follow_data(step.part(k, n_parts).time_at(1), 1 / (step.end - step.period->sudden));
    }
    begin(step.part(0, n_parts));
    try
    {
      Tracks next = accepted;
      if (!try_whole_step(step, next))
      {
        // A shorter step has thinner layers, which is no failure of the refinement.
        patience = {};
        continue;
      }
      if (!try_higher_degree(step, patience, next))
        continue;
      for (int half = 0; half < 2 * n_parts; ++half)
        next.halved = stepper.advance(next.halved, step.part(half, 2 * n_parts), Effort::answer);
      if (shop.run.time_limit.seconds_left() < 0)
        throw OutOfMeans(
            text("the Time limit stopped the run at t = ", time(), "; raise it, or Tolerance"));
      return next;
    }
    catch (const NoConvergence &failure)
    {
      shorten_after(failure);
    }
  }
  return std::nullopt;
}

void March::shorten_after(const NoConvergence &failure)
{
  if (std::abs(time() - time_of_failure) > share_of_standstill * (time() - ladder.period().sudden))
  {
    time_of_failure = time();
    n_failures = 0;
  }
  if (++n_failures > most_failures_at_standstill || !ladder.shorten(halvings_for_newton))
    give_up(failure.what());
}

bool March::data_are_followed(const Step &step, const double error) const
{
  bool is_followed = true;
  shop.team().collectively(
      [&]
      {
        for (int k = 0; k < ladder.n_parts() && is_followed; ++k)
        {
          const Step part = step.part(k, ladder.n_parts());
          is_followed = timeline.is_followed({part.start, part.time_at(1)}, scales,
                                             ErrorControl::fading_of(part), shop.size(), error);
        }
      });
  return !shop.team().any(!is_followed);
}

bool March::try_whole_step(const Step &step, Tracks &next)
{
  const int n_parts = ladder.n_parts();
  // Finer cells see the jumps between the last step's cut elements as sudden. A shorter step would
  // only ask for finer cells again.
  if (has_passed && n_parts == 1)
  {
    next.whole = stepper.advance(next.whole, step, Effort::answer);
    return true;
  }
  for (int k = 0; k < n_parts; ++k)
  {
    const Step part = step.part(k, n_parts);
    const double allowed = control.for_step(part);
    const double allowed_mean = control.for_mean(part);
    // What a spike does to nonlinear terms stays, and so does heat that comes in meanwhile.
    const bool is_judged =
        !given_step && (k + 1 == n_parts || shop.laws.is_nonlinear() || allowed_mean < allowed);
    StepError own;
    next.whole = stepper.advance(next.whole, part, Effort::answer, is_judged ? &own : nullptr,
                                 error_of_estimate * allowed_mean);
    estimate = std::max(own.largest, own.mean * allowed / allowed_mean);
    if (estimate <= allowed)
      continue;
    if (!ladder.shorten(
            ErrorControl::n_halvings(estimate, allowed, n_parts > 1 && n_rejections++ > 0)))
      give_up(text("the shortest step still has an error of ", estimate));
    return false;
  }
  has_passed = true;
  return true;
}

bool March::try_higher_degree(const Step &step, Patience &patience, Tracks &next)
{
  for (int k = 0; k < ladder.n_parts(); ++k)
    next.higher = stepper.advance(next.higher, step.part(k, ladder.n_parts()), Effort::reference);
  const Solution &reference = next.higher.now.snapshot->solution();
  const double roughness = mesh.plan().roughness(reference);
  if (!control.asks_for_cells(roughness, step))
    return true;
  if (patience.allows(roughness) &&
      mesh.refine(reference, margin_of_refinement * roughness / control.for_cells(step)))
    return false;
  position.stuck_roughness = roughness;
  return true;
}

double March::unseen() const
{
  // Cells that were fine enough for the first output time were so for all.
  return position.unseen_of_data + unseen_of_data +
         (position.start_is_too_rough ? rough_start.unseen_on(*mesh.lower(), step().end) : 0);
}

void March::accept(const Tracks &next)
{
  const Step step = ladder.step();
  const bool has_room = control.has_room(estimate, step);
  accepted = next;
  position.unseen_of_data += std::exchange(unseen_of_data, 0);
  is_under_way = has_passed = false;
  n_rejections = 0;
  step_count += (given_step ? 1 : 2) * static_cast<std::uint64_t>(ladder.n_parts());
  ladder.take_step();
  if (has_room)
    ladder.lengthen();

  const Cells &cells = next.whole.now.jacobian->cells();
  const Samples &samples = next.whole.now.snapshot->on(cells);
  position.gap = cells.distance(samples, next.halved.now.snapshot->on(cells));
  if (position.coarsened_dofs == 0)
    position.coarsened_dofs = next.higher.now.snapshot->solution().subdomains().n_dofs();
  const Interval range = cells.range(samples);
  position.lowest = std::min(position.lowest, range.from);
  position.highest = std::max(position.highest, range.to);
  note_size(largest_size_in(range));
}

void March::give_up(const std::string &cause) const
{
  throw RunError(text("the steps in time did not converge at t = ", std::setprecision(9), time(),
                      std::setprecision(3), ", where u is up to ", position.size, " from ",
                      shop.offset(), ": ", cause,
                      ". If u runs away there, end before; if a term is not defined for some u, "
                      "bound u in it with min and max; if one jumps with u, smooth it"));
}
} // namespace PDDSparse::internal
