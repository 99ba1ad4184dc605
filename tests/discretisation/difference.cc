// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/discretisation/difference.h>
#include <pddsparse/discretisation/figures.h>
#include <pddsparse/subdomain/cell_tree.h>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
/// Elements that hold the solution exactly, so that all error is what a test puts on the trace.
struct SpoiltSolutions : tests::Setting
{
  SpoiltSolutions()
    : Setting(tests::solved_by("x*y", {{"Domain/Shape", "polygon"},
                                       {"Domain/Vertices", "0,0; 1,0; 0.9,1; 0,0.8"},
                                       {"Output/Probes", "0.1,0.1; 0.6,0.6"}})),
      squares(partition(2, 2)), subdomains(std::make_shared<const Subdomains>(
                                    *problem, std::make_shared<CellTree>(squares->grid(), 3, 1),
                                    squares, Subdomains::AdditionalData{{}, false}))
  {
  }

  Solution off_by(const double error) const
  {
    const auto trace = [&](const std::size_t square)
    {
      Vector values;
      for (const TraceNode &node : subdomains->trace(square))
        values.push_back(problem->load().exact_solution(squares->grid().point({0, 0}, node.at)) +
                         error);
      return values;
    };
    return {subdomains, trace, subdomains->size()};
  }

  std::shared_ptr<const Partition> squares;
  std::shared_ptr<const Subdomains> subdomains;
};
} // namespace

BOOST_FIXTURE_TEST_SUITE(estimates, SpoiltSolutions)

BOOST_AUTO_TEST_CASE(the_bound_holds_if_the_reference_only_halves_the_error)
{
  const Solution answer = off_by(1e-3);
  const ErrorMap bound = subdomain_error(*survey, answer, off_by(5e-4), probes);
  const Vector values = answer.values(probes);
  for (std::size_t i = 0; i < probes.size(); ++i)
    BOOST_TEST(bound.at_probes[i] ==
                   std::abs(values[i] - problem->load().exact_solution(probes[i])),
               boost::test_tools::tolerance(1e-6));
}

BOOST_AUTO_TEST_CASE(solutions_that_agree_still_answer_for_missing_the_boundary_values)
{
  BOOST_TEST(subdomain_error(*survey, off_by(0), off_by(0), probes).largest(team) < 1e-11);
  // Where a line meets a wall, the function lies between the trace and g.
  const double bound = subdomain_error(*survey, off_by(1e-3), off_by(1e-3), probes).largest(team);
  BOOST_TEST((bound > 1e-4 && bound < 2e-3), bound);
}

BOOST_AUTO_TEST_CASE(what_is_not_a_number_is_an_infinite_error)
{
  BOOST_TEST(difference(off_by(0), off_by(NAN), {}).largest(team) == HUGE_VAL);
}

BOOST_AUTO_TEST_CASE(a_probe_where_two_errors_cross_has_the_bar_of_its_square)
{
  ErrorMap map = ErrorMap::zero(*squares, probes.size());
  map.at_probes = {0, 7};
  for (std::size_t i = 0; i < squares->n_owned(); ++i)
    map.by_square[i] = squares->squares()[i] == Square{0, 0} ? 2 : 3;
  BOOST_TEST(probe_bounds(probes, *squares, map) == Vector({2, 7}),
             boost::test_tools::per_element());
}

BOOST_AUTO_TEST_CASE(an_outflows_bar_holds_if_the_reference_only_halves_the_error)
{
  const auto fluxes_off_by = [&](const double error)
  {
    const Vector answer = figures_of(off_by(error));
    Summary summary;
    report_figures(*problem, answer, reference_figures({answer, figures_of(off_by(error / 2))}),
                   summary);
    return summary.boundary_fluxes;
  };
  const std::vector<Summary::BoundaryFlux> exact = fluxes_off_by(0);
  const std::vector<Summary::BoundaryFlux> fluxes = fluxes_off_by(1e-3);
  BOOST_TEST_REQUIRE(fluxes.size() == 4U);
  for (std::size_t k = 0; k < fluxes.size(); ++k)
    BOOST_TEST(*fluxes[k].error_bar == std::abs(fluxes[k].outflow - exact[k].outflow),
               boost::test_tools::tolerance(1e-5));
}

BOOST_AUTO_TEST_SUITE_END()
