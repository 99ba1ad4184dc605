// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/limits.h>
#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/linear_system/stack.h>

namespace PDDSparse::internal
{
namespace
{
constexpr bool has_epetra = PDDSPARSE_WITH_EPETRA;

/// From the keys alone, with small values for those that are auto.
double rough_knot_count(const Settings::Decomposition &decomposition)
{
  constexpr unsigned few_knots = 8;
  const std::vector<unsigned> subdomains =
      decomposition.subdomains.value_or(std::vector<unsigned>{1, 1});
  return 2. * subdomains[0] * subdomains[1] * decomposition.knots_per_side.value_or(few_knots);
}
} // namespace

void check_size(const Settings &settings, const int n_ranks)
{
  PDDSPARSE_ASSERT(n_ranks > 0);
  const double n_knots = rough_knot_count(settings.decomposition);
  const std::string start =
      text("Decomposition/Subdomains: with Knots per side they give ", n_knots, " knots, past ");
  if (const double most = stack_of(settings).most_rows(); n_knots > most)
    throw InputError(
        chosen_stack(settings) == Settings::Stack::epetra
            ? text(start, "Epetra's limit of ", most, "; set Stack = tpetra")
            : text(start, "this Tpetra's limit of ", most, "; build Trilinos with 64-bit indices"));
  if (n_knots > limits::short_indices * n_ranks)
    throw InputError(text(start, "the limit of ", limits::short_indices, " for each rank"));
}

Settings::Stack chosen_stack(const Settings &settings)
{
  const Settings::Stack stack = settings.linear_solver.stack.value_or(
      has_epetra && rough_knot_count(settings.decomposition) <= limits::short_indices
          ? Settings::Stack::epetra
          : Settings::Stack::tpetra);
  if (stack == Settings::Stack::epetra && !has_epetra)
    throw InputError("Linear solver/Stack: this build has no Epetra; use auto or tpetra");
  return stack;
}

const Stack &stack_of([[maybe_unused]] const Settings &settings)
{
  if constexpr (has_epetra)
    if (chosen_stack(settings) == Settings::Stack::epetra)
      return epetra_stack();
  return tpetra_stack();
}
} // namespace PDDSparse::internal
