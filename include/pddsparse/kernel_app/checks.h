// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The checks of `pddsparse-kernels --check`.

#include <pddsparse/trajectory/backend.h>

namespace PDDSparse::internal::kernel_app
{
using namespace trajectory;

struct Finding
{
  bool holds;
  /// The figures that it rests on.
  std::string figures;
};

struct Check
{
  /// The kernel, and what it is held against.
  std::string name;
  std::function<Finding(const Backend &)> run;
};

/// Seeded random work that takes every branch of each kernel. It must give the scalar one's digits.
std::vector<Check> agreement_checks();

/// Known answers, each within four deviations and a stated bias. `n_paths` sets the deviations.
std::vector<Check> closed_forms_of_steps(std::uint32_t n_paths);
std::vector<Check> closed_forms_of_one_pass(std::uint32_t n_paths);
Check closed_form_of_products();

/// The mean of independent samples, and its deviation.
struct Estimate
{
  Estimate(double sum, double sum_of_squares, std::uint64_t count);
  explicit Estimate(const Totals &totals)
    : Estimate(totals.value, totals.value_squared, totals.n_paths)
  {
  }

  Finding against(double exact, double bias = 0) const;

  double mean;
  double error;
};
} // namespace PDDSparse::internal::kernel_app
