// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/discretisation/coarse_solve.h>
#include <pddsparse/one_pass/iteration.h>
#include <pddsparse/one_pass/raised_degree.h>
#include <pddsparse/one_pass/solved_rows.h>
#include <pddsparse/subdomain/cell_tree.h>
#include <pddsparse/subdomain/tensor_mesh.h>

#include <numeric>

using namespace PDDSparse;
using namespace PDDSparse::internal;
using namespace PDDSparse::internal::one_pass;

namespace
{
struct Squares : tests::Setting
{
  Squares(const Settings &settings, const int n_squares)
    : Setting(settings), squares(partition(n_squares, n_squares))
  {
  }

  Discretisation at_degree(const int degree, const int n_cells = 2) const
  {
    std::shared_ptr<const Mesh> mesh = std::make_shared<CellTree>(squares->grid(), degree, n_cells);
    if (domain->is_rectangle())
      mesh = std::make_shared<TensorMesh>(squares->grid(), degree, n_cells);
    return {std::make_shared<const Subdomains>(*problem, mesh, squares,
                                               Subdomains::AdditionalData{{}, false}),
            stack_of(settings), *backend};
  }

  Rows walked(const Knots &knots, const std::uint32_t n_paths) const
  {
    Rows rows(knots.n_owned());
    BOOST_TEST(
        walk_rows(
            knots, [](const KnotRange &) { return true; }, {*backend, 1, n_paths, 1000}, rows)
            .trapped.empty());
    return rows;
  }

  /// Of G e - W S e, over that of e, which is a wave of about two squares.
  double misfit(const Knots &knots, const Rows &rows) const
  {
    Vector wave(knots.size());
    for (int knot = 0; knot < knots.size(); ++knot)
    {
      const Point &at = knots[knot].at;
      // It must vanish on the walls that have values.
      const double clearance =
          domain->distance_to_fixed_wall(knots.grid().point({0, 0}, at)) / knots.grid().side(0);
      wave[knot] = std::tanh(clearance) * std::sin(2 * at[0] + 1) * std::cos(at[1]);
    }
    const Vector defect = knots.halo().with_ghosts(
        knots.discretisation().apply({wave.begin(), wave.begin() + knots.n_owned()}));
    Vector sums = {0, 0};
    for (int knot = 0; knot < knots.n_owned(); ++knot)
      sums = {sums[0] + std::pow(rows.of_g[knot].times(wave) - rows.of_w[knot].times(defect), 2),
              sums[1] + std::pow(rows.of_g[knot].times(wave), 2)};
    sums = team.sum(sums);
    return std::sqrt(sums[0] / sums[1]);
  }

  /// The true error that an iteration leaves, over what it aimed at. The elements must hold the
  /// exact solution.
  double error_over_goal(const std::shared_ptr<const Knots> &knots, Rows rows) const
  {
    const Discretisation &discretisation = knots->discretisation();
    const double goal = settings.method.tolerance;
    Vector trace(knots->n_owned(), 0.);
    const IterationResult result =
        iterate(discretisation, PathPreconditioner(knots, std::move(rows)),
                discretisation.right_hand_side(discretisation.subdomains()),
                {goal, std::nullopt, 500, false, true}, {team, 0}, trace);
    BOOST_TEST(result.end == IterationResult::converged);
    for (int knot = 0; knot < knots->n_owned(); ++knot)
      trace[knot] -= problem->load().exact_solution(knots->grid().point({0, 0}, (*knots)[knot].at));
    return team.max(largest_magnitude(trace)) / goal;
  }

  std::shared_ptr<const Partition> squares;
};

const std::vector<const char *> examples = {"square", "generator", "divergence", "layer",
                                            "disk",   "fin",       "cylinder"};
} // namespace

BOOST_AUTO_TEST_SUITE(one_pass_rows)

BOOST_AUTO_TEST_CASE(solved_rows_obey_g_e_equals_w_r_and_walked_ones_nearly)
{
  for (const char *name : examples)
  {
    const Squares setting(tests::example(name), 5);
    const Discretisation discretisation = setting.at_degree(6);
    const Knots knots(discretisation);
    Rows solved(knots.n_owned());
    std::vector<Patch> patches;
    for (std::size_t square = 0; square < discretisation.n_squares(); ++square)
      for (const Patch &patch : knots.patches_of(square))
        patches.push_back(patch);
    solve_rows(knots, patches, solved);
    BOOST_TEST(setting.misfit(knots, solved) < 1e-9, name);
    // The cores blur W, by about a knot's share of a side.
    const double misfit = setting.misfit(knots, setting.walked(knots, 2048));
    BOOST_TEST(misfit < 0.2, name << ": " << misfit);
  }
}

BOOST_AUTO_TEST_CASE(rows_of_w_that_are_too_small_do_not_end_the_iteration)
{
  const Squares setting(tests::solved_by("x*y", {{"Method/Tolerance", "1e-4"}}), 3);
  const Discretisation discretisation = setting.at_degree(3);
  const auto knots = std::make_shared<const Knots>(discretisation);
  Rows rows = setting.walked(*knots, 256);
  for (SparseRow &row : rows.of_w)
    for (double &value : row.values)
      value *= 1e-8;
  // As if they were solved, so that no short waves are added.
  rows.n_steps.assign(rows.n_steps.size(), 0);
  BOOST_TEST(setting.error_over_goal(knots, rows) < 1);
}

BOOST_AUTO_TEST_CASE(nor_does_noise_that_g_amplifies)
{
  // One wall is weakly cooled, and with drift no exact balance of heat gives the level of u.
  const Squares setting(tests::settings_of({{"Problem/Exact solution", "2 - x^2"},
                                            {"Problem/Drift", "0; 0.01"},
                                            {"Problem/Source", "2"},
                                            {"Problem/Flux boundary", "1"},
                                            {"Problem/Transfer coefficient", "0.01*(id == 1)"},
                                            {"Problem/Flux", "-1.99*(id == 1)"},
                                            {"Method/Tolerance", "1e-4"}}),
                        4);
  const Discretisation discretisation = setting.at_degree(3);
  const auto knots = std::make_shared<const Knots>(discretisation);
  BOOST_TEST(setting.error_over_goal(knots, setting.walked(*knots, 32)) < 1);
}

BOOST_AUTO_TEST_CASE(g_is_an_m_matrix_and_w_is_positive)
{
  for (const char *name : examples)
  {
    const Squares setting(tests::example(name), 4);
    const Discretisation discretisation = setting.at_degree(3);
    const Knots knots(discretisation);
    const Rows rows = setting.walked(knots, 32);
    for (int knot = 0; knot < knots.n_owned(); ++knot)
    {
      const Vector &g = rows.of_g[knot].values;
      const Vector &w = rows.of_w[knot].values;
      BOOST_TEST(
          (rows.of_g[knot].columns.at(0) == knot && std::accumulate(g.begin(), g.end(), 0.) > 0));
      BOOST_TEST(
          std::all_of(g.begin() + 1, g.end(), [](const double entry) { return entry <= 0; }));
      BOOST_TEST(std::all_of(w.begin(), w.end(), [](const double entry) { return entry > 0; }));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_higher_degree_takes_polynomials_over_exactly)
{
  for (const char *name : {"square", "disk"})
  {
    const Squares setting(tests::example(name), 3);
    const Discretisation low = setting.at_degree(4);
    const Discretisation high = setting.at_degree(6);
    const Knots knots(low);
    const Knots finer(high);
    const auto values_at = [](const Knots &given, const int count)
    {
      Vector values(count);
      for (int knot = 0; knot < count; ++knot)
        values[knot] = given[knot].at[0] * (3 - given[knot].at[0]) * given[knot].at[1] *
                       (3 - given[knot].at[1]);
      return values;
    };
    Vector errors = interpolation_to_higher_degree(knots, finer)
                        .value()
                        .times(setting.team, values_at(knots, knots.size()));
    add(-1, values_at(finer, finer.n_owned()), errors);
    BOOST_TEST(largest_magnitude(errors) < 1e-11);
    const Discretisation other_cells = setting.at_degree(6, 3);
    BOOST_TEST(setting.team.any(!interpolation_to_higher_degree(knots, Knots(other_cells))));
  }
}

BOOST_AUTO_TEST_CASE(both_coarse_solves_invert_their_matrix_on_both_stacks)
{
  for (const char *stack : {"auto", "tpetra"})
    for (const double most_direct : {0., 5000.})
    {
      // Each square adds a row sum of 1 at its own corner and the next, which no square may own.
      const Squares setting(tests::example("l-shape", {{"Linear solver/Stack", stack}}), 6);
      std::vector<std::uint64_t> ids;
      std::vector<SparseRow> rows;
      const auto node = [&](const Square &crossing)
      {
        const std::uint64_t id =
            GridId::of_crossing(setting.squares->grid(), {crossing[0] % 6, crossing[1]});
        if (std::find(ids.begin(), ids.end(), id) == ids.end())
          ids.push_back(id);
        rows.resize(ids.size());
        return static_cast<int>(std::find(ids.begin(), ids.end(), id) - ids.begin());
      };
      for (std::size_t i = 0; i < setting.squares->n_owned(); ++i)
      {
        const Square &square = setting.squares->squares()[i];
        const std::array<int, 2> ends = {node(square), node({square[0] + 1, square[1]})};
        for (int k = 0; k < 2; ++k)
        {
          rows[ends[k]].columns.insert(rows[ends[k]].columns.end(), {ends[k], ends[1 - k]});
          rows[ends[k]].values.insert(rows[ends[k]].values.end(), {2. + k, -1. - k});
        }
      }
      Vector load;
      for (const SparseRow &row : rows)
        load.push_back(std::accumulate(row.values.begin(), row.values.end(), 0.));
      for (const double value : make_coarse_solve(
               stack_of(setting.settings), setting.squares->owners(), ids, rows, most_direct)(load))
        BOOST_TEST(value == 1, boost::test_tools::tolerance(1e-10));
    }
}

BOOST_AUTO_TEST_SUITE_END()
