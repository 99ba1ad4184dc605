// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/cubes/tensor_element.h>
#include <pddsparse/one_pass/cube_knots.h>

#include <boost/container/static_vector.hpp>

namespace PDDSparse::internal::space
{
namespace
{
/// A knot is in a sheet if less than this share of its conductance leads into the cubes.
constexpr double most_leak_of_sheet = 0.03;
constexpr double share_of_sheet = 0.6;
/// Up to so many, every rank factorises their matrix. Past that a cycle of multigrid serves.
constexpr double most_direct_sheet_knots = 3e5;

/// One cube's share of the conductances at its knots. They lead to other knots, to walls, or leak
/// into the cube.
struct Conductances
{
  static constexpr int inner_node = -1;
  static constexpr int held_node = -2;

  Conductances(const CubeKnots &knots, const std::size_t cube)
  {
    const auto &element = static_cast<const TensorElement &>(knots.linearisation().space()[cube]);
    const SketchCell &mean = knots.sketches.own[cube].mean;
    const Vector conductivities = knots.system().stiffnesses(cube);
    std::vector<int> knot_at(element.n_dofs, inner_node);
    for (int k = 0; k < static_cast<int>(conductivities.size()); ++k)
      knot_at[element.knot_dofs[k]] = k;
    for (const int dof : element.held_dofs)
      knot_at[dof] = held_node;
    rows.resize(conductivities.size());
    all.resize(rows.size());
    leaks.resize(rows.size());
    is_on_face.resize(rows.size());
    const Index3 &n = element.n_nodes;
    for (std::size_t k = 0; k < rows.size(); ++k)
    {
      const int dof = element.knot_dofs[k];
      const Index3 node = {dof % n[0], dof / n[0] % n[1], dof / n[0] / n[1]};
      double volume = 1;
      for (int axis = 0; axis < 3; ++axis)
        volume *= element.axes[axis]->widths[node[axis]];
      const double weight = volume * conductivities[k] / mean.conductivity;
      all[k] = leaks[k] = weight * std::max(0., mean.reaction);
      for (int axis = 0; axis < 3; ++axis)
        for (const int step : {-1, 1})
          if (const Index3 next = shifted(node, axis, step); is_index(next[axis], n[axis]))
          {
            const AxisSpace &along = *element.axes[axis];
            const double conductance = weight * mean.diffusion(axis, axis) /
                                       along.widths[node[axis]] /
                                       std::abs(along.nodes[next[axis]] - along.nodes[node[axis]]);
            all[k] += conductance;
            if (const int other = knot_at[place_in(n, next)]; other == inner_node)
            {
              leaks[k] += conductance;
              is_on_face[k] = true;
            }
            else if (other != held_node)
              rows[k].emplace_back(other, conductance);
          }
          else
          {
            const double transfer = knots.sketches.own[cube].transfers[2 * axis + (step + 1) / 2];
            all[k] += std::max(0., transfer) * volume / element.axes[axis]->widths[node[axis]];
          }
    }
  }

  /// To other knots.
  std::vector<boost::container::static_vector<std::pair<int, double>, n_faces>> rows;
  Vector all;
  Vector leaks;
  /// The others lie on edges, and have only knots for neighbours.
  std::vector<bool> is_on_face;
};

/// Positive at the knots of sheets, for each cube. An edge's knots belong to the sheets beside
/// them.
Pieces sheets_among(const Linearisation &system,
                    const std::vector<std::optional<Conductances>> &of_cubes)
{
  const auto assembled = [&](const auto &value_of)
  {
    return system.unknowns().distributed(
        system.unknowns().summed(system.for_each(Pieces(of_cubes.size()),
                                                 [&](const std::size_t cube, const Vector &)
                                                 {
                                                   Vector values(of_cubes[cube]->all.size());
                                                   for (std::size_t k = 0; k < values.size(); ++k)
                                                     values[k] = value_of(*of_cubes[cube], cube, k);
                                                   return values;
                                                 })));
  };
  const Pieces margins = assembled([](const Conductances &own, std::size_t, const std::size_t k)
                                   { return most_leak_of_sheet * own.all[k] - own.leaks[k]; });
  Pieces found = assembled([&](const Conductances &own, const std::size_t cube, const std::size_t k)
                           { return own.is_on_face[k] && margins[cube][k] > 0 ? 1 : 0; });
  // From faces to edges, and from those to vertices.
  for (int round = 0; round < 2; ++round)
    found = assembled(
        [&](const Conductances &own, const std::size_t cube, const std::size_t k)
        {
          const auto is_found = [&](const std::pair<int, double> &link)
          { return found[cube][link.first] > 0; };
          return found[cube][k] > 0 ||
                         (margins[cube][k] > 0 &&
                          std::any_of(own.rows[k].begin(), own.rows[k].end(), is_found))
                     ? 1
                     : 0;
        });
  return found;
}
} // namespace

DefectSplit CubeKnots::sheets() const
{
  const Linearisation &system = linearisation();
  if (!system.is_continuous())
    return {};
  const SharedUnknowns &shared = system.unknowns();
  std::vector<std::optional<Conductances>> of_cubes(system.n_parts());
  system.team().for_each(of_cubes.size(),
                         [&](const std::size_t cube) { of_cubes[cube].emplace(*this, cube); });
  const Pieces on_cubes = sheets_among(system, of_cubes);
  if (!system.team().any(std::any_of(on_cubes.begin(), on_cubes.end(),
                                     [](const Vector &own) { return largest_magnitude(own) > 0; })))
    return {};

  std::vector<int> numbers(shared.n_local(), -1);
  std::vector<std::uint64_t> ids;
  std::vector<SparseRow> rows;
  std::vector<SparseRow> outflows(numbers.size());
  for (std::size_t cube = 0; cube < of_cubes.size(); ++cube)
  {
    const std::vector<std::uint64_t> own_ids = system.ids(cube);
    const std::vector<int> &indices = shared.indices(cube);
    for (std::size_t k = 0; k < indices.size(); ++k)
      if (on_cubes[cube][k] > 0 && numbers[indices[k]] < 0)
      {
        numbers[indices[k]] = static_cast<int>(ids.size());
        ids.push_back(own_ids[k]);
      }
    rows.resize(ids.size());
    for (std::size_t k = 0; k < indices.size(); ++k)
    {
      const int number = numbers[indices[k]];
      const auto add_entry = [](SparseRow &row, const int column, const double value)
      {
        row.columns.push_back(column);
        row.values.push_back(value);
      };
      if (number >= 0)
      {
        add_entry(rows[number], number, of_cubes[cube]->all[k]);
        add_entry(outflows[indices[k]], number, of_cubes[cube]->leaks[k]);
      }
      for (const auto &[neighbour, conductance] : of_cubes[cube]->rows[k])
        if (const int other = numbers[indices[neighbour]]; other >= 0)
          add_entry(number >= 0 ? rows[number] : outflows[indices[k]], other,
                    number >= 0 ? -conductance : conductance);
    }
  }
  const bool is_small =
      system.team().sum(static_cast<double>(ids.size())) <= most_direct_sheet_knots;
  numbers.resize(shared.n_owned());
  return [&system, numbers, size = ids.size(), outflows = PackedRows(outflows),
          solve = make_coarse_solve(system.stack(), system.owners(), ids, std::move(rows),
                                    is_small ? HUGE_VAL : 0)](Vector &defect)
  {
    Vector load(size, 0.);
    for (std::size_t knot = 0; knot < numbers.size(); ++knot)
      if (numbers[knot] >= 0)
        load[numbers[knot]] = std::exchange(defect[knot], 0);
    const Vector values = solve(load);
    add(1, system.unknowns().halo().summed_to_owners(outflows.times(system.team(), values)),
        defect);
    Vector error(numbers.size());
    std::transform(numbers.begin(), numbers.end(), error.begin(),
                   [&](const int number)
                   { return number >= 0 ? share_of_sheet * values[number] : 0; });
    return error;
  };
}
} // namespace PDDSparse::internal::space
