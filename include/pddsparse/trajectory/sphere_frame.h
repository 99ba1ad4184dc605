// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A job as its paths see it. Places count from the knot, so that single precision resolves knots
/// that crowd to a billionth of a square.

#include <pddsparse/trajectory/philox.h>
#include <pddsparse/trajectory/spheres.h>

namespace PDDSparse::internal::trajectory
{
/// The arrays of a call, in the memory of whatever runs it.
struct SphereView
{
  std::uint32_t seed;
  std::uint32_t n_paths;
  std::uint32_t step_limit;
  const SpherePatch *patches;
  const Facet *facets;
  const Opening *openings;
  const double *places;
  const int *slots;
  const int *columns;
  const Source *sources;
  const float *cells;
  const SphereJob *jobs;
};

/// `place` says where each array is to be found.
template <typename Place>
SphereView view_of(const SphereCall &call, const Place &place)
{
  return {call.seed,           call.n_paths,         call.step_limit,    place(call.patches),
          place(call.facets),  place(call.openings), place(call.places), place(call.slots),
          place(call.columns), place(call.sources),  place(call.cells),  place(call.jobs)};
}

inline SphereView view_of(const SphereCall &call)
{
  return view_of(call, [](const auto &array) { return array.data(); });
}

/// Where the entry (i, j) of a lower triangle is stored.
PDDSPARSE_PORTABLE constexpr int in_triangle(const int i, const int j)
{
  return i * (i + 1) / 2 + j;
}

template <int dim>
struct NearFacet
{
  float normal[dim];
  /// The knot's distance from its plane.
  float offset;
  bool is_bounded;
  float tangents[dim - 1][dim];
  float lower[dim - 1];
  float upper[dim - 1];
  float room;
  float transfer;
  /// Of an interface: the odds of the side that its normal points to, and the inverse of its mean
  /// conductivity, in the frame's unit.
  float odds;
  float resistance;
};

template <int dim>
struct NearSource
{
  /// In the round coordinates.
  float at[dim];
  float core;
  float least_core;
  /// In the frame's unit.
  float conductivity;
  float span;
};

template <int dim>
struct SphereFrame
{
  PDDSPARSE_PORTABLE SphereFrame(const SphereView &view, const SphereJob &job)
    : job(job), patch(view.patches[job.patch]), facets(view.facets + patch.first_facet),
      sources(view.sources + patch.first_source), table(view.cells + patch.first_cell_float)
  {
    const int n_cells = 2 * patch.cells_per_side;
    int cell = 0;
    for (int axis = dim - 1; axis >= 0; --axis)
    {
      start[axis] = static_cast<float>(job.start[axis]);
      to_sources[axis] = static_cast<float>(1 - job.start[axis]);
      const auto index = static_cast<int>(job.start[axis] * patch.cells_per_side);
      cell = cell * n_cells + (index > 0 && index == n_cells ? index - 1 : index);
    }
    const float *shape = table + cell * floats_per_sphere_cell(dim) + cell_shape;
    for (int i = 0; i < dim; ++i)
      for (int j = 0; j <= i; ++j)
      {
        float sum = i == j ? 1.F : 0.F;
        for (int k = j; k < i; ++k)
          sum -= shape[in_triangle(i, k)] * to_round[in_triangle(k, j)];
        to_round[in_triangle(i, j)] = sum / shape[in_triangle(i, i)];
      }
  }

  PDDSPARSE_PORTABLE double unit_of_conductivity() const
  {
    return facets[patch.n_facets() - 1].mean_conductivity;
  }
  /// The product of two of these is still a float.
  PDDSPARSE_PORTABLE static float ratio_of(const double a, const double b)
  {
    constexpr double largest = 1e18;
    return static_cast<float>(a > largest * b ? largest : (largest * a < b ? 1 / largest : a / b));
  }

  PDDSPARSE_PORTABLE NearFacet<dim> facet(const int index) const
  {
    const Facet &given = facets[index];
    const auto from_knot = [&](const double *direction, float *copy)
    {
      double sum = 0;
      for (int axis = 0; axis < dim; ++axis)
      {
        sum += direction[axis] * (given.centre[axis] - job.start[axis]);
        copy[axis] = static_cast<float>(direction[axis]);
      }
      return sum;
    };
    NearFacet<dim> near;
    near.offset = static_cast<float>(-from_knot(given.normal, near.normal));
    near.is_bounded = given.half_widths[0] < HUGE_VAL;
    for (int k = 0; k < dim - 1; ++k)
    {
      const double middle = from_knot(given.tangents[k], near.tangents[k]);
      near.lower[k] = static_cast<float>(middle - given.half_widths[k]);
      near.upper[k] = static_cast<float>(middle + given.half_widths[k]);
    }
    near.room = given.room;
    near.transfer = given.transfer;
    const bool is_interface = given.mean_conductivity > 0;
    near.odds =
        is_interface ? static_cast<float>(given.conductivity / (2 * given.mean_conductivity)) : 0;
    near.resistance = is_interface ? ratio_of(unit_of_conductivity(), given.mean_conductivity) : 0;
    return near;
  }

  PDDSPARSE_PORTABLE NearSource<dim> source(const int index) const
  {
    const Source &given = sources[index];
    NearSource<dim> near{
        {},
        given.core,
        given.least_core,
        patch.n_interfaces > 0 ? ratio_of(given.conductivity, unit_of_conductivity()) : 1,
        given.span};
    for (int i = 0; i < dim; ++i)
      for (int j = 0; j <= i; ++j)
        near.at[i] += to_round[in_triangle(i, j)] * static_cast<float>(given.at[j] - job.start[j]);
    return near;
  }

  const SphereJob &job;
  const SpherePatch &patch;
  const Facet *facets;
  const Source *sources;
  const float *table;
  float start[dim];
  /// Along each axis, to the plane of the sources.
  float to_sources[dim];
  /// To the coordinates in which the spheres at the knot are round: a lower triangle.
  float to_round[in_triangle(dim, 0)];
};

/// A patch's facets and sources as one knot sees them, worked out once for all its paths.
template <int dim>
struct Surroundings
{
  /// Fills every `stride`-th of each.
  PDDSPARSE_PORTABLE void fill(const SphereFrame<dim> &frame, const int first = 0,
                               const int stride = 1) const
  {
    for (int i = first; i < frame.patch.n_facets(); i += stride)
      facets[i] = frame.facet(i);
    for (int i = first; i < frame.patch.n_sources; i += stride)
      sources[i] = frame.source(i);
  }

  NearFacet<dim> *facets;
  NearSource<dim> *sources;
};

/// The host's room for them.
template <int dim>
class SurroundingsStore
{
public:
  Surroundings<dim> of(const SphereFrame<dim> &frame)
  {
    facets.resize(frame.patch.n_facets());
    sources.resize(frame.patch.n_sources);
    const Surroundings<dim> near = {facets.data(), sources.data()};
    near.fill(frame);
    return near;
  }

private:
  std::vector<NearFacet<dim>> facets;
  std::vector<NearSource<dim>> sources;
};

/// Paths come in pairs that share their random numbers and step in opposite directions. That
/// cancels most of the false drift that noise would give G, which matters on large grids.
struct PairStart
{
  std::uint32_t random[4];
  /// The pair's own share of the first directions starts here, from 0 to 1.
  float first_turn;
};

PDDSPARSE_PORTABLE std::uint32_t n_pairs(const SphereView &view)
{
  return (view.n_paths + 1) / 2;
}

PDDSPARSE_PORTABLE PairStart start_pair(const SphereView &view, const SphereJob &job,
                                        const std::uint32_t pair)
{
  // No pass of a statistical scheme has this number.
  constexpr std::uint32_t stream = 0xfffffffeU;
  const RandomWords state = philox(pair, job.knot, view.seed, stream);
  // The generator must not start from zero.
  return {{state.at[0] | 1U, state.at[1], state.at[2], state.at[3]},
          static_cast<float>(pair) / static_cast<float>(n_pairs(view))};
}
} // namespace PDDSparse::internal::trajectory
