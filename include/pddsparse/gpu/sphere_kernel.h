// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The one-pass scheme on a GPU: a warp walks a knot's paths, and sums its rows in shared memory.

#include <pddsparse/gpu/block.h>
#include <pddsparse/trajectory/exits.h>
#include <pddsparse/trajectory/one_lane_spheres.h>

namespace PDDSparse::internal::gpu
{
using namespace trajectory;

/// A tally in two halves, since shared memory adds only 32 bits at a time in hardware.
struct Visits
{
  PDDSPARSE_PORTABLE void add(const std::uint32_t amount)
  {
    if (atomic_add(low, amount) > ~amount)
      atomic_add(high, 1);
  }
  PDDSPARSE_PORTABLE std::uint64_t total() const { return std::uint64_t{high} << 32U | low; }

  std::uint32_t low;
  std::uint32_t high;
};

/// What a warp keeps for one knot, laid out in one piece of memory.
template <int dim>
struct KnotScratch
{
  struct Fixed
  {
    Exit<dim> exits[warp_size];
    std::uint32_t n_entries[warp_size];
    RowHead head;
  };

  PDDSPARSE_PORTABLE static std::size_t bytes(const SpherePatch &patch)
  {
    return sizeof(Fixed) + patch.n_columns * sizeof(double) +
           patch.n_sources * (sizeof(Visits) + sizeof(NearSource<dim>)) +
           patch.n_facets() * sizeof(NearFacet<dim>);
  }

  PDDSPARSE_PORTABLE KnotScratch(void *memory, const SpherePatch &patch)
    : fixed(static_cast<Fixed *>(memory)), weights(reinterpret_cast<double *>(fixed + 1)),
      visits(reinterpret_cast<Visits *>(weights + patch.n_columns))
  {
    near.sources = reinterpret_cast<NearSource<dim> *>(visits + patch.n_sources);
    near.facets = reinterpret_cast<NearFacet<dim> *>(near.sources + patch.n_sources);
  }

  Fixed *fixed;
  double *weights;
  Visits *visits;
  Surroundings<dim> near;
};

/// SphereRows in a device's memory. The count of entries starts at zero.
struct RowArrays
{
  RowHead *heads;
  int *columns;
  double *values;
  std::uint32_t *n_entries;
};

/// One knot. Each method is one lane's part of a stage.
template <int dim>
class KnotWarp
{
public:
  PDDSPARSE_PORTABLE KnotWarp(const SphereView &view, const SphereJob &job, void *memory)
    : view(view), frame(view, job), scratch(memory, frame.patch)
  {
  }

  PDDSPARSE_PORTABLE void prepare(const int lane) const
  {
    scratch.near.fill(frame, lane, warp_size);
    for (int slot = lane; slot < frame.patch.n_columns; slot += warp_size)
      scratch.weights[slot] = 0;
    for (int source = lane; source < frame.patch.n_sources; source += warp_size)
      scratch.visits[source] = {};
    if (lane == 0)
      scratch.fixed->head = {};
  }

  PDDSPARSE_PORTABLE void walk(const int lane, const std::uint32_t path) const
  {
    const PathEnd end = one_lane::walk_on_spheres(view, frame, scratch.near, path,
                                                  [&](const int source, const std::uint32_t amount)
                                                  { scratch.visits[source].add(amount); });
    RowHead &head = scratch.fixed->head;
    atomic_add(head.n_steps, end.n_steps);
    atomic_add(head.n_ended, end.facet != given_up ? 1 : 0);
    atomic_add(head.n_overflowed, has_overflowed(end) ? 1 : 0);
    scratch.fixed->exits[lane] = exit_of(view, frame, end);
  }

  /// Weights are doubles, so each column has one lane, which adds in the order of the paths.
  PDDSPARSE_PORTABLE void add_exits(const int lane, const int n_paths) const
  {
    for (const Exit<dim> *exit = scratch.fixed->exits; exit != scratch.fixed->exits + n_paths;
         ++exit)
      for (int corner = 0; corner < Exit<dim>::n_corners; ++corner)
        if (const int slot = exit->slots[corner]; slot >= 0 && slot % warp_size == lane)
          scratch.weights[slot] += exit->weights[corner];
  }

  PDDSPARSE_PORTABLE void count_entries(const int lane) const
  {
    std::uint32_t n_of_g = 0;
    std::uint32_t n_of_w = 0;
    for_each_entry(
        lane, [&](int) { ++n_of_g; }, [&](int) { ++n_of_w; });
    atomic_add(scratch.fixed->head.n_of_g, n_of_g);
    atomic_add(scratch.fixed->head.n_of_w, n_of_w);
    scratch.fixed->n_entries[lane] = n_of_g + n_of_w;
  }

  PDDSPARSE_PORTABLE void claim_entries(const int lane, const std::size_t job,
                                        const RowArrays &rows) const
  {
    if (lane != 0)
      return;
    RowHead &head = scratch.fixed->head;
    head.first_entry = atomic_add(*rows.n_entries, head.n_of_g + head.n_of_w);
    rows.heads[job] = head;
  }

  PDDSPARSE_PORTABLE void write_entries(const int lane, const RowArrays &rows) const
  {
    const RowHead &head = scratch.fixed->head;
    std::uint32_t next = head.first_entry;
    for (int other = 0; other < lane; ++other)
      next += scratch.fixed->n_entries[other];
    const auto write = [&](const int column, const double value)
    {
      rows.columns[next] = column;
      rows.values[next++] = value;
    };
    for_each_entry(
        lane,
        [&](const int slot) {
          write(view.columns[frame.patch.first_column + slot],
                -scratch.weights[slot] / head.n_ended);
        },
        [&](const int k)
        {
          write(frame.sources[k].column,
                green_of<dim>(view, frame.sources[k], scratch.visits[k].total()));
        });
  }

private:
  /// Those that are not zero, in the lane's stretch of the columns of G followed by those of W.
  template <typename OfG, typename OfW>
  PDDSPARSE_PORTABLE void for_each_entry(const int lane, const OfG &of_g, const OfW &of_w) const
  {
    const int n_columns = frame.patch.n_columns;
    const int n_all = n_columns + frame.patch.n_sources;
    for (int k = lane * n_all / warp_size; k < (lane + 1) * n_all / warp_size; ++k)
      if (k < n_columns && scratch.weights[k] > 0)
        of_g(k);
      else if (k >= n_columns && scratch.visits[k - n_columns].total() > 0)
        of_w(k - n_columns);
  }

  const SphereView &view;
  SphereFrame<dim> frame;
  KnotScratch<dim> scratch;
};

/// The kernel. A block is one warp, so that no knot waits for another's longest path.
template <int dim, bool fits_shared_memory>
struct WalkKnots
{
  static constexpr unsigned block_size = warp_size;
  std::size_t n_blocks() const { return n_warps; }
  std::size_t shared_bytes() const { return fits_shared_memory ? scratch_bytes : 0; }

  template <typename Block>
  PDDSPARSE_PORTABLE void run(const Block &block) const
  {
    char *memory =
        fits_shared_memory ? block.shared() : global_scratch + block.index() * scratch_bytes;
    for (std::size_t job = block.index(); job < n_jobs; job += n_warps)
    {
      const KnotWarp<dim> warp(view, view.jobs[job], memory);
      block.each_thread([&](const int lane) { warp.prepare(lane); });
      for (std::uint32_t first = 0; first < view.n_paths; first += warp_size)
      {
        const int n_paths =
            view.n_paths - first < warp_size ? static_cast<int>(view.n_paths - first) : warp_size;
        block.each_thread(
            [&](const int lane)
            {
              if (lane < n_paths)
                warp.walk(lane, first + lane);
            });
        block.each_thread([&](const int lane) { warp.add_exits(lane, n_paths); });
      }
      block.each_thread([&](const int lane) { warp.count_entries(lane); });
      block.each_thread([&](const int lane) { warp.claim_entries(lane, job, rows); });
      block.each_thread([&](const int lane) { warp.write_entries(lane, rows); });
    }
  }

  SphereView view;
  RowArrays rows;
  std::size_t n_jobs;
  std::size_t n_warps;
  /// For each warp.
  std::size_t scratch_bytes;
  char *global_scratch;
};
} // namespace PDDSparse::internal::gpu
