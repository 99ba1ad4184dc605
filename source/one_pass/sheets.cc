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
constexpr double most_thickness_of_plate = 0.1;
/// Up to so many, every rank factorises their matrix. Past that a cycle of multigrid serves.
constexpr double most_direct_sheet_knots = 3e5;

/// In the metric of K: the axis across which a cube is a plate, or -1.
int thin_axis_of(const Box3 &box, const Symmetric &diffusion)
{
  const auto width = [&](const int axis)
  { return box.width(axis % 3) / std::sqrt(diffusion(axis % 3, axis % 3)); };
  for (int axis = 0; axis < 3; ++axis)
    if (width(axis) < most_thickness_of_plate * std::min(width(axis + 1), width(axis + 2)))
      return axis;
  return -1;
}

/// One cube's share of the conductances at its knots. They lead to other knots, to walls, or leak
/// into the cube. The two faces of a plate share all of it, and nothing leaks.
class Conductances
{
public:
  Conductances(const CubeKnots &knots, const std::size_t cube)
    : element(static_cast<const TensorElement &>(knots.linearisation().space()[cube])),
      sketch(knots.sketches.own[cube]), thin_axis(thin_axis_of(element.box, sketch.mean.diffusion))
  {
    const Vector conductivities = knots.system().stiffnesses(cube);
    std::vector<int> knot_at(element.n_dofs, inner_node);
    for (int k = 0; k < static_cast<int>(conductivities.size()); ++k)
      knot_at[element.knot_dofs[k]] = k;
    for (const int dof : element.held_dofs)
      knot_at[dof] = held_node;
    rows.resize(conductivities.size());
    all = leaks = Vector(rows.size(), 0.);
    is_on_face.resize(rows.size());
    for (std::size_t k = 0; k < rows.size(); ++k)
      add_knot(k, conductivities[k] / sketch.mean.conductivity, knot_at);
  }

  /// To other knots.
  std::vector<boost::container::static_vector<std::pair<int, double>, n_faces>> rows;
  Vector all;
  Vector leaks;
  /// The others lie on edges, and have only knots for neighbours.
  std::vector<bool> is_on_face;

private:
  static constexpr int inner_node = -1;
  static constexpr int held_node = -2;

  void add_knot(const std::size_t k, const double local_share, const std::vector<int> &knot_at)
  {
    const Index3 &n = element.n_nodes;
    const int dof = element.knot_dofs[k];
    const Index3 node = index_at(n, dof);
    const bool is_on_plate = thin_axis >= 0 && node[thin_axis] % (n[thin_axis] - 1) == 0;
    Point3 widths{};
    for (int axis = 0; axis < 3; ++axis)
      widths[axis] = is_on_plate && axis == thin_axis ? element.box.width(axis) / 2
                                                      : element.axes[axis]->widths[node[axis]];
    const double volume = widths[0] * widths[1] * widths[2];
    const double share = is_on_plate ? 1 : local_share;
    all[k] = leaks[k] = share * volume * sketch.mean.reaction;

    for (int face = 0; face < n_faces; ++face)
    {
      const int axis = face / 2;
      const double area = volume / widths[axis];
      Index3 next = beyond(node, face);
      if (!is_index(next[axis], n[axis]))
      {
        all[k] += area * std::max(0., sketch.transfers[face]);
        continue;
      }
      const Vector &nodes = element.axes[axis]->nodes;
      const bool leads_in = knot_at[place_in(n, next)] == inner_node;
      is_on_face[k] = is_on_face[k] || leads_in;
      const bool crosses = leads_in && is_on_plate && axis == thin_axis;
      next[axis] = crosses ? n[axis] - 1 - node[axis] : next[axis];
      const int other = knot_at[place_in(n, next)];
      const double conductance = share * area * sketch.mean.diffusion(axis, axis) /
                                 std::abs(nodes[next[axis]] - nodes[node[axis]]);
      if (crosses && other == inner_node)
        all[k] += 1 / (1 / conductance + 1 / (area * std::max(0., sketch.transfers[face])));
      else
        all[k] += conductance;
      if (other >= 0)
        rows[k].emplace_back(other, conductance);
      else if (other == inner_node && !crosses)
        leaks[k] += conductance;
    }
  }

  const TensorElement &element;
  const Sketch &sketch;
  int thin_axis;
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
