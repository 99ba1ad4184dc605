// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/cubes/tensor_element.h>

#include <numeric>

namespace PDDSparse::internal::space
{
namespace
{
/// Which of a sampling's matrices an entry of a jet has along an axis.
int order_along(const int entry, const int axis)
{
  return entry == axis + 1 ? 1 : 0;
}

void add_or_take(Vector more, Vector &sum)
{
  if (sum.empty())
    sum = std::move(more);
  else
    add_by_blas(1, more, sum);
}
} // namespace

TensorElement::TensorElement(const Grid &grid, const Index3 &cube, Axes given)
  : axes(std::move(given)), n_nodes{axes[0]->size(), axes[1]->size(), axes[2]->size()}
{
  box = grid.mesh.box_of(cube);
  degree = axes[0]->degree;
  n_dofs = size_of(n_nodes);
  const int material = grid.model.body.material_at(box.centre());
  pieces = {{Piece::volume, material}};
  for (int face = 0; face < n_faces; ++face)
    if (sides[face] = grid.side_of(cube, face); sides[face].kind != Side::shared)
    {
      const Vector &widths = axes[face / 2]->widths;
      pieces.push_back({sides[face].kind == Side::flux ? Piece::flux_wall : Piece::held_wall,
                        material, sides[face].id, 0, face % 2 == 1 ? widths.back() : widths.front(),
                        face});
      const std::shared_ptr<const Rule> own =
          TensorElement::rule(static_cast<int>(pieces.size()) - 1);
      std::vector<Point3> points = own->points;
      points.push_back(face_of(box, face).centre());
      const std::vector<Point3> normals(points.size(), outward_normal(face));
      grid.model.is_flux_wall({points, 0, nullptr, sides[face].id, &normals});
    }
  add_node_groups(grid, cube);
}

void TensorElement::add_node_groups(const Grid &grid, const Index3 &cube)
{
  for_each_index({}, {3, 3, 3},
                 [&](const Index3 &place)
                 {
                   const auto [first, end] = nodes_at(place, n_nodes);
                   bool is_inner = true;
                   for (int axis = 0; axis < 3; ++axis)
                     is_inner = is_inner && (place[axis] == 1 ||
                                             sides[2 * axis + place[axis] / 2].kind == Side::flux);
                   if (is_inner)
                     return;
                   if (NodeGroup group{Entity::of(cube, place), 0, places_in(n_nodes, first, end)};
                       !group.dofs.empty())
                     (grid.is_held(group.entity) ? held : knots).push_back(std::move(group));
                 });
  list_dofs();
}

TensorElement::Samplings TensorElement::samplings_of(const int piece) const
{
  Samplings result = {&axes[0]->gauss, &axes[1]->gauss, &axes[2]->gauss};
  if (const int face = pieces.at(piece).face; face >= 0)
    result[face / 2] = &axes[face / 2]->at_ends[face % 2];
  return result;
}

Vector TensorElement::weights(const int piece) const
{
  const Samplings own = samplings_of(piece);
  return outer_product(own[0]->weights, own[1]->weights, own[2]->weights);
}

std::shared_ptr<const Rule> TensorElement::rule(const int piece) const
{
  const int face = pieces.at(piece).face;
  std::array<Vector, 3> coordinates;
  for (int axis = 0; axis < 3; ++axis)
    for (const double place : samplings_of(piece)[axis]->points)
      coordinates[axis].push_back(face == 2 * axis + 1 ? box.upper[axis] : box.lower[axis] + place);
  auto result = std::make_shared<Rule>(Rule{lattice_of(coordinates), weights(piece), {}});
  if (face >= 0)
    result->normals.assign(result->points.size(), outward_normal(face));
  return result;
}

std::array<Vector, 3> TensorElement::node_coordinates() const
{
  std::array<Vector, 3> coordinates;
  for (int axis = 0; axis < 3; ++axis)
  {
    for (const double place : axes[axis]->nodes)
      coordinates[axis].push_back(box.lower[axis] + place);
    coordinates[axis].back() = box.upper[axis];
  }
  return coordinates;
}

Jet TensorElement::jet_of(const Samplings &samplings, const int first_axis, Vector dofs,
                          const int wanted) const
{
  PDDSPARSE_ASSERT(has_size(dofs, n_dofs));
  // The gradient in a good conductor keeps its digits, whatever the level of u.
  const double level = dofs[n_dofs / 2];
  for (double &entry : dofs)
    entry -= level;
  Jet jet = {std::move(dofs), {}, {}, {}};
  Index3 n = n_nodes;
  for (int step = 0; step < 3; ++step)
  {
    const int axis = (first_axis + step) % 3;
    const auto &[values, slopes] = samplings[axis]->matrices;
    for (int entry = 1; entry < 4; ++entry)
      if (!jet[entry].empty())
        jet[entry] = times_along(axis, values, jet[entry], n);
    if ((wanted & gradient) != 0)
      jet[axis + 1] = times_along(axis, slopes, jet[0], n);
    jet[0] = step < 2 || wanted != gradient ? times_along(axis, values, jet[0], n) : Vector();
    n[axis] = values.n_rows();
  }
  for (double &entry : jet[0])
    entry += level;
  return jet;
}

Jet TensorElement::at_points(const int piece, const Vector &dofs, const int wanted) const
{
  // A wall's one row comes first, which leaves least work for the others.
  return jet_of(samplings_of(piece), std::max(0, pieces[piece].face / 2), dofs, wanted);
}

Jet TensorElement::on_lattice(const int /*piece*/, const Vector &dofs,
                              const std::array<Vector, 3> &coordinates) const
{
  std::array<AxisSampling, 3> own;
  for (int axis = 0; axis < 3; ++axis)
  {
    Vector places = coordinates[axis];
    for (double &place : places)
      place -= box.lower[axis];
    own[axis] = axes[axis]->at(places);
  }
  const auto fewest = std::min_element(own.begin(), own.end(),
                                       [](const AxisSampling &a, const AxisSampling &b)
                                       { return a.size() < b.size(); });
  return jet_of({own.data(), &own[1], &own[2]}, static_cast<int>(fewest - own.begin()), dofs,
                value | gradient);
}

void TensorElement::add_tested(const int piece, Jet weighted, Vector &result) const
{
  const Samplings own = samplings_of(piece);
  Index3 n = {own[0]->size(), own[1]->size(), own[2]->size()};
  for (int step = 2; step >= 0; --step)
  {
    const int axis = (std::max(0, pieces[piece].face / 2) + step) % 3;
    for (int entry = 0; entry < 4; ++entry)
      if (!weighted[entry].empty())
        weighted[entry] =
            times_along(axis, own[axis]->transposes[order_along(entry, axis)], weighted[entry], n);
    if (!weighted[axis + 1].empty())
      add_or_take(std::exchange(weighted[axis + 1], {}), weighted[0]);
    n[axis] = n_nodes[axis];
  }
  if (!weighted[0].empty())
    add_by_blas(1, weighted[0], result);
}

Vector TensorElement::diagonal(const int piece, const std::vector<Term> &terms) const
{
  const Samplings own = samplings_of(piece);
  Vector result(n_dofs, 0.);
  for (const Term &term : terms)
  {
    std::array<Matrix, 3> squares;
    for (int axis = 0; axis < 3; ++axis)
      squares[axis] = entrywise_product(own[axis]->transposes[order_along(term.test, axis)],
                                        own[axis]->transposes[order_along(term.trial, axis)]);
    add(1, times_along_each({squares.data(), &squares[1], &squares[2]}, term.factors), result);
  }
  return result;
}

std::vector<int> TensorElement::points_of(const int piece, const Index3 &cell) const
{
  const Samplings own = samplings_of(piece);
  const int face = pieces[piece].face;
  if (face >= 0 && cell[face / 2] != (face % 2 == 1 ? axes[face / 2]->n_cells() - 1 : 0))
    return {};
  Index3 first{};
  Index3 end{};
  for (int axis = 0; axis < 3; ++axis)
  {
    const bool is_across = face >= 0 && face / 2 == axis;
    first[axis] = is_across ? 0 : cell[axis] * axes[axis]->n_points_in_cell();
    end[axis] = first[axis] + (is_across ? 1 : axes[axis]->n_points_in_cell());
  }
  return places_in({own[0]->size(), own[1]->size(), own[2]->size()}, first, end);
}

void TensorElement::add_cell_term(const int piece, const Term &term, const Index3 &cell,
                                  Vector &by_pairs) const
{
  const std::vector<int> points = points_of(piece, cell);
  if (points.empty())
    return;
  const int n = degree + 1;
  std::array<Matrix, 3> pairs;
  for (int axis = 0; axis < 3; ++axis)
  {
    const AxisSampling &own = *samplings_of(piece)[axis];
    const int n_points = std::min(own.size(), axes[axis]->n_points_in_cell());
    const int first_point = own.size() == 1 ? 0 : cell[axis] * n_points;
    const Matrix test = own.matrices[order_along(term.test, axis)].block(
        first_point, cell[axis] * degree, n_points, n);
    const Matrix trial = own.matrices[order_along(term.trial, axis)].block(
        first_point, cell[axis] * degree, n_points, n);
    pairs[axis] = Matrix(n * n, n_points);
    for_each_index({}, {n, n, n_points},
                   [&](const Index3 &i)
                   { pairs[axis](i[0] + n * i[1], i[2]) = test(i[2], i[0]) * trial(i[2], i[1]); });
  }
  add_or_take(
      times_along_each({pairs.data(), &pairs[1], &pairs[2]}, gathered(term.factors, points)),
      by_pairs);
}

std::vector<DenseBlock> TensorElement::matrices(const Form &form) const
{
  const int n = degree + 1;
  std::vector<DenseBlock> blocks;
  for_each_index(
      {}, {axes[0]->n_cells(), axes[1]->n_cells(), axes[2]->n_cells()},
      [&](const Index3 &cell)
      {
        // By a pair of nodes along each axis.
        Vector by_pairs;
        for (int piece = 0; piece < static_cast<int>(pieces.size()); ++piece)
          for (const Term &term : form[piece])
            add_cell_term(piece, term, cell, by_pairs);
        const Index3 first = {cell[0] * degree, cell[1] * degree, cell[2] * degree};
        DenseBlock &block = blocks.emplace_back(
            DenseBlock{places_in(n_nodes, first, {first[0] + n, first[1] + n, first[2] + n}),
                       Matrix(n * n * n, n * n * n)});
        double *entry = block.matrix.column_data(0);
        for_each_index(
            {}, {n, n, by_pairs.empty() ? 0 : n},
            [&](const Index3 &trial)
            {
              for_each_index(
                  {}, {n, n, n},
                  [&](const Index3 &test)
                  {
                    *entry++ = by_pairs[place_in(
                        {n * n, n * n, n * n},
                        {test[0] + n * trial[0], test[1] + n * trial[1], test[2] + n * trial[2]})];
                  });
            });
      });
  return blocks;
}

Vector TensorElement::projected(const int piece, const Vector &values) const
{
  const int face = pieces.at(piece).face;
  PDDSPARSE_ASSERT(face >= 0);
  std::array<const Matrix *, 3> own = {&axes[0]->projection, &axes[1]->projection,
                                       &axes[2]->projection};
  own[face / 2] = axes[face / 2]->at_ends[face % 2].transposes.data();
  return times_along_each(own, values);
}

Rule TensorElement::nodes_of(const NodeGroup &group) const
{
  const std::array<Vector, 3> coordinates = node_coordinates();
  Rule result;
  for (const int dof : group.dofs)
  {
    const Index3 node = index_at(n_nodes, dof);
    double weight = 1;
    for (int axis = 0; axis < 3; ++axis)
      weight *= group.entity.extends_along(axis) ? axes[axis]->widths[node[axis]] : 1;
    result.points.push_back(
        {coordinates[0][node[0]], coordinates[1][node[1]], coordinates[2][node[2]]});
    result.weights.push_back(weight);
  }
  return result;
}

std::vector<Point3> TensorElement::outward_areas() const
{
  std::vector<Point3> result(knot_dofs.size());
  for (int face = 0; face < n_faces; ++face)
    if (sides[face].kind == Side::shared)
    {
      std::array<Vector, 3> widths = {axes[0]->widths, axes[1]->widths, axes[2]->widths};
      widths[face / 2] = axes[face / 2]->at_ends[face % 2].matrices[0].values();
      const Vector areas = outer_product(widths[0], widths[1], widths[2]);
      for (std::size_t k = 0; k < result.size(); ++k)
        result[k] = moved(result[k], areas[knot_dofs[k]], outward_normal(face));
    }
  return result;
}

Vector TensorElement::raised_from(const Element &lower, const Vector &dofs) const
{
  return lower.on_lattice(0, dofs, node_coordinates())[0];
}

std::vector<std::uint64_t> TensorElement::signature() const
{
  std::vector<std::uint64_t> result = {static_cast<std::uint64_t>(pieces[0].material)};
  for (const std::shared_ptr<const AxisSpace> &axis : axes)
    result.push_back(reinterpret_cast<std::uintptr_t>(axis.get()));
  for (const Side &side : sides)
    result.insert(result.end(),
                  {static_cast<std::uint64_t>(side.kind), static_cast<std::uint64_t>(side.id)});
  for (const NodeGroup &group : held)
    result.push_back(group.dofs[0]);
  return result;
}
} // namespace PDDSparse::internal::space
