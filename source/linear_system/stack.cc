// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/exceptions.h>
#include <pddsparse/linear_system/stack.h>
#include <pddsparse/settings/keys.h>

namespace PDDSparse::internal
{
constexpr bool has_epetra = PDDSPARSE_WITH_EPETRA;

Settings::Stack chosen_stack(const Settings &settings)
{
  const Settings::Stack stack = settings.linear_solver.stack.value_or(
      has_epetra && rough_knot_count(settings.decomposition) <= limits::epetra_unknowns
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
