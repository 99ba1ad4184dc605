// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/deal_ii_versions.h>
#include <pddsparse/base/limits.h>
#include <pddsparse/base/text.h>
#include <pddsparse/one_pass/one_pass.h>
#include <pddsparse/preconditioner.h>
#include <pddsparse/preconditioner/matrix_preconditioner.h>
#include <pddsparse/preconditioner/user_grid.h>
#include <pddsparse/solver/adapters.h>

namespace PDDSparse
{
namespace internal
{
namespace
{
template <typename Data>
void check_options(const Data &data)
{
  if (data.cells_per_side == 0U || data.threads == 0U)
    throw InputError(
        "Preconditioner::AdditionalData: cells_per_side and threads must be at least 1, or empty");
  if (data.paths && (*data.paths < 2 || *data.paths > limits::paths))
    throw InputError(
        text("Preconditioner::AdditionalData: paths must be from 2 to ", limits::paths));
}

NodeRow on_nodes(const UserGrid &grid, const dealii::types::global_dof_index dof,
                 const MatrixRow &entries)
{
  NodeRow row{grid.node_of(dof).value(), {}, {}};
  const auto refuse = [&](const std::string &fault)
  { throw InputError(text("Preconditioner::initialize: row ", dof, " of the matrix ", fault)); };
  // The nodes that share a cell with it.
  const int degree = grid.degree();
  const Node first = {(row.node[0] - 1) / degree * degree, (row.node[1] - 1) / degree * degree};
  const Node last = {(row.node[0] / degree + 1) * degree, (row.node[1] / degree + 1) * degree};

  row.columns.reserve(entries.size());
  row.values.reserve(entries.size());
  bool has_diagonal = false;
  for (const auto &[column, value] : entries)
  {
    if (value == 0)
      continue;
    if (!std::isfinite(value))
      refuse("has an entry that is not finite");
    const std::optional<Node> node = grid.node_of(column);
    if (!node || (*node)[0] < first[0] || (*node)[0] > last[0] || (*node)[1] < first[1] ||
        (*node)[1] > last[1])
      refuse(text("has an entry in column ", column,
                  ", with which it shares no cell. Constraints may only hold nodes at values; "
                  "periodic ones are not taken"));
    has_diagonal = has_diagonal || column == dof;
    row.columns.push_back(*node);
    row.values.push_back(value);
  }
  if (!has_diagonal)
    refuse("has a zero on the diagonal; assemble and compress it first");
  return row;
}
} // namespace
} // namespace internal

template <int dim>
void Preconditioner<dim>::set_up(const dealii::DoFHandler<dim> &dof_handler,
                                 const std::array<std::uint64_t, 2> &shape,
                                 const RowReader &read_row, const Functions<dim> &coefficients,
                                 const AdditionalData &data)
{
  using namespace internal;
  clear();
  if (!dealii::Utilities::MPI::job_supports_mpi())
    throw InputError("Preconditioner::initialize: MPI has not been started; make a "
                     "dealii::Utilities::MPI::MPI_InitFinalize first in main()");
  check_options(data);
  if (!coefficients.materials.empty())
    throw InputError("Preconditioner::initialize: it takes no Functions::materials; give their "
                     "coefficients as Functions::diffusion, drift and reaction");
  const auto team =
      std::make_shared<const Team>(communicator_of(dof_handler.get_triangulation()), data.threads);
  const UserGrid grid(dof_handler, *team);
  if (shape[0] != dof_handler.n_dofs() || shape[1] != shape[0])
    throw InputError(text("Preconditioner::initialize: the matrix is ", shape[0], " x ", shape[1],
                          ", and the DoFHandler has ", dof_handler.n_dofs(),
                          " degrees of freedom"));

  UserSystem system{grid.degree(), grid.lines(), grid.boundary_ids(), {}, fields_of(coefficients)};
  std::vector<dealii::types::global_dof_index> owned;
  team->collectively(
      [&]
      {
        MatrixRow entries;
        for (const dealii::types::global_dof_index dof : dof_handler.locally_owned_dofs())
        {
          entries.clear();
          read_row(owned.emplace_back(dof), entries);
          system.rows.push_back(on_nodes(grid, dof, entries));
        }
      });
  implementation = std::make_shared<const MatrixPreconditioner>(
      team, std::move(system),
      MatrixPreconditioner::AdditionalData{data.cells_per_side, data.paths.value_or(usual_paths),
                                           data.seed});
  n_dofs = shape[0];
  owned_dofs = std::move(owned);
}

template <int dim>
void Preconditioner<dim>::check_size(const std::uint64_t size) const
{
  if (!implementation)
    throw RunError("Preconditioner::vmult: call initialize first");
  if (size != n_dofs)
    throw InputError(internal::text("Preconditioner::vmult: the vector has ", size,
                                    " entries, and the matrix had ", n_dofs, " rows"));
}

template <int dim>
std::vector<double> Preconditioner<dim>::apply(const std::vector<double> &owned_values) const
{
  PDDSPARSE_ASSERT(implementation && owned_values.size() == owned_dofs.size());
  return implementation->apply(owned_values);
}

template class Preconditioner<2>;
} // namespace PDDSparse
