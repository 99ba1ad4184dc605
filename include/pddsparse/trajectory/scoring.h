// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What a path of a statistical scheme is worth when it ends.

#include <pddsparse/trajectory/one_lane.h>

namespace PDDSparse::internal::trajectory
{
/// What the end of a path is looked up in.
struct Exits
{
  const float *table;
  const Piece *pieces;
  const double *edge_values;
};

/// The side that a path left by. Past a corner it is the nearer of the two extended lines, and not
/// the corner itself: the rule of the paper's figure 3.
PDDSPARSE_PORTABLE int exit_side(const PatchLayout &patch, const Path &path)
{
  const float half_width = 0.5F * static_cast<float>(patch.n_squares[0]);
  const float half_height = 0.5F * static_cast<float>(patch.n_squares[1]);
  bool across_x = (path.flags & left_in_x) != 0;
  if (across_x && (path.flags & left_in_y) != 0)
    across_x = fabsf(fabsf(path.x - half_width) - half_width) <=
               fabsf(fabsf(path.y - half_height) - half_height);
  if (across_x)
    return path.x < half_width ? 0 : 1;
  return path.y < half_height ? 2 : 3;
}

/// Sets the interval and t of an exit, and returns whether it is on a piece and not on the wall.
PDDSPARSE_PORTABLE bool find_interval(const PatchLayout &patch, const Piece *pieces,
                                      const Path &path, Score &score)
{
  const int side = exit_side(patch, path);
  const float place = side < 2 ? path.y : path.x;
  float least_gap = HUGE_VALF;
  for (int i = patch.first_piece[side]; i < patch.first_piece[side + 1] && least_gap > 0; ++i)
  {
    const Piece &piece = pieces[i];
    const float unclamped = (place - piece.begin) * piece.intervals_per_side;
    const auto end = static_cast<float>(piece.n_intervals);
    const float along = unclamped > 0 ? (unclamped < end ? unclamped : end) : 0.F;
    if (const float gap = fabsf(unclamped - along) / piece.intervals_per_side; gap < least_gap)
    {
      const int ordinal = along < end ? static_cast<int>(along) : piece.n_intervals - 1;
      least_gap = gap;
      score.interval = piece.first_interval + ordinal;
      score.t = 2 * (along - static_cast<float>(ordinal)) - 1;
    }
  }
  // Between pieces the side is outside the domain, or on its wall. Past a corner they just end.
  const bool is_past_corner =
      place < 0 || place > static_cast<float>(patch.n_squares[side < 2 ? 1 : 0]);
  // In sides: no step lands further than the first from an opening, and the second is rounding.
  constexpr float longest_step = 0.25F;
  constexpr float gap_of_rounding = 1e-5F;
  return patch.wall_offset < 0 ||
         ((path.flags & hit_wall) == 0 &&
          least_gap <
              (is_past_corner || patch.openings_offset >= 0 ? longest_step : gap_of_rounding));
}

PDDSPARSE_PORTABLE Score score_path(const PatchLayout &patch, const Exits &exits, const Job &job,
                                    const Path &path)
{
  Score score{};
  score.weight = 1 - path.loss;
  score.control = path.control;
  score.n_steps = path.n_steps;
  score.is_lost = path.flags & lost;

  double exit_value = 0;
  if (find_interval(patch, exits.pieces, path, score))
    for (int k = n_moments - 1; k >= 0; --k)
      exit_value = exit_value * score.t + exits.edge_values[score.interval * n_moments + k];
  else
  {
    score.interval = patch.n_intervals - 1;
    one_lane::Leaf leaf{};
    one_lane::find_leaf(patch, exits.table, path.x, path.y, leaf);
    exit_value = one_lane::sample_wall(leaf, wall_value).value;
  }
  score.value =
      static_cast<double>(path.integral) + path.control + score.weight * exit_value - job.value;
  return score;
}
} // namespace PDDSparse::internal::trajectory
