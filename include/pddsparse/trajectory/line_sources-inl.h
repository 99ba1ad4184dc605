// SPDX-License-Identifier: LGPL-2.1-or-later

/// @file
/// The part of step-inl.h that collects the defect's sources on the grid's lines.

/// The last float below 1, which keeps a place inside the last bin.
constexpr float just_below_one = 0.9999999F;
constexpr float two_over_pi = 0.63661977F;

/// The integral of a line's source from its start to `along`.
PDDSPARSE_STEP Real look_up_line(const PatchLayout &patch, const float *table, const int axis,
                                 Real along)
{
  along = larger(smaller(along, splat(just_below_one * static_cast<float>(patch.n_squares[axis]))),
                 splat(0.F));
  Real node = smaller(round_down(along * splat(static_cast<float>(patch.bins_per_side))),
                      splat(static_cast<float>(patch.n_squares[axis] * patch.bins_per_side - 1)));
  for (;;)
  {
    Cell cell;
    Real centre;
    Real first_child;
    Real value;
    Real slope;
    cell_at(table + patch.line_offsets[axis], node, floats_per_line_node, cell);
    load_cell(cell, 0, centre, first_child, value, slope);
    if (is_all_zero(first_child))
      return fused(slope, along - centre, value);
    node = fused(is_at_least(first_child, splat(1.F)),
                 first_child + is_at_least(along, centre) - node, node);
  }
}

/**
 * What the line sources add while a path crosses a disk, in the coordinates that make sigma the
 * identity. The disk's Green's function ln(r/p)/pi is a sum of smaller disks with weight dp/(pi p),
 * and each of those takes the integral of the source over its chord. Sampling these, and not the
 * source itself, keeps the variance bounded however fast the source oscillates.
 *
 * A time step is the same with the step's own length as r: the heat kernel, integrated over the
 * step, is the mean of such Green's functions over that length.
 */
PDDSPARSE_STEP Real collect_line_sources(const PatchLayout &patch, const float *table,
                                         const Sigma &sigma, const Real radius, const Real x,
                                         const Real y, const Real jitter)
{
  constexpr int n_strata = 4;
  Real sum = splat(0.F);
  PDDSPARSE_UNROLL
  for (int axis = 0; axis < 2; ++axis)
  {
    if (patch.line_offsets[axis] < 0)
      continue;
    const Real variance =
        axis == 0 ? fused(sigma.yx, sigma.yx, sigma.yy * sigma.yy) : sigma.xx * sigma.xx;
    const Real gap = splat(1.F) - (axis == 0 ? y : x);
    const Real foot = fused(gap / variance, sigma.xx * sigma.yx, axis == 0 ? x : y);
    const Real stretch = sigma.xx * sigma.yy / root(variance);
    const Real squared_distance = gap * gap / variance;

    // p = r v^2, for v from where the disks reach the line up to 1.
    const Real least =
        smaller(root(root(squared_distance) / larger(radius, splat(tiny))), splat(1.F));
    const Real stratum = (splat(1.F) - least) * splat(1.F / n_strata);
    if (is_all_zero(stratum))
      continue;
    for (int k = 0; k < n_strata; ++k)
    {
      const Real v = fused(stratum, splat(static_cast<float>(k)) + jitter, least);
      const Real p = radius * v * v;
      const Real half_chord = stretch * root(larger(p * p - squared_distance, splat(0.F)));
      sum = fused(stratum / v,
                  look_up_line(patch, table, axis, foot + half_chord) -
                      look_up_line(patch, table, axis, foot - half_chord),
                  sum);
    }
  }
  return sum * splat(two_over_pi) / (sigma.xx * sigma.yy);
}

/// What the path's mirror image in a flux wall collects, since the path turns back there.
PDDSPARSE_STEP Real collect_by_image(const PatchLayout &patch, const float *table,
                                     const Sigma &sigma, const Real radius, const Leaf &leaf,
                                     const Walker &w, const Real jitter)
{
  const WallSample distance = sample_wall(leaf, wall_distance);
  const Real reaches =
      kind_of(leaf).is_flux * is_at_least(radius * spread_across(distance, sigma), distance.value);
  if (is_all_zero(reaches))
    return splat(0.F);
  const Real back = splat(-2.F) * distance.value;
  return collect_line_sources(patch, table, sigma, reaches * radius,
                              fused(back, sample_wall(leaf, wall_conormal_x).value, w.x),
                              fused(back, sample_wall(leaf, wall_conormal_y).value, w.y), jitter);
}
