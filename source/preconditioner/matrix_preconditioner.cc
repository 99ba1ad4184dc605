// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/geometry/shapes.h>
#include <pddsparse/one_pass/knots.h>
#include <pddsparse/one_pass/rows.h>
#include <pddsparse/preconditioner/matrix_mesh.h>
#include <pddsparse/preconditioner/matrix_preconditioner.h>

namespace PDDSparse::internal
{
namespace
{
/// For each side and each of its faces, how many of the face's nodes are not held. Collective.
std::array<Vector, n_sides> free_nodes_of_faces(const Team &team, const UserSystem &system)
{
  std::array<Vector, n_sides> counts;
  for (int side = 0; side < n_sides; ++side)
  {
    const int axis = axis_of_side(side);
    const int wall = is_upper_side(side)
                         ? system.degree * (static_cast<int>(system.lines[1 - axis].size()) - 1)
                         : 0;
    const auto n_faces = static_cast<int>(system.boundary_ids[side].size());
    counts[side].assign(n_faces, 0.);
    for (const NodeRow &row : system.rows)
      if (row.node[1 - axis] == wall && !row.is_held())
        for (int face = std::max(0, row.node[axis] - 1) / system.degree;
             face <= std::min(row.node[axis] / system.degree, n_faces - 1); ++face)
          ++counts[side][face];
    counts[side] = team.sum(counts[side]);
  }
  return counts;
}

/// An arc for each run of faces of one kind and id.
std::vector<Arc> walls_of(const Team &team, const SquareLayout &layout, const UserSystem &system)
{
  const std::array<Vector, n_sides> n_free = free_nodes_of_faces(team, system);
  std::vector<Arc> arcs;
  for (int side = 0; side < n_sides; ++side)
  {
    const std::vector<int> &ids = system.boundary_ids[side];
    const auto kind_of = [&](const int face)
    { return std::pair(ids[face], n_free[side][face] > 0); };
    const auto end_at = [&](const int line) {
      return point_on_side(layout.grid().box, side, layout.place_of_line(axis_of_side(side), line));
    };
    for (int first = 0, end = 0; first < static_cast<int>(ids.size()); first = end)
    {
      while (end < static_cast<int>(ids.size()) && kind_of(end) == kind_of(first))
        ++end;
      // The domain is on an arc's left.
      const bool ascends = side == 1 || side == 2;
      arcs.emplace_back(
              std::vector<Point>{end_at(ascends ? first : end), end_at(ascends ? end : first)},
              ids[first])
          .is_flux = kind_of(first).second;
    }
  }
  return arcs;
}

/// Those that decide the matrix, at the points of the user's mesh that ours stand for.
GivenFields on_our_grid(const GivenFields &given, const std::shared_ptr<const SquareLayout> &layout)
{
  const auto mapped = [&](Field field)
  {
    for (Component &component : field)
      component.value = [layout, value = component.value](const Point &point, const OnWall &wall)
      { return value(layout->user_point(point), wall); };
    return field;
  };
  GivenFields fields;
  fields.diffusion = mapped(given.diffusion);
  fields.drift = mapped(given.drift);
  fields.reaction = mapped(given.reaction);
  fields.flux_wall.transfer = mapped(given.flux_wall.transfer);
  for (const auto &[id, wall] : given.flux_walls_by_id)
    fields.flux_walls_by_id[id].transfer = mapped(wall.transfer);
  fields.on_meshes = given.on_meshes;
  return fields;
}

/// Of a square that is square in the metric of K at the centre. Collective.
double aspect_of_squares(const Team &team, const UserSystem &system)
{
  const Box box = {{system.lines[0].front(), system.lines[1].front()},
                   {system.lines[0].back(), system.lines[1].back()}};
  const std::unique_ptr<Domain> rectangle = make_rectangle(box);
  system.coefficients.fetch(team, *rectangle, {{box.centre(), box.centre()}});
  SymmetricTensor diffusion{};
  team.collectively(
      [&]
      { diffusion = Equation({}, {}, *rectangle, system.coefficients).diffusion(box.centre()); });
  return std::sqrt(diffusion.xx / diffusion.yy);
}
} // namespace

MatrixPreconditioner::MatrixPreconditioner(std::shared_ptr<const Team> ranks, UserSystem system,
                                           const AdditionalData &data)
  : team(std::move(ranks))
{
  const SerialBlas serial_blas;
  const auto layout = std::make_shared<const SquareLayout>(
      system.lines, system.degree, data.cells_per_side, aspect_of_squares(*team, system));
  pose_problem(layout, system);

  const auto partition = std::make_shared<const Partition>(*domain, layout->grid(), *team);
  const std::size_t n_owned = system.rows.size();
  const auto rows = std::make_shared<const std::vector<SquareRows>>(
      rows_by_square(*layout, *partition, std::move(system.rows)));
  Subdomains::AdditionalData of_squares;
  of_squares.with_neighbours = false;
  discretisation.emplace(std::make_shared<const Subdomains>(
                             *problem,
                             std::make_shared<const MatrixMesh>(layout->mesh(), *partition, rows),
                             partition, of_squares),
                         stack_of({}), *backend);
  note_nodes(*rows, n_owned);
  walk(data);
}

void MatrixPreconditioner::pose_problem(const std::shared_ptr<const SquareLayout> &layout,
                                        const UserSystem &system)
{
  const std::vector<Arc> arcs = walls_of(*team, *layout, system);
  domain = std::make_unique<Domain>(
      arcs, layout->grid().box,
      std::none_of(arcs.begin(), arcs.end(), [](const Arc &arc) { return arc.is_flux; }));
  team->collectively(
      [&]
      {
        problem.emplace(Settings::Problem(), Scope(), *domain, 1,
                        on_our_grid(system.coefficients, layout));
      });

  problem->fetch_band(*team, 1, Equation::n_points_for_reaction);
  if (problem->equation().loose_part(*team))
    throw InputError("Preconditioner::initialize: no wall is held, and the coefficients have "
                     "neither a reaction nor a transfer coefficient, so they describe a singular "
                     "matrix; set the one that yours has");
}

void MatrixPreconditioner::note_nodes(const std::vector<SquareRows> &squares,
                                      const std::size_t n_owned)
{
  std::vector<Halo::Ghost> origins;
  shares.assign(n_owned, 0.);
  for (std::size_t square = 0; square < discretisation->n_squares(); ++square)
  {
    starts.push_back(shares.size());
    origins.insert(origins.end(), squares[square].origins.begin(), squares[square].origins.end());
    shares.insert(shares.end(), squares[square].shares.begin(), squares[square].shares.end());
  }
  to_squares.emplace(*team, n_owned, origins,
                     [](const std::uint64_t index) { return static_cast<int>(index); });
}

void MatrixPreconditioner::walk(const AdditionalData &data)
{
  using namespace one_pass;
  const auto knots = std::make_shared<const Knots>(*discretisation);
  Rows rows(knots->n_owned());
  const WalkReport report = walk_rows(
      *knots, [](const KnotRange &) { return true; },
      {*backend, data.seed, data.paths, steps_before_solving}, rows);
  if (team->any(!report.trapped.empty()))
    knots->solve_patches(report.trapped, rows);
  on_lines.emplace(knots, std::move(rows));
}

const Condensation &MatrixPreconditioner::factors(const std::size_t square) const
{
  return dynamic_cast<const AssembledSubdomain &>(discretisation->subdomains()[square]).factors();
}

Vector MatrixPreconditioner::apply(const Vector &residual) const
{
  const SerialBlas serial_blas;
  Vector values = to_squares->with_ghosts(residual);
  PDDSPARSE_ASSERT(values.size() == shares.size());
  const auto take_shares = [&]
  {
    std::transform(values.begin(), values.end(), shares.begin(), values.begin(),
                   std::multiplies<>());
  };
  const auto nodes_of = [&](const std::size_t square) { return values.data() + starts[square]; };

  // Each square's load moves to its edge.
  take_shares();
  Pieces loads(discretisation->n_squares());
  const Pieces defects = discretisation->for_each(
      Pieces(loads.size()),
      [&](const std::size_t square, const Vector &)
      {
        loads[square] = factors(square).condensed(
            {nodes_of(square), nodes_of(square) + factors(square).n_unknowns()});
        return gathered(factors(square).kept_part(loads[square]), discretisation->nodes(square));
      });

  const SharedUnknowns &knots = discretisation->unknowns();
  const Pieces on_edges = knots.distributed(on_lines->error_of(knots.summed(defects)));

  team->on_threads(loads.size(),
                   [&](const std::size_t square)
                   {
                     Vector trace(factors(square).schur_complement().n_rows(), 0.);
                     add_at(1, on_edges[square], discretisation->nodes(square), trace);
                     const Vector solution = factors(square).solve(std::move(loads[square]), trace);
                     std::copy(solution.begin(), solution.end(), nodes_of(square));
                   });
  take_shares();
  return to_squares->summed_to_owners(std::move(values));
}
} // namespace PDDSparse::internal
