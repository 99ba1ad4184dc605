// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What happens to paths that a back end failed to run.

#include <pddsparse/exceptions.h>
#include <pddsparse/trajectory/backend.h>

namespace PDDSparse::internal
{
/// Runs `job` on the SIMD kernel, and if that throws or its result is not sound, on the scalar one.
/// A job is a pure function, so the result is what the first attempt should have given. Throws
/// RunError if both fail.
template <typename Job, typename IsSound>
auto repeat_on_host(const Job &job, const IsSound &is_sound)
{
  std::string failure;
  for (const auto make_backend : {trajectory::make_simd_backend, trajectory::make_scalar_backend})
    try
    {
      if (auto result = job(*make_backend()); is_sound(result))
        return result;
      failure = "its paths overflow: the data vary too much for single precision; set Rows = "
                "deterministic";
    }
    catch (const std::exception &error)
    {
      failure = error.what();
    }
  throw RunError("a job failed three times: " + failure + "; try Method/Rows = deterministic");
}
} // namespace PDDSparse::internal
