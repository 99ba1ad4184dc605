// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/trajectory/host_backend.h>
#include <pddsparse/trajectory/one_lane.h>
#include <pddsparse/trajectory/one_lane_spheres.h>
#include <pddsparse/trajectory/row_writer.h>

namespace PDDSparse::internal::trajectory
{
namespace
{
PDDSPARSE_WITH_FMA void walk_one_by_one(const PatchLayout &patch, const float *table,
                                        const Rule &rule, Path *paths, const std::size_t n_paths)
{
  std::size_t n_taken = 0;
  const auto is_halted = [&] { return rule.halt_flag != nullptr && *rule.halt_flag; };
  one_lane::walk(patch, table, rule,
                 [&] { return n_taken < n_paths && !is_halted() ? paths + n_taken++ : nullptr; });
  for (; n_taken < n_paths; ++n_taken)
    paths[n_taken].flags |= lost;
}

template <int dim>
SphereRows walk_knots(const SphereCall &call)
{
  const SphereView view = view_of(call);
  SurroundingsStore<dim> store;
  RowWriter<dim> writer(view);
  const auto add = [&](const int source, const std::uint32_t amount)
  { writer.visits()[source] += amount; };
  for (const SphereJob &job : call.jobs)
  {
    const SphereFrame<dim> frame(view, job);
    const Surroundings<dim> near = store.of(frame);
    writer.begin(frame);
    for (std::uint32_t path = 0; path < view.n_paths; ++path)
      writer.add(frame, one_lane::walk_on_spheres(view, frame, near, path, add));
    writer.finish(frame);
  }
  return writer.take();
}

PDDSPARSE_WITH_FMA SphereRows walk_on_spheres_one_by_one(const SphereCall &call)
{
  return call.dim == 2 ? walk_knots<2>(call) : walk_knots<3>(call);
}

PDDSPARSE_WITH_FMA void multiply_one_by_one(const double *matrix, const std::size_t size,
                                            const double *x, double *y)
{
  std::fill_n(y, size, 0.);
  for (std::size_t j = 0; j < size; ++j)
    for (std::size_t i = 0; i < size; ++i)
      y[i] = std::fma(matrix[j * size + i], x[j], y[i]);
}
} // namespace

std::unique_ptr<Backend> make_scalar_backend()
{
  return make_host_backend("scalar",
                           {walk_one_by_one, walk_on_spheres_one_by_one, multiply_one_by_one});
}
} // namespace PDDSparse::internal::trajectory
