// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The one place in the C++ that asks which version of deal.II this is.

#include <deal.II/base/config.h>

#include <mpi.h>

namespace PDDSparse::internal
{
template <typename Triangulation>
MPI_Comm communicator_of(const Triangulation &triangulation)
{
#if DEAL_II_VERSION_GTE(9, 7, 0)
  return triangulation.get_mpi_communicator();
#else
  return triangulation.get_communicator();
#endif
}
} // namespace PDDSparse::internal
