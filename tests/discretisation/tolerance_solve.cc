// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/classical/classical.h>
#include <pddsparse/discretisation/tolerance_solve.h>
#include <pddsparse/solver/scheme_choice.h>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
/// Changes a sound trace. It is given the guess.
using Fault = std::function<void(Trace &, const std::optional<Vector> &)>;

class FaultySolver : public TraceSolver
{
public:
  FaultySolver(std::unique_ptr<TraceSolver> sound, Fault fault)
    : sound(std::move(sound)), fault(std::move(fault))
  {
  }

  Trace solve(const Aim &aim, const Run &run, const Vector &right_hand_side,
              const std::optional<Vector> &guess, const Effort effort) override
  {
    Trace trace = sound->solve(aim, run, right_hand_side, guess, effort);
    fault(trace, guess);
    return trace;
  }

  Trace correction(const Aim &aim, const Run &run, const Vector &defect,
                   const Vector &right_hand_side, const Effort effort) override
  {
    return sound->correction(aim, run, defect, right_hand_side, effort);
  }

private:
  std::unique_ptr<TraceSolver> sound;
  Fault fault;
};

/// Any elements hold its solution exactly.
Summary summary_with(const Fault &fault, const tests::Keys &keys = {})
{
  const tests::Setting setting(tests::settings_of(
      keys, tests::solved_by("x", {{"Method/Solver", "bddc"}, {"Method/Tolerance", "1e-4"}})));
  const Settings chosen = with_scheme_chosen(setting.settings, *setting.problem, false);
  Run run(*setting.backend, {setting.team, 0});
  return solve_to_tolerance({chosen, *setting.survey, setting.probes}, run,
                            [&](const Discretisation &discretisation) {
                              return std::make_unique<FaultySolver>(
                                  make_classical_solver(chosen, discretisation), fault);
                            })
      .summary;
}
} // namespace

BOOST_AUTO_TEST_SUITE(tolerance)

BOOST_AUTO_TEST_CASE(a_run_falls_short_as_soon_as_its_bound_is_above_the_tolerance)
{
  const auto on_fixed_cells = [](const double tolerance)
  {
    return tests::Setting(
               tests::solved_by("exp(3*x)*sin(3*y)", {{"Decomposition/Subdomains", "2, 2"},
                                                      {"Decomposition/Subdomain degree", "3"},
                                                      {"Decomposition/Subdomain cells", "1"},
                                                      {"Method/Solver", "global"},
                                                      {"Method/Tolerance", text(tolerance)}}))
        .solve()
        .summary;
  };
  const double bound = on_fixed_cells(1e-6).budget.total;
  BOOST_TEST(on_fixed_cells(1.05 * bound).meets_tolerance);
  BOOST_TEST(!on_fixed_cells(0.95 * bound).meets_tolerance);
}

BOOST_AUTO_TEST_CASE(two_solves_that_agree_prove_nothing_below_rounding)
{
  // Doubles near 1e9 are 1e-7 apart.
  const Summary summary =
      tests::Setting(tests::solved_by("1e9", {{"Method/Tolerance", "1e-8"}})).solve().summary;
  BOOST_TEST_REQUIRE(!summary.meets_tolerance);
  BOOST_TEST(summary.warnings.back().find("rounding") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(what_an_iteration_leaves_undone_counts_though_both_solves_agree)
{
  const Summary summary = summary_with(
      [](Trace &trace, const std::optional<Vector> &)
      {
        trace.error = 1e-4;
        trace.remedy = "iterate further";
      });
  BOOST_TEST_REQUIRE(!summary.meets_tolerance);
  BOOST_TEST(*summary.budget.linear_solver == 3e-4, boost::test_tools::tolerance(1e-9));
  BOOST_TEST(summary.warnings.back().find("iterate further") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(an_iteration_that_keeps_any_guess_is_found_out_where_there_may_be_a_trap)
{
  const tests::Keys insulated = {{"Problem/Flux boundary", "id >= 2"}};
  BOOST_TEST(
      summary_with([](Trace &, const std::optional<Vector> &) {}, insulated).meets_tolerance);
  const Summary summary = summary_with([](Trace &trace, const std::optional<Vector> &guess)
                                       { trace.values = guess.value_or(trace.values); },
                                       insulated);
  BOOST_TEST_REQUIRE(!summary.meets_tolerance);
  BOOST_TEST(summary.warnings.back().find("trap what enters") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(the_knots_of_cut_elements_have_the_same_margin_as_their_squares)
{
  // Their trace is a function of its own, which may be further off than the squares' functions.
  const tests::Setting setting(tests::example("annulus", {{"Decomposition/Subdomains", "5, 5"},
                                                          {"Decomposition/Subdomain degree", "5"},
                                                          {"Decomposition/Subdomain cells", "1"},
                                                          {"Method/Tolerance", "10"}}));
  const Outcome outcome = setting.solve();
  // A reference with a quarter of the error gives a bar of 2 (1 - 1/4) times the error.
  for (std::size_t knot = 0; knot < outcome.knot_bars.size(); ++knot)
    BOOST_TEST(1.5 * std::abs(outcome.knot_values[knot] - setting.problem->load().exact_solution(
                                                              outcome.knot_positions[knot])) <=
               outcome.knot_bars[knot]);
}

BOOST_AUTO_TEST_SUITE_END()
