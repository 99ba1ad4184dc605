// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/trajectory/trial.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <random>

namespace PDDSparse::internal::trajectory
{
void add_whole_side(const int n_intervals, const float begin, const float intervals_per_side,
                    PatchTables &tables)
{
  PDDSPARSE_ASSERT(tables.pieces.size() < 4);
  PatchLayout &layout = tables.layout;
  tables.pieces.push_back({layout.n_intervals, n_intervals, begin, intervals_per_side});
  layout.n_intervals += n_intervals;
  layout.first_piece[tables.pieces.size()] = static_cast<int>(tables.pieces.size());
}

PatchTables trial_patch(const bool has_wall, const bool has_line_source)
{
  PatchTables tables;
  PatchLayout &layout = tables.layout;
  layout.n_squares[0] = 2;
  layout.cells_per_side = 4;
  layout.floats_per_cell = 4 * n_terms;
  for (int term = 0; term < n_terms; ++term)
    layout.terms[term].offset = 4 * term;
  for (int side = 0; side < 4; ++side)
    add_whole_side(side < 2 ? 6 : 10, -0.25F, 4, tables);

  const std::array<float, n_terms> means = {1, 0.3F, 0.8F, 0.5F, -0.4F, -1, 2, 0.7F, -0.2F};
  const auto ripple = [](const std::size_t i) { return 0.05F * std::sin(static_cast<float>(i)); };
  for (int cell = 0; cell < 2 * layout.cells_per_side * layout.cells_per_side; ++cell)
    for (const float mean : means)
      for (int k = 0; k < 4; ++k)
        tables.cells.push_back((k == 0 ? mean : 0) + ripple(tables.cells.size()));
  if (has_line_source)
  {
    for (int term = sigma_xx; term <= sigma_yy; ++term)
      layout.terms[term].constant = means[term];
    layout.line_offsets[1] = static_cast<int>(tables.cells.size());
    layout.bins_per_side = 2;
    tables.cells.insert(tables.cells.end(), {0.25F, 0, 0.25F, 1, 0.75F, 2, 0, 0, 0.625F, 0, 0.25F,
                                             -2, 0.875F, 0, 0.5F, 4});
  }
  if (has_wall)
  {
    layout.wall_offset = static_cast<int>(tables.cells.size());
    layout.step_per_squared_distance = 0.05F;
    layout.n_intervals += 1;
    tables.cells.insert(tables.cells.end(), {1, 0.5F, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0});
    for (int child = 0; child < 4; ++child)
    {
      const float x = child % 2 == 0 ? 0.5F : 1.5F;
      const float y = child < 2 ? 0.25F : 0.75F;
      tables.cells.insert(tables.cells.end(),
                          {x, y, static_cast<float>(1 + child), 0, 1.6F - 0.6F * x - 0.8F * y,
                           -0.6F, -0.8F, 0, x * y, y, x, 1});
    }
  }
  for (int i = 0; i < layout.n_intervals * n_moments; ++i)
    tables.edge_values.push_back(ripple(i));
  return tables;
}

PatchTables reflecting_trial_patch(const bool has_line_source)
{
  PatchTables tables = trial_patch(true, has_line_source);
  PatchLayout &layout = tables.layout;
  const std::vector<float> nodes(tables.cells.begin() + layout.wall_offset, tables.cells.end());
  tables.cells.resize(layout.wall_offset);
  for (auto node = nodes.begin(); node != nodes.end(); node += end_of_fixed_node)
  {
    tables.cells.insert(tables.cells.end(), node, node + end_of_fixed_node);
    // The wall absorbs in the lower half. Its transfer is strong enough for roulette.
    const float is_flux = node[1] > 0.5F ? 1 : 0;
    tables.cells.insert(tables.cells.end(),
                        {0.2F,  0,    0, 0, 6,       1,       0, 0, 1,       0,    2, 0,
                         -0.7F, 0.1F, 0, 0, -0.725F, -0.075F, 0, 0, is_flux, 0.5F, 0, 0});
  }
  layout.floats_per_wall_node = end_of_flux_node;
  layout.openings_offset = static_cast<int>(tables.cells.size());
  layout.n_openings = 4;
  tables.cells.insert(tables.cells.end(),
                      {1, 0, -1, 2, 1, 2, -1, 0.5F, 0, 0, -1, 3, 0, 1, -1, 1.34F});
  return tables;
}

TrialProducts::TrialProducts(const std::uint32_t seed, const int n_squares, const int most_nodes)
{
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> entry(-1, 1);
  plan->n_unknowns = 1 + n_squares * most_nodes / 4;
  for (int index = 0; index < n_squares; ++index)
  {
    ProductPlan::Square square = {nullptr, static_cast<int>(random() % (most_nodes + 1)), 0};
    if (index % 3 == 2)
      square = plan->squares[random() % index];
    else
    {
      std::vector<double> &matrix = matrices.emplace_back(square.n_nodes * square.n_nodes);
      std::generate(matrix.begin(), matrix.end(), [&] { return entry(random); });
      square.matrix = matrix.data();
    }
    square.first_node = plan->unknowns.size();
    plan->squares.push_back(square);
    for (int node = 0; node < square.n_nodes; ++node)
      plan->unknowns.push_back(random() % 8 == 0 ? -1
                                                 : static_cast<int>(random() % plan->n_unknowns));
  }
  values.resize(plan->n_unknowns);
  std::generate(values.begin(), values.end(), [&] { return entry(random); });
}

double distance(const Tally &a, const Tally &b)
{
  if (a.intervals.size() != b.intervals.size() || a.totals.n_paths != b.totals.n_paths ||
      a.totals.n_lost != b.totals.n_lost)
    return std::numeric_limits<double>::infinity();
  double largest = 0;
  const auto compare = [&](const double first, const double second)
  {
    const double gap = std::abs(first - second) / (1 + std::abs(first));
    largest =
        std::isfinite(gap) ? std::fmax(largest, gap) : std::numeric_limits<double>::infinity();
  };
  compare(static_cast<double>(a.totals.n_steps), static_cast<double>(b.totals.n_steps));
  for (const auto sum : Totals::sums())
    compare(a.totals.*sum, b.totals.*sum);
  for (std::size_t i = 0; i < a.intervals.size(); ++i)
    for (int k = 0; k < n_moments; ++k)
    {
      compare(a.intervals[i].weight[k], b.intervals[i].weight[k]);
      compare(a.intervals[i].weight_squared[k % 3], b.intervals[i].weight_squared[k % 3]);
      compare(a.intervals[i].weighted_value[k % 2], b.intervals[i].weighted_value[k % 2]);
    }
  return largest;
}

bool agrees_with_scalar_kernel(const Backend &backend)
{
  for (int variant = 0; variant < 8; ++variant)
  {
    const PatchTables tables = variant < 6 ? trial_patch(variant % 2 == 1, variant >= 2)
                                           : reflecting_trial_patch(variant == 7);
    Batch batch{&tables, {}, {{1, 0, 100, 1, 0.5F, 0.004F, 0.1, 0.0005F}}};
    batch.method.integrator =
        variant == 4 || variant == 5 ? Integrator::spheres : Integrator::gobet_menozzi;
    batch.method.partner = variant < 2 ? Partner::other_integrator : Partner::none;
    if (!(distance(make_scalar_backend()->run({batch}).at(0), backend.run({batch}).at(0)) < 1e-4))
      return false;
  }
  for (const SphereCall &call :
       {trial_sphere_call(2), trial_sphere_call(3), trial_call_with_interfaces(2)})
    if (!are_equal(make_scalar_backend()->walk_on_spheres(call).get(),
                   backend.walk_on_spheres(call).get()))
      return false;
  const TrialProducts trial(1, 20, 40);
  return make_scalar_backend()->make_products(trial.plan)->apply(trial.values) ==
         backend.make_products(trial.plan)->apply(trial.values);
}
} // namespace PDDSparse::internal::trajectory
