// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What the end of a path of the one-pass scheme gives to its knot's row of G.

#include <pddsparse/trajectory/sphere_frame.h>

namespace PDDSparse::internal::trajectory
{
/// A path's weight, shared linearly between the knots round its exit.
template <int dim>
struct Exit
{
  /// In space the nearest knot takes it all. Four would make G three times as large, and save no
  /// iteration.
  static constexpr int n_corners = dim == 2 ? 2 : 1;

  /// Among the patch's columns, or -1.
  int slots[n_corners];
  double weights[n_corners];
};

/// Where a place lies between two neighbours of an ascending list. Past an end, it is that end.
struct Bracket
{
  PDDSPARSE_PORTABLE Bracket(const double *places, const int n_places, const double place)
  {
    // Exits are random, so a search that branches on them would mostly guess wrong.
    for (int count = n_places; count > 1; count -= count / 2)
      before += places[before + count / 2] <= place ? count / 2 : 0;
    const bool is_between = places[before] <= place && before + 1 < n_places;
    after = is_between ? before + 1 : before;
    share_of_after = is_between ? (place - places[before]) / (places[after] - places[before]) : 0;
  }

  int before = 0;
  int after;
  double share_of_after;
};

template <int dim>
PDDSPARSE_PORTABLE Exit<dim> exit_of(const SphereView &view, const SphereFrame<dim> &frame,
                                     const PathEnd &end)
{
  Exit<dim> exit;
  for (int corner = 0; corner < exit.n_corners; ++corner)
  {
    exit.slots[corner] = -1;
    exit.weights[corner] = end.loss < 1 ? 1. - end.loss : 0.;
  }
  if (end.facet < 0 || end.facet >= frame.patch.n_openings)
    return exit;

  const Opening &opening = view.openings[frame.patch.first_opening + end.facet];
  const double *places = view.places + opening.first_place;
  int nodes[Exit<dim>::n_corners] = {};
  for (int k = 0, stride = 1; k < dim - 1; ++k)
  {
    // A choice, since an index that varies would push the path out of a GPU's registers.
    const int axis = opening.axes[k];
    const float way = axis == 0 ? end.at[0] : (axis == 1 ? end.at[1] : end.at[2]);
    const Bracket bracket(places, opening.n_places[k], frame.job.start[axis] + way);
    for (int corner = 0; corner < exit.n_corners; ++corner)
    {
      const bool is_after = dim == 2 ? corner == 1 : bracket.share_of_after > 0.5;
      nodes[corner] += stride * (is_after ? bracket.after : bracket.before);
      if (dim == 2)
        exit.weights[corner] *= is_after ? bracket.share_of_after : 1 - bracket.share_of_after;
    }
    places += opening.n_places[k];
    stride *= opening.n_places[k];
  }
  for (int corner = 0; corner < exit.n_corners; ++corner)
    exit.slots[corner] = view.slots[opening.first_slot + nodes[corner]];
  return exit;
}

PDDSPARSE_PORTABLE bool has_overflowed(const PathEnd &end)
{
  return end.facet != given_up &&
         !(fabsf(end.loss + end.at[0] + end.at[1] + end.at[2]) < HUGE_VALF);
}

/// The patch's Green's function at a source, from its tally.
template <int dim>
PDDSPARSE_PORTABLE double green_of(const SphereView &view, const Source &source,
                                   const std::uint64_t visits)
{
  return static_cast<double>(visits) / (visit_scale * static_cast<double>(view.n_paths) * M_PI *
                                        source.conductivity * (dim == 2 ? 8 : 4 * source.span));
}
} // namespace PDDSparse::internal::trajectory
