// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/cubes/tensor_element.h>
#include <pddsparse/space/roughness.h>

namespace PDDSparse::internal::space
{
namespace
{
/// The last two are those that the answer lacks.
constexpr int n_high_modes = 4;

/// For each cell, rows that give its highest Legendre coefficients.
Matrix high_modes_of(const AxisSpace &space, const Matrix &to_modes)
{
  Matrix result(n_high_modes * space.n_cells(), space.size());
  for_each_index({}, {std::min(n_high_modes, space.degree), space.degree + 1, space.n_cells()},
                 [&](const Index3 &i)
                 {
                   result(n_high_modes * i[2] + i[0], space.degree * i[2] + i[1]) =
                       to_modes(space.degree - i[0], i[1]);
                 });
  return result;
}

std::vector<Roughness::Strip> strips_along(const int axis, const TensorElement &element,
                                           const Vector &dofs, const Matrix &to_modes,
                                           const Exclusions &exclusions)
{
  const AxisSpace &space = *element.axes[axis];
  const Vector modes = times_along(axis, high_modes_of(space, to_modes), dofs, element.n_nodes);
  const std::array<Vector, 3> coordinates = element.node_coordinates();
  Index3 n = element.n_nodes;
  n[axis] = n_high_modes * space.n_cells();
  Index3 n_lines = n;
  n_lines[axis] = space.n_cells();
  std::vector<Roughness::Strip> strips(space.n_cells());
  for_each_index({}, n_lines,
                 [&](Index3 index)
                 {
                   const int cell = index[axis];
                   const double width = space.lines[cell + 1] - space.lines[cell];
                   Point3 point = {coordinates[0][index[0]], coordinates[1][index[1]],
                                   coordinates[2][index[2]]};
                   point[axis] = element.box.lower[axis] + space.lines[cell] + width / 2;
                   const double weight = exclusions.empty() ? 1 : exclusions.weight(point, width);
                   index[axis] *= n_high_modes;
                   const auto mode = [&](const int k)
                   { return weight * modes[place_in(n, shifted(index, axis, k))]; };
                   Roughness::Strip &strip = strips[cell];
                   strip.size = std::max(strip.size, std::abs(mode(0)) + std::abs(mode(1)));
                   strip.at_ends = {
                       std::max(strip.at_ends[0], std::abs(mode(0) - mode(1) + mode(2) - mode(3))),
                       std::max(strip.at_ends[1], std::abs(mode(0) + mode(1) + mode(2) + mode(3)))};
                 });
  return strips;
}
} // namespace

Roughness::Roughness(const Mesh &mesh)
{
  for (int axis = 0; axis < 3; ++axis)
    strips[axis].resize(mesh.lines[axis].size() - 1);
}

Roughness::Roughness(const Task &task, const Solution &reference,
                     const std::vector<FaceExponents> &exponents)
  : Roughness(reference.space().grid().mesh)
{
  const Space &space = reference.space();
  const Matrix to_modes = legendre_coefficients(finite_element_nodes(space.degree));
  std::vector<std::array<std::vector<Strip>, 3>> found(space.n_cubes());
  task.team.for_each(found.size(),
                     [&](const std::size_t cube)
                     {
                       for (int axis = 0; axis < 3; ++axis)
                         found[cube][axis] =
                             strips_along(axis, dynamic_cast<const TensorElement &>(space[cube]),
                                          reference.field.dofs[cube], to_modes,
                                          task.exclusions.near(space[cube].box));
                     });
  for (std::size_t cube = 0; cube < found.size(); ++cube)
    for (int axis = 0, face = 0; axis < 3; ++axis, face += 2)
    {
      std::vector<Strip> &own = found[cube][axis];
      own.front().exponents[0] = exponents[cube][face];
      own.back().exponents[1] = exponents[cube][face + 1];
      const int first = interval_at(space.grid().mesh.lines[axis], space[cube].box.lower[axis]);
      for (int cell = 0; cell < static_cast<int>(own.size()); ++cell)
        note(axis, first + cell, own[cell]);
    }
  share(task.team);
}

Roughness::Roughness(const Space &space, const Estimate &estimate) : Roughness(space.grid().mesh)
{
  // The bound of most cubes is only a share of the largest.
  constexpr double share_that_counts = 0.26;
  const double least = share_that_counts * estimate.bound.largest(space.team());
  for (std::size_t cube = 0; cube < space.n_cubes(); ++cube)
  {
    const Box3 &box = space[cube].box;
    const FaceExponents &exponents = estimate.exponents[cube];
    const double widest = std::max({box.width(0), box.width(1), box.width(2)});
    for (int axis = 0, face = 0; axis < 3 && estimate.bound.by_cube[cube] > least;
         ++axis, face += 2)
      if (const Point ends = {exponents[face], exponents[face + 1]};
          box.width(axis) > 0.4 * widest || ends != Point{1, 1})
        note(axis, space.grid().cubes()[cube][axis], {estimate.bound.by_cube[cube], {0, 0}, ends});
  }
  share(space.team());
}

void Roughness::note(const int axis, const int strip, const Strip &found)
{
  Strip &own = strips[axis].at(strip);
  own.size = std::max(own.size, found.size);
  for (int end = 0; end < 2; ++end)
  {
    own.at_ends[end] = std::max(own.at_ends[end], found.at_ends[end]);
    own.exponents[end] = std::min(own.exponents[end], found.exponents[end]);
  }
}

void Roughness::share(const Team &team)
{
  Vector all;
  for (const std::vector<Strip> &along : strips)
    for (const Strip &strip : along)
      all.insert(all.end(), {strip.size, strip.at_ends[0], strip.at_ends[1], -strip.exponents[0],
                             -strip.exponents[1]});
  all = team.max(std::move(all));
  const double *next = all.data();
  for (std::vector<Strip> &along : strips)
    for (Strip &strip : along)
    {
      strip = {next[0], {next[1], next[2]}, {-next[3], -next[4]}};
      next += 5;
    }
}

void Roughness::include(const double factor, const Roughness &other)
{
  for (int axis = 0; axis < 3; ++axis)
  {
    strips[axis].resize(std::max(strips[axis].size(), other.strips[axis].size()));
    for (int k = 0; k < static_cast<int>(other.strips[axis].size()); ++k)
    {
      const Strip &strip = other.strips[axis][k];
      note(axis, k, {factor * strip.size, moved(Point{}, factor, strip.at_ends), strip.exponents});
    }
  }
}

double Roughness::largest() const
{
  double result = 0;
  for (const std::vector<Strip> &along : strips)
    for (const Strip &strip : along)
      result = std::max(result, strip.size);
  return result;
}
} // namespace PDDSparse::internal::space
