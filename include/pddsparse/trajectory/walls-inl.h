// SPDX-License-Identifier: LGPL-2.1-or-later

/// @file
/// The part of step-inl.h that reads a wall's table, and reflects paths at flux walls.

/// Two conormals belong to one wall if their squared difference is within this share. Across a
/// corner it is far more.
constexpr float same_wall_share = 0.1F;
/// Below this weight a path plays roulette. It was chosen by trial.
constexpr float roulette_weight = 0.03F;
/// In sides: far outside any patch. A flux wall is moved back by the first, and a path that dies
/// goes the second.
constexpr float never_reached = 1e3F;
constexpr float surely_reached = 1e4F;

/// The leaf of a wall's quadtree that holds a point, and the point's offset from its centre.
struct Leaf
{
  Cell cell;
  Real dx, dy;
};

PDDSPARSE_STEP void find_leaf(const PatchLayout &patch, const float *table, const Real x,
                              const Real y, Leaf &leaf)
{
  Real node = splat(0.F);
  Real centre_x;
  Real centre_y;
  Real has_children;
  do
  {
    Real first_child;
    cell_at(table + patch.wall_offset, node, patch.floats_per_wall_node, leaf.cell);
    load_cell(leaf.cell, wall_links, centre_x, centre_y, first_child, has_children);
    node =
        fused(has_children, fused(splat(2.F), is_at_least(y, centre_y), is_at_least(x, centre_x)),
              first_child);
  } while (!is_all_zero(has_children));
  leaf.dx = x - centre_x;
  leaf.dy = y - centre_y;
}

/// One of the wall's functions at a point, and its gradient.
struct WallSample
{
  Real value, slope_x, slope_y;
};

PDDSPARSE_STEP WallSample sample_wall(const Leaf &leaf, const WallNode function)
{
  Real a;
  Real b;
  Real c;
  Real d;
  load_cell(leaf.cell, function, a, b, c, d);
  const Real slope_y = fused(d, leaf.dx, c);
  return {fused(slope_y, leaf.dy, fused(b, leaf.dx, a)), fused(d, leaf.dy, b), slope_y};
}

/// The deviation of a step of unit time across the wall.
PDDSPARSE_STEP Real spread_across(const WallSample &distance, const Sigma &sigma)
{
  const Real first = fused(sigma.xx, distance.slope_x, sigma.yx * distance.slope_y);
  const Real second = sigma.yy * distance.slope_y;
  return root(fused(first, first, second * second));
}

PDDSPARSE_STEP Real within_patch(const PatchLayout &patch, const int axis, const Real coordinate)
{
  return larger(smaller(coordinate, splat(static_cast<float>(patch.n_squares[axis]))), splat(0.F));
}

struct WallKind
{
  /// 1 or 0.
  Real is_flux;
  Real step_share;
};

PDDSPARSE_STEP WallKind kind_of(const Leaf &leaf)
{
  WallKind kind;
  Real unused;
  load_cell(leaf.cell, wall_kind, kind.is_flux, kind.step_share, unused, unused);
  return kind;
}

/// A wall may run along the patch's edge, where the table ends, and a small leaf must not be read
/// far outside itself. So this finds the leaf of the nearest point of the patch, and returns the
/// distance to the wall, continued along its gradient.
PDDSPARSE_STEP WallSample find_leaf_past_edge(const PatchLayout &patch, const float *table,
                                              const Real x, const Real y, Leaf &leaf)
{
  const Real near_x = within_patch(patch, 0, x);
  const Real near_y = within_patch(patch, 1, y);
  find_leaf(patch, table, near_x, near_y, leaf);
  WallSample distance = sample_wall(leaf, wall_distance);
  distance.value =
      fused(distance.slope_x, x - near_x, fused(distance.slope_y, y - near_y, distance.value));
  return distance;
}

/// To the nearest opening: at least the larger of the distances along the two axes.
PDDSPARSE_STEP Real distance_to_openings(const PatchLayout &patch, const float *table,
                                         const Walker &w)
{
  Real least = splat(2.F);
  for (int i = 0; i < patch.n_openings; ++i)
  {
    const float *opening = table + patch.openings_offset + i * floats_per_opening;
    const Real along = opening[0] == 0 ? w.x : w.y;
    const Real across = opening[0] == 0 ? w.y : w.x;
    least = smaller(least, larger(magnitude(across - splat(opening[1])),
                                  larger(splat(opening[2]) - along, along - splat(opening[3]))));
  }
  return least;
}

/// Steps shorten towards what absorbs, and near a flux wall only as far as its shape needs.
PDDSPARSE_STEP Real step_near_flux_walls(const PatchLayout &patch, const float *table,
                                         const Leaf &leaf, const Walker &w)
{
  const Real factor = splat(patch.step_per_squared_distance);
  const Real to_end =
      smaller(sample_wall(leaf, wall_to_fixed).value, distance_to_openings(patch, table, w));
  const Real to_wall = sample_wall(leaf, wall_distance).value;
  return smaller(smaller(w.time_step, larger(w.least_time_step, to_end * to_end * factor)),
                 larger(w.time_step * kind_of(leaf).step_share, to_wall * to_wall * factor));
}

/**
 * Mirrors a path that is a distance r past a flux wall, along the conormal at the point where that
 * meets the wall. The local time is 2r. With a = alpha/(n.Kn), the wall's condition gives
 * u(outside) = ((1 - ra) u(inside) + 2r q/(n.Kn))/(1 + ra) to third order, and so weak order one.
 * Gives the leaf and the distance at the new place.
 */
PDDSPARSE_STEP WallSample reflect(const PatchLayout &patch, const float *table, Leaf &leaf,
                                  Walker &w)
{
  WallSample distance = find_leaf_past_edge(patch, table, w.x, w.y, leaf);
  // An idle lane has no time step. In a corner one reflection may lead to another.
  const Real is_busy = is_at_least(w.time_step, splat(least_float));
  for (int bounce = 0; bounce < 4; ++bounce)
  {
    const Real depth =
        is_busy * kind_of(leaf).is_flux * larger(splat(0.F) - distance.value, splat(0.F));
    if (is_all_zero(depth))
      break;
    Real inward_x = sample_wall(leaf, wall_conormal_x).value;
    Real inward_y = sample_wall(leaf, wall_conormal_y).value;
    Real transfer = sample_wall(leaf, wall_transfer).value;
    Real flux = sample_wall(leaf, wall_flux).value;

    // The data at the foot are the better ones, unless that is on another wall.
    find_leaf_past_edge(patch, table, fused(depth, inward_x, w.x), fused(depth, inward_y, w.y),
                        leaf);
    const Real turn_x = sample_wall(leaf, wall_conormal_x).value - inward_x;
    const Real turn_y = sample_wall(leaf, wall_conormal_y).value - inward_y;
    const Real is_same =
        kind_of(leaf).is_flux *
        is_at_least(splat(same_wall_share) * fused(inward_x, inward_x, inward_y * inward_y),
                    fused(turn_x, turn_x, turn_y * turn_y));
    inward_x = fused(is_same, turn_x, inward_x);
    inward_y = fused(is_same, turn_y, inward_y);
    transfer = larger(fused(is_same, sample_wall(leaf, wall_transfer).value - transfer, transfer),
                      splat(0.F));
    flux = fused(is_same, sample_wall(leaf, wall_flux).value - flux, flux);

    const Real weighted_time =
        (splat(1.F) - w.loss) * (depth + depth) / fused(depth, transfer, splat(1.F));
    w.integral = fused(weighted_time, flux, w.integral);
    w.loss = fused(weighted_time, transfer, w.loss);
    w.x = fused(depth + depth, inward_x, w.x);
    w.y = fused(depth + depth, inward_y, w.y);
    distance = find_leaf_past_edge(patch, table, w.x, w.y, leaf);
  }
  return distance;
}

/// Russian roulette, which ends paths that nothing absorbs: one of little weight dies, or goes on
/// with twice as much. Returns 1 if it died. It draws no number, so that partners stay in step.
PDDSPARSE_STEP Real play_roulette(Walker &w)
{
  const Real weight = splat(1.F) - w.loss;
  const Real plays = is_at_least(splat(roulette_weight), magnitude(weight));
  const Real dies = plays * to_real(shift_right<31>(w.random2));
  w.loss = fused(dies + dies - plays, weight, w.loss);
  return dies;
}

/// Ends a step on a patch with a flux wall. Only the openings of the patch's edge absorb: the rest
/// of it is outside the domain, or is a wall.
PDDSPARSE_STEP Overshoot overshoot_after_reflection(const PatchLayout &patch, const float *table,
                                                    const Rule &rule, const Sigma &sigma, Walker &w)
{
  Leaf leaf;
  const WallSample distance = reflect(patch, table, leaf, w);

  const Real shift = splat(rule.shift) * root(w.least_time_step);
  const Real at_wall = fused(splat(-never_reached), kind_of(leaf).is_flux,
                             shift * spread_across(distance, sigma) - distance.value);
  Overshoot overshoot = {splat(-1.F), splat(-1.F),
                         fused(splat(surely_reached), play_roulette(w), at_wall)};

  for (int i = 0; i < patch.n_openings; ++i)
  {
    const float *opening = table + patch.openings_offset + i * floats_per_opening;
    const bool runs_along_x = opening[0] == 0;
    const Real along = runs_along_x ? w.x : w.y;
    const Real gap =
        ((runs_along_x ? w.y : w.x) - splat(opening[1])) * splat(opening[1] > 0 ? 1.F : -1.F);
    const Real spread =
        runs_along_x ? root(fused(sigma.yx, sigma.yx, sigma.yy * sigma.yy)) : magnitude(sigma.xx);
    // A step that went through at a slant lands past the opening's end.
    const Real within = fused(splat(4.F), larger(gap, splat(0.F)),
                              smaller(along - splat(opening[2]), splat(opening[3]) - along));
    Real &own = runs_along_x ? overshoot.y : overshoot.x;
    own = larger(own, smaller(fused(shift, spread, gap), within));
  }
  // What the table's errors leave outside the patch must not read past its cells.
  w.x = within_patch(patch, 0, w.x);
  w.y = within_patch(patch, 1, w.y);
  return overshoot;
}
