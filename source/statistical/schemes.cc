// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/statistical/schemes.h>

namespace PDDSparse::internal
{
Outcome run_statistical(const StatisticalContext &context)
{
  const Settings::Method &method = context.settings.method;
  const auto run = method.rows == Settings::Rows::deterministic
                       ? run_deterministic
                       : (method.error_control == Settings::ErrorControl::per_row ? run_per_row
                                                                                  : run_propagated);
  Outcome outcome = run(context);
  outcome.summary.patch_solves =
      static_cast<std::uint64_t>(context.team.sum(static_cast<double>(context.n_patch_solves)));
  return outcome;
}
} // namespace PDDSparse::internal
