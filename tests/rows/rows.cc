// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/rows/deterministic.h>
#include <pddsparse/rows/time_steps.h>
#include <pddsparse/subdomain/cell_tree.h>
#include <pddsparse/subdomain/tensor_mesh.h>

#include <numeric>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
struct Rows : tests::Setting
{
  Rows(const Settings &settings, const int n_squares, const Skeleton::AdditionalData &data)
    : Setting(settings), squares(partition(n_squares, n_squares)), skeleton(squares, data),
      tables(*problem, skeleton, {16, 1, 1e-3})
  {
    mesh = std::make_shared<CellTree>(squares->grid(), 8, 8);
    if (domain->is_rectangle())
      mesh = std::make_shared<TensorMesh>(squares->grid(), 8, 2);
    subdomains.emplace(*problem, mesh, squares, Subdomains::AdditionalData());
  }

  Equations by_paths(const std::uint32_t seed, const std::uint64_t n_paths,
                     const double share_of_time_step) const
  {
    trajectory::Method method;
    method.seed = seed;
    Vector time_steps = ladder_time_steps(skeleton, tables, default_time_step(skeleton, tables));
    for (double &time_step : time_steps)
      time_step *= share_of_time_step;
    MonteCarloRows rows(*problem, *mesh, skeleton, tables,
                        {method, time_steps, wall_step_shares(skeleton, tables, time_steps),
                         skeleton.halo().with_ghosts(Vector(skeleton.n_owned(), 0.))});
    Progress progress;
    Labour labour;
    rows.sample(
        std::vector<std::uint64_t>(skeleton.n_owned(), n_paths), *trajectory::make_simd_backend(),
        progress, [] { return false; }, labour);
    return rows.equations(
        deterministic_rows(skeleton, *subdomains, [](const Patch &) { return false; }));
  }

  Equations by_patches() const { return deterministic_rows(skeleton, *subdomains); }

  std::shared_ptr<const Partition> squares;
  Skeleton skeleton;
  Tables tables;
  std::shared_ptr<const Mesh> mesh;
  std::optional<Subdomains> subdomains;
};

/// By column, with the right-hand side at -1.
std::map<int, double> entries(const Equations &equations, const int knot)
{
  std::map<int, double> result = {{-1, equations.right_hand_side[knot]}};
  for (std::size_t k = 0; k < equations.rows[knot].columns.size(); ++k)
    result[equations.rows[knot].columns[k]] = equations.rows[knot].values[k];
  return result;
}
} // namespace

BOOST_AUTO_TEST_SUITE(rows)

BOOST_AUTO_TEST_CASE(weights_sum_to_one_without_reaction)
{
  for (const auto interpolation :
       {Settings::Interpolation::polynomial, Settings::Interpolation::rbf})
  {
    const Rows rows(tests::example("generator", {{"Problem/Reaction", "0"}}), 5,
                    {7, interpolation, 0.5});
    Vector sums;
    for (const Equations &equations : {rows.by_paths(1, 50, 1), rows.by_patches()})
      for (const Patch &patch : rows.skeleton.patches())
        if (std::min(patch.lower[0], patch.lower[1]) > 0 &&
            std::max(patch.lower[0] + patch.n_squares[0], patch.lower[1] + patch.n_squares[1]) < 5)
          for (int knot = patch.first_knot; knot < patch.first_knot + patch.n_knots; ++knot)
            sums.push_back(std::accumulate(equations.rows[knot].values.begin(),
                                           equations.rows[knot].values.end(), 0.));
    BOOST_TEST(rows.team.sum(static_cast<double>(sums.size())) == 2 * (12 * 5 + 4));
    BOOST_TEST(largest_magnitude(sums) < 1e-10);
  }
}

BOOST_AUTO_TEST_CASE(paths_estimate_the_deterministic_rows_entry_by_entry)
{
  constexpr int n_repeats = 40;
  for (const char *name : {"generator", "divergence", "disk"})
  {
    const Rows rows(tests::example(name), 3, {5, Settings::Interpolation::polynomial, 0.75});
    const Equations exact = rows.by_patches();
    std::vector<Equations> estimates;
    for (std::uint32_t seed = 0; seed < n_repeats; ++seed)
      estimates.push_back(rows.by_paths(seed, 1000, 1. / 8));

    Vector scores;
    for (int knot = 0; knot < rows.skeleton.n_owned(); ++knot)
      for (const auto &[column, value] : entries(exact, knot))
      {
        // Too few paths reach the smallest entries for their mean to be normal.
        if (rows.skeleton.is_on_boundary(knot) || column == knot || std::abs(value) < 2e-3)
          continue;
        double sum = 0;
        double sum_of_squares = 0;
        for (const Equations &estimate : estimates)
        {
          const double error = entries(estimate, knot)[column] - value;
          sum += error;
          sum_of_squares += error * error;
        }
        scores.push_back(sum / std::sqrt(n_repeats * (sum_of_squares - sum * sum / n_repeats) /
                                         (n_repeats - 1)));
      }
    // Student's t with 39 degrees of freedom has variance 39/37, and passes 5 once in 80,000 draws.
    // Neighbouring entries share paths, so the mean square gets twice its standard error.
    const double n_scores = rows.team.sum(static_cast<double>(scores.size()));
    const double mean_square =
        rows.team.sum(std::inner_product(scores.begin(), scores.end(), scores.begin(), 0.)) /
        n_scores;
    BOOST_TEST(n_scores > 500);
    BOOST_TEST(largest_magnitude(scores) < 5);
    BOOST_TEST(std::abs(mean_square - 39. / 37) < 4 * 2 * std::sqrt(2 / n_scores));
  }
}

BOOST_AUTO_TEST_CASE(a_path_that_drift_holds_is_reported)
{
  const Rows rows(tests::settings_of({{"Problem/Drift", "400*(x - 0.5); 400*(y - 0.5)"}}), 2,
                  {2, Settings::Interpolation::polynomial, 1});
  tests::check_throws<RunError>([&] { rows.by_paths(1, 20, 1); }, "step limit");
}

BOOST_AUTO_TEST_SUITE_END()
