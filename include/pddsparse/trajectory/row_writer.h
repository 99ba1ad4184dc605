// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Adds up the paths of the one-pass scheme to rows of its two matrices, on a CPU.

#include <pddsparse/trajectory/exits.h>

namespace PDDSparse::internal::trajectory
{
/// Sums the rows of a call on the host, one knot after another.
template <int dim>
class RowWriter
{
public:
  explicit RowWriter(const SphereView &view) : view(view) {}

  void begin(const SphereFrame<dim> &frame)
  {
    head = {};
    weights.assign(frame.patch.n_columns, 0.);
    tallies.assign(frame.patch.n_sources, 0);
  }

  /// For each source of the patch.
  std::uint64_t *visits() { return tallies.data(); }

  /// In the order of the paths, as on a GPU.
  void add(const SphereFrame<dim> &frame, const PathEnd &end)
  {
    head.n_steps += end.n_steps;
    head.n_ended += end.facet != given_up ? 1 : 0;
    head.n_overflowed += has_overflowed(end) ? 1 : 0;
    const Exit<dim> exit = exit_of(view, frame, end);
    for (int corner = 0; corner < exit.n_corners; ++corner)
      if (exit.slots[corner] >= 0)
        weights[exit.slots[corner]] += exit.weights[corner];
  }

  void finish(const SphereFrame<dim> &frame)
  {
    head.first_entry = static_cast<std::uint32_t>(rows.columns.size());
    for (int slot = 0; slot < frame.patch.n_columns; ++slot)
      if (weights[slot] > 0)
        write(view.columns[frame.patch.first_column + slot], -weights[slot] / head.n_ended,
              head.n_of_g);
    for (int k = 0; k < frame.patch.n_sources; ++k)
      if (tallies[k] > 0)
        write(frame.sources[k].column, green_of<dim>(view, frame.sources[k], tallies[k]),
              head.n_of_w);
    rows.heads.push_back(head);
  }

  SphereRows take() { return std::move(rows); }

private:
  void write(const int column, const double value, std::uint32_t &count)
  {
    rows.columns.push_back(column);
    rows.values.push_back(value);
    ++count;
  }

  const SphereView &view;
  RowHead head{};
  std::vector<double> weights;
  std::vector<std::uint64_t> tallies;
  SphereRows rows;
};
} // namespace PDDSparse::internal::trajectory
