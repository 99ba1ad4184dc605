// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/output/answers.h>
#include <pddsparse/output/figure_tables.h>
#include <pddsparse/solver.h>

#include <random>

using namespace PDDSparse;
using namespace PDDSparse::tests;
using internal::figure_text;

namespace
{
std::string console_of(const Settings &settings, const bool with_details = false)
{
  std::ostringstream stream;
  Solver<2> solver(settings, MPI_COMM_SELF);
  solver.report_details(with_details);
  solver.report_to(stream);
  solver.solve();
  return stream.str();
}

void check_in_order(const std::string &console, const std::vector<std::string> &parts)
{
  std::size_t place = 0;
  for (const std::string &part : parts)
  {
    place = console.find(part, place);
    BOOST_TEST_REQUIRE(place != std::string::npos, "'" << part << "' is not next in\n" << console);
  }
}
} // namespace

BOOST_AUTO_TEST_SUITE(answers)

BOOST_AUTO_TEST_CASE(the_answer_comes_first_and_the_method_only_on_request)
{
  const Settings settings = example("bridge");
  const std::vector<std::string> answer = {"The tolerance of 0.01 holds",
                                           "u(0, 0.0475) = 7.06",
                                           "Outflow through id 3: 9.49",
                                           "(top)",
                                           "Balance",
                                           "u in aluminium"};
  const std::string plain = console_of(settings);
  check_in_order(plain, answer);
  for (const char *word : {"knots", "paths", "squares", "DoFs", "rows"})
    BOOST_TEST(plain.find(word) == std::string::npos, word);
  check_in_order(console_of(settings, true), {"one pass", "iterations", answer[0], "knots"});
}

BOOST_AUTO_TEST_CASE(the_verdict_claims_no_more_than_the_bars_show)
{
  const auto verdict_of = [](const Keys &keys) { return console_of(example("square", keys)); };
  check_in_order(verdict_of({{"Method/Tolerance", "1e-9"},
                             {"Decomposition/Subdomain degree", "2"},
                             {"Decomposition/Subdomain cells", "1"},
                             {"Decomposition/Subdomains", "2,2"}}),
                 {"1e-09 is NOT met"});
  check_in_order(verdict_of({{"Monte Carlo/Stop after", "warm-up"}}), {"was not checked"});
  check_in_order(verdict_of({{"Method/Scheme", "defect"}}), {"holds, with 95% confidence"});
  check_in_order(verdict_of({{"Problem/Point sources", "0.3,0.4,1"}}), {"except right beside"});

  const Settings settings = settings_of({{"Method/Scheme", "one pass"}});
  Summary summary;
  summary.budget.total = 0.02;
  check_in_order(internal::verdict_text(settings, summary), {"NOT met"});
  check_in_order(
      internal::verdict_text(settings_of({{"Method/Error control", "per row"}}), summary),
      {"NOT for the solution"});
  summary.budget.total = 0.001;
  summary.meets_tolerance = false;
  check_in_order(internal::verdict_text(settings, summary), {"NOT assured"});
  summary.meets_tolerance = true;
  // The last time need not be the worst.
  summary.history = {{1, 0.009, {}, {}, {}, {}}, {2, 0.001, {}, {}, {}, {}}};
  check_in_order(internal::verdict_text(settings, summary), {"at every output time", "0.009"});
}

BOOST_AUTO_TEST_CASE(of_many_walls_those_that_pass_the_most_are_shown)
{
  const std::string console = console_of(example("heat-sink"));
  check_in_order(console, {"id 0: -1808.9", "fluxes.csv has all 20 ids"});
  BOOST_TEST(console.find("id 19:") == std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_figure_keeps_the_digits_that_its_bar_allows)
{
  BOOST_TEST(figure_text({7.0646578, 0.004}) == "7.06466 +- 0.004");
  BOOST_TEST(figure_text({-1.6e-10, 2.5e-6}) == "0 +- 2.5e-06");
  BOOST_TEST(figure_text({12345.6, 4000}) == "12346 +- 4e+03");
  BOOST_TEST(figure_text({0, 0}) == "0");
  BOOST_TEST(figure_text({1. / 3, std::nullopt}) == "0.333333333");

  std::mt19937 random(1);
  std::uniform_real_distribution<double> power(-12, 12);
  for (int k = 0; k < 1000; ++k)
  {
    const double value = (k % 2 == 0 ? 1 : -1) * std::pow(10, power(random));
    const double bar = std::max(std::pow(10, power(random)), 1e-12 * std::abs(value));
    BOOST_TEST(std::abs(std::stod(figure_text({value, bar})) - value) <= 0.01 * bar);
  }
}

BOOST_AUTO_TEST_CASE(a_name_stays_one_cell_of_text_in_a_table)
{
  for (const auto &[name, cell] : Keys{{"mild steel", "mild steel"},
                                       {"304", "\"304\""},
                                       {"a, \"b\"\nc", "\"a, \"\"b\"\"\nc\""},
                                       {"-A1", "\"'-A1\""},
                                       {" =1+1", "\"' =1+1\""},
                                       {"1-2", "\"1-2\""}})
  {
    Summary summary;
    summary.materials = {{name, 1, 2, {}, {}, {}}};
    check_in_order(internal::material_table(summary), {"\n1," + cell + ",2,"});
  }
}

BOOST_AUTO_TEST_SUITE_END()
