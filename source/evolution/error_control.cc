// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/discretisation/refinement.h>
#include <pddsparse/evolution/error_control.h>

namespace PDDSparse::internal
{
namespace
{
// Unless a line says otherwise, these were chosen by trial on the tests and the generator's
// problems.
/// A step's estimate goes as this power of its length.
constexpr double order_of_estimate = 4;
/// A step is chosen so that its estimate is likely to be within this share of what it may be.
constexpr double margin_of_steps = 0.7;
constexpr double most_halvings_at_once = 6;

/// Of the tolerance. The estimate is of order 3, and the step of order 4.
constexpr double share_of_estimate = 3;
constexpr double share_of_roughness = 0.25;
constexpr double share_of_data = 0.01;
/// A stage's error comes into the step's thirty times, and the steps' errors add up as noise does.
constexpr double share_of_iterations = 2e-3;
/// A step need be no better than this share of the error that it starts from. That lets a solution
/// that runs away do so soon.
constexpr double share_of_gap = 0.01;
/// A roughness that cannot be lowered must grow by this factor before cells are tried again.
constexpr double growth_of_stuck = 2;
/// Of the rounding.
constexpr double least_tolerance_per_rounding = 10;

/// After a failure, the part at fault aims at this share of what it may be, but within two factors.
constexpr double aim_after_failure = 0.5;
constexpr double least_tightening = 0.3;
constexpr double most_tightening = 0.01;
constexpr double growth_for_layers = 10;
constexpr int most_restarts = 8;
/// Of the tolerance: from here on the error of the steps may soon be too large.
constexpr double worrying_share = 0.45;
/// Below this share the steps are loosened, up to a factor.
constexpr double idle_share = 0.1;
constexpr double most_loosening = 2;

double age_share(const Step &step, const double when)
{
  return (step.end - step.period->sudden) / (when - step.period->sudden);
}
} // namespace

double ErrorControl::tolerance() const
{
  return std::max(settings.method.tolerance, least_tolerance_per_rounding * rounding());
}

double ErrorControl::fading_of(const Step &step)
{
  return age_share(step, step.period->end);
}

double ErrorControl::for_step(const Step &step) const
{
  return std::max(share_of_estimate * course.lessons.for_steps * tolerance() / fading_of(step),
                  share_of_gap * course.position.gap);
}

double ErrorControl::for_mean(const Step &step) const
{
  return course.lessons.n_restarts == 0
             ? for_step(step)
             : std::max(share_of_estimate * course.lessons.for_steps * tolerance(),
                        share_of_gap * course.position.gap * fading_of(step));
}

double ErrorControl::for_cells(const Step &step) const
{
  const Lessons &lessons = course.lessons;
  const double weight =
      std::min(1., lessons.for_layers * std::pow(age_share(step, step.period->horizon), 2));
  return std::max(for_joining() / weight, share_of_gap * course.position.gap);
}

bool ErrorControl::asks_for_cells(const double roughness, const Step &step)
{
  double &stuck = course.position.stuck_roughness;
  stuck = roughness <= for_cells(step) ? 0 : std::min(stuck, roughness);
  return roughness > std::max(for_cells(step), growth_of_stuck * stuck);
}

int ErrorControl::n_halvings(const double estimate, const double allowed, const bool is_stubborn)
{
  // Right after a switch the estimate may stay as it is, and only what it may be grows.
  const double order = is_stubborn ? 1 : order_of_estimate;
  return static_cast<int>(std::min(
      most_halvings_at_once, std::ceil(std::log2(estimate / (margin_of_steps * allowed)) / order)));
}

bool ErrorControl::has_room(const double estimate, const Step &step) const
{
  return std::exp2(order_of_estimate) * estimate <= margin_of_steps * for_step(step);
}

double ErrorControl::for_joining() const
{
  return share_of_roughness * course.lessons.for_cells * tolerance();
}

double ErrorControl::for_data() const
{
  return share_of_data * tolerance();
}

double ErrorControl::for_iterations(const Step &step) const
{
  const double share_of_run = step.length / (step.period->horizon - step.period->sudden) *
                              step.period->horizon / settings.time.end;
  return share_of_iterations * std::sqrt(share_of_run * course.lessons.for_steps) *
         std::max(tolerance() / std::sqrt(fading_of(step)), share_of_gap * course.position.gap);
}

void ErrorControl::note_success(const Errors &errors)
{
  if (errors.of_steps < idle_share * tolerance() && course.lessons.n_restarts == 0)
    course.lessons.for_steps = std::min(2 * course.lessons.for_steps, most_loosening);
  if (errors.of_steps > worrying_share * tolerance())
    course.lessons.for_steps =
        std::max(course.lessons.for_steps / 2, std::min(course.lessons.for_steps, most_tightening));
}

bool ErrorControl::note_failure(const Errors &errors, const Step &step, const bool may_refine)
{
  Lessons &lessons = course.lessons;

  const double excess_of_cells = errors.of_cells / (share_of_cells * tolerance());
  const double excess_of_steps = errors.of_steps / ((1 - share_of_cells) * tolerance());
  // What cannot be lowered must leave room for the rest.
  const double fixed =
      (settings.time.step ? errors.of_steps : 0) + (may_refine ? 0 : errors.of_cells);
  const bool is_stalled = lessons.n_restarts > 1 && lessons.failed_output == step.period->output &&
                          errors.total > progress_share * lessons.failed_error;

  if (lessons.has_given_up || is_stalled || lessons.n_restarts == most_restarts ||
      !(fixed < settings.method.tolerance) || tolerance() > settings.method.tolerance ||
      time_limit.seconds_left(time_share_for_restarts) < 0)
  {
    lessons.has_given_up = true;
    return false;
  }

  const auto tightening = [](const double excess)
  { return std::clamp(aim_after_failure / excess, most_tightening, least_tightening); };
  if (!settings.time.step && (excess_of_steps > 1 || !may_refine))
    lessons.for_steps *= tightening(excess_of_steps);
  if (may_refine && (excess_of_cells > 1 || settings.time.step))
  {
    lessons.for_layers *= growth_for_layers;
    lessons.for_cells *= std::sqrt(tightening(excess_of_cells));
  }
  ++lessons.n_restarts;
  lessons.failed_output = step.period->output;
  lessons.failed_error = errors.total;
  return true;
}
} // namespace PDDSparse::internal
