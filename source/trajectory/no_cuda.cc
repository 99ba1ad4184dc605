// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/trajectory/backend.h>

#include <stdexcept>

namespace PDDSparse::internal::trajectory
{
int n_gpus()
{
  return 0;
}

std::unique_ptr<Backend> make_cuda_backend(int /*device*/)
{
  throw std::runtime_error("this build has no CUDA support");
}
} // namespace PDDSparse::internal::trajectory
