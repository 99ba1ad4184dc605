// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What happens to a path before and after it walks, on the host and on a GPU alike.

#include <pddsparse/trajectory/philox.h>

#include <cmath>

namespace PDDSparse::internal::trajectory
{
PDDSPARSE_PORTABLE bool is_brownian(const PatchLayout &patch)
{
  for (int term = sigma_xx; term <= reaction; ++term)
    if (patch.terms[term].offset >= 0 || (term >= drift_x && patch.terms[term].constant != 0))
      return false;
  return true;
}

PDDSPARSE_PORTABLE bool is_controlled(const PatchLayout &patch)
{
  return patch.terms[gradient_x].offset >= 0;
}

/// The first walk of a path, or its partner's.
PDDSPARSE_PORTABLE Rule rule_of(const Method &method, const bool is_partner)
{
  if (method.integrator == Integrator::spheres)
    return {1, false, method.step_limit, true};
  const bool swapped = is_partner && method.partner == Partner::other_integrator;
  const bool shifted = (method.integrator == Integrator::gobet_menozzi) != swapped;
  return {shifted ? gobet_menozzi_shift : 0.F, is_partner && method.partner == Partner::double_step,
          method.step_limit};
}

PDDSPARSE_PORTABLE Path start_path(const Method &method, const Job &job, const std::uint32_t index)
{
  const RandomWords state = philox(job.first_path + index, job.knot, method.seed, method.pass);
  // The generator must not start from zero.
  return {job.x,
          job.y,
          0,
          0,
          0,
          job.time_step,
          {state.at[0] | 1U, state.at[1], state.at[2], state.at[3]},
          0,
          0,
          job.least_time_step};
}

/// Turns a path that has ended into its partner.
PDDSPARSE_PORTABLE void start_partner(const PatchLayout &patch, const Method &method,
                                      const Job &job, const std::uint32_t index, Path &path)
{
  if (method.partner == Partner::other_integrator &&
      method.integrator == Integrator::gobet_menozzi && patch.wall_offset < 0)
  {
    // Euler's path is the same one so far, and goes on to the true edge.
    path.n_steps = 0;
    path.flags =
        (path.x <= 0 || path.x >= static_cast<float>(patch.n_squares[0]) ? left_in_x : 0U) |
        (path.y <= 0 || path.y >= static_cast<float>(patch.n_squares[1]) ? left_in_y : 0U);
    return;
  }
  path = start_path(method, job, index);
  if (method.partner == Partner::double_step)
  {
    path.time_step *= 2;
    path.least_time_step *= 2;
  }
}

PDDSPARSE_PORTABLE void add_partner(const Score &partner, Score &score)
{
  score.difference = partner.value - score.value;
  score.n_steps += partner.n_steps;
  score.is_lost |= partner.is_lost;
}

PDDSPARSE_PORTABLE void add_score(const Score &score, IntervalTally &tally)
{
  const double weight = score.weight;
  double moment = weight;
  for (int k = 0; k < n_moments; ++k)
  {
    tally.weight[k] += moment;
    if (k < 3)
      tally.weight_squared[k] += moment * weight;
    if (k < 2)
      tally.weighted_value[k] += moment * score.value;
    moment *= score.t;
  }
}

PDDSPARSE_PORTABLE void add_score(const Score &score, Totals &totals)
{
  const double control = score.control;
  totals.n_paths += 1;
  totals.n_steps += score.n_steps;
  totals.n_lost += score.is_lost != 0 ? 1 : 0;
  totals.value += score.value;
  totals.value_squared += score.value * score.value;
  totals.control += control;
  totals.control_squared += control * control;
  totals.value_control += score.value * control;
  totals.difference += score.difference;
  totals.difference_squared += score.difference * score.difference;
}
} // namespace PDDSparse::internal::trajectory
