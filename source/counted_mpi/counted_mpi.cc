// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/traffic.h>

#include <mpi.h>

// Counts through MPI's profiling interface, so that what Trilinos and p4est send is counted too.
// Only one thread of a rank communicates.
namespace
{
PDDSparse::internal::Traffic traffic;

void count(std::uint64_t &calls, const int n_items, MPI_Datatype type)
{
  int size = 0;
  if (n_items > 0 && type != MPI_DATATYPE_NULL)
    PMPI_Type_size(type, &size);
  ++calls;
  traffic.bytes += static_cast<std::uint64_t>(n_items) * size;
}
} // namespace

PDDSparse::internal::Traffic PDDSparse::internal::counted_traffic()
{
  return traffic;
}

#define PDDSPARSE_COUNT(name, kind, n_items, parameters, arguments)                                \
  extern "C" int MPI_##name parameters                                                             \
  {                                                                                                \
    count(traffic.kind, n_items, type);                                                            \
    return PMPI_##name arguments;                                                                  \
  }

#define PDDSPARSE_COUNT_SEND(name)                                                                 \
  PDDSPARSE_COUNT(name, messages, n,                                                               \
                  (const void *data, int n, MPI_Datatype type, int to, int tag, MPI_Comm ranks),   \
                  (data, n, type, to, tag, ranks))

#define PDDSPARSE_COUNT_START(name)                                                                \
  PDDSPARSE_COUNT(name, messages, n,                                                               \
                  (const void *data, int n, MPI_Datatype type, int to, int tag, MPI_Comm ranks,    \
                   MPI_Request *request),                                                          \
                  (data, n, type, to, tag, ranks, request))

#define PDDSPARSE_COUNT_REDUCTION(name)                                                            \
  PDDSPARSE_COUNT(                                                                                 \
      name, collectives, n,                                                                        \
      (const void *in, void *out, int n, MPI_Datatype type, MPI_Op operation, MPI_Comm ranks),     \
      (in, out, n, type, operation, ranks))

#define PDDSPARSE_COUNT_EXCHANGE(name)                                                             \
  PDDSPARSE_COUNT(name, collectives, n,                                                            \
                  (const void *in, int n, MPI_Datatype type, void *out, int n_out,                 \
                   MPI_Datatype out_type, MPI_Comm ranks),                                         \
                  (in, n, type, out, n_out, out_type, ranks))

// clang-format off
PDDSPARSE_COUNT_SEND(Send)
PDDSPARSE_COUNT_SEND(Rsend)
PDDSPARSE_COUNT_SEND(Ssend)
PDDSPARSE_COUNT_START(Isend)
PDDSPARSE_COUNT_START(Issend)
PDDSPARSE_COUNT_REDUCTION(Allreduce)
PDDSPARSE_COUNT_REDUCTION(Scan)
PDDSPARSE_COUNT_REDUCTION(Exscan)
PDDSPARSE_COUNT_REDUCTION(Reduce_scatter_block)
PDDSPARSE_COUNT_EXCHANGE(Allgather)
PDDSPARSE_COUNT_EXCHANGE(Alltoall)
PDDSPARSE_COUNT(Bcast, collectives, n,
  (void *data, int n, MPI_Datatype type, int root, MPI_Comm ranks), (data, n, type, root, ranks))
PDDSPARSE_COUNT(Reduce, collectives, n,
  (const void *in, void *out, int n, MPI_Datatype type, MPI_Op operation, int root, MPI_Comm ranks),
  (in, out, n, type, operation, root, ranks))
PDDSPARSE_COUNT(Reduce_scatter, collectives, n[0],
  (const void *in, void *out, const int *n, MPI_Datatype type, MPI_Op operation, MPI_Comm ranks),
  (in, out, n, type, operation, ranks))
PDDSPARSE_COUNT(Allgatherv, collectives, n,
  (const void *in, int n, MPI_Datatype type, void *out, const int *sizes, const int *starts,
   MPI_Datatype out_type, MPI_Comm ranks),
  (in, n, type, out, sizes, starts, out_type, ranks))

extern "C" int MPI_Barrier(MPI_Comm ranks)
{
  ++traffic.collectives;
  return PMPI_Barrier(ranks);
}

extern "C" int MPI_Ibarrier(MPI_Comm ranks, MPI_Request *request)
{
  ++traffic.collectives;
  return PMPI_Ibarrier(ranks, request);
}
// clang-format on
