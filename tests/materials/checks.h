// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "../support.h"

#include <pddsparse/base/text.h>

namespace PDDSparse::tests
{
constexpr std::array<const char *, 4> solvers_of_materials = {"pddsparse", "bddc", "schur",
                                                              "global"};

/// The bar holds the exact value, and is no wider than `widest`.
inline void check_figure(const Summary::Figure &figure, const double exact, const double widest)
{
  BOOST_TEST_REQUIRE(figure.error_bar.has_value());
  BOOST_TEST(std::abs(figure.value - exact) <= *figure.error_bar,
             internal::text(internal::exact_text(figure.value), " +- ", *figure.error_bar,
                            " misses ", internal::exact_text(exact)));
  BOOST_TEST(*figure.error_bar <= widest);
}

inline void check_outflow(const Summary::BoundaryFlux &flux, const double exact,
                          const double widest)
{
  check_figure({flux.outflow, flux.error_bar}, exact, widest);
}

inline void check_refusal(const Settings &settings, const std::string &words)
{
  check_throws([&] { Setting(settings).solve(); }, words);
}
} // namespace PDDSparse::tests
