// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/gpu/choice.h>
#include <pddsparse/solver/backend_choice.h>

namespace PDDSparse::internal
{
ChosenBackend choose_backend(const std::optional<Settings::Backend> &wanted, const int rank_on_node)
try
{
  if (wanted == Settings::Backend::scalar)
    return {trajectory::make_scalar_backend(), *wanted};
  if (wanted == Settings::Backend::simd)
    return {trajectory::make_simd_backend(), *wanted};
  gpu::Choice choice = gpu::choose_backend(gpu::cuda_driver(), rank_on_node, wanted.has_value(),
                                           trajectory::make_simd_backend());
  return {std::move(choice.backend),
          choice.has_gpu ? Settings::Backend::cuda : Settings::Backend::simd};
}
catch (const gpu::NoGpu &error)
{
  throw InputError(text("Execution/Backend: cuda needs a GPU, but ", error.what(),
                        "; auto and simd do without one"));
}
catch (const gpu::DeviceError &error)
{
  throw RunError(text("Execution/Backend: ", error.what(), "; auto and simd do without the GPU"));
}

ChosenBackend choose_backend(const std::optional<Settings::Backend> &wanted, const Team &team)
{
  ChosenBackend chosen{};
  team.collectively([&] { chosen = choose_backend(wanted, team.rank_on_node()); });
  if (!wanted && team.any(chosen.kind != Settings::Backend::cuda))
    chosen.kind = Settings::Backend::simd;
  return chosen;
}

void add_warning_of_backend(const Team &team, trajectory::Backend &backend, Summary &summary)
{
  const std::string own = backend.take_warning();
  if (const double n_ranks = team.sum(own.empty() ? 0 : 1); n_ranks > 0)
    summary.warnings.push_back(text(
        "Execution/Backend: ",
        team.n_ranks() > 1 ? text("on ", count_text(n_ranks), " of ", team.n_ranks(), " ranks, ")
                           : "",
        team.text_of_largest(own.empty() ? 0 : 1, own)));
}
} // namespace PDDSparse::internal
