// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/base/polynomials.h>

#include <random>

using namespace PDDSparse;
using namespace PDDSparse::internal;

BOOST_AUTO_TEST_SUITE(base)

BOOST_AUTO_TEST_CASE(numbers_survive_being_written)
{
  std::mt19937_64 random(1);
  for (int i = 0; i < 1000; ++i)
  {
    const double value =
        std::ldexp(static_cast<double>(random()) - 9e18, static_cast<int>(random() % 600) - 300);
    BOOST_TEST(*to_number(exact_text(value)) == value);
  }
  for (const char *word : {"", "1,5", "nan", "inf", "1e999", "2x", "+-1"})
    BOOST_TEST(!to_number(word));
}

BOOST_AUTO_TEST_CASE(an_error_on_one_rank_reaches_all)
{
  const Team team(MPI_COMM_WORLD);
  const auto fail_on_last_rank = [&](const auto &error)
  {
    team.for_each(10,
                  [&](const std::size_t i)
                  {
                    if (i == 7 && team.rank() == team.n_ranks() - 1)
                      throw error;
                  });
  };
  tests::check_throws<InputError>([&] { fail_on_last_rank(InputError("refused")); }, "refused");
  tests::check_throws<RunError>([&] { fail_on_last_rank(std::bad_alloc()); }, "out of memory");
}

BOOST_AUTO_TEST_CASE(lagrange_polynomials_differentiate_a_polynomial)
{
  const LagrangeBasis basis(finite_element_nodes(6));
  const Vector sixth_powers = centred_powers(basis.nodes(), 6).column(6);
  BOOST_TEST(product(basis.values({0.9}), sixth_powers)[0] == std::pow(0.8, 6),
             boost::test_tools::tolerance(1e-13));
  BOOST_TEST(product(basis.derivatives({0.9}), sixth_powers)[0] == 12 * std::pow(0.8, 5),
             boost::test_tools::tolerance(1e-13));
}

BOOST_AUTO_TEST_SUITE_END()
