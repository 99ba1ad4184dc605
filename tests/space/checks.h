// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "../materials/checks.h"

#include <pddsparse/solver/session_in_space.h>

namespace PDDSparse::tests
{
inline Settings in_cube(const Keys &keys)
{
  return settings_of(keys,
                     settings_of({{"Domain/Box", "0,0,0; 1,1,1"}, {"Method/Tolerance", "1e-5"}}));
}

/// Its boundary values are its exact solution.
inline Settings in_cube(const std::string &exact, const Keys &keys)
{
  return settings_of(
      keys, in_cube({{"Problem/Exact solution", exact}, {"Problem/Boundary values", exact}}));
}

/// One cell in each cube.
inline Settings on_cubes(const int side, const int degree, const Settings &settings)
{
  return settings_of({{"Decomposition/Subdomains", internal::text(side, ",", side, ",", side)},
                      {"Decomposition/Subdomain degree", internal::text(degree)},
                      {"Decomposition/Subdomain cells", "1"},
                      {"Method/Tolerance", "1"}},
                     settings);
}

/// Against the exact solution, at the probes and on a lattice that no mesh shares.
inline double largest_error(const internal::space::Session &session,
                            const internal::space::Solution &solution)
{
  std::vector<internal::space::Probe> places = session.places_for_comparison();
  places.insert(places.end(), session.probes.begin(), session.probes.end());
  internal::Vector errors = solution.values(places);
  for (std::size_t k = 0; k < places.size(); ++k)
    errors[k] -= session.model->exact_solution->at(places[k].at, solution.time);
  return internal::largest_magnitude(errors);
}

/// Checks that the run claims its tolerance, and that its bar holds the error if that is known. In
/// time it does so at each output time.
inline Summary solve_in_space(const Settings &settings)
{
  const internal::space::Session session(settings, MPI_COMM_WORLD);
  const auto check = [&](const internal::space::Outcome &outcome)
  {
    BOOST_TEST(outcome.summary.meets_tolerance);
    BOOST_TEST(outcome.summary.budget.total <= settings.method.tolerance);
    if (outcome.has_exact_solution())
      BOOST_TEST(largest_error(session, outcome.solution) <= outcome.summary.budget.total);
  };
  internal::space::Session::Options options;
  options.at_output_time = check;
  const internal::space::Outcome outcome = session.solve(options);
  check(outcome);
  return outcome.summary;
}

inline void check_refusal_in_space(const Keys &keys, const std::string &words)
{
  check_throws([&] { internal::space::Session(in_cube(keys), MPI_COMM_WORLD).solve(); }, words);
}
} // namespace PDDSparse::tests
