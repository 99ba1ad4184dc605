// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/subdomain/solution.h>

namespace PDDSparse::internal
{
Matrix Solution::values(const int square, const Vector &x, const Vector &y) const
{
  const Square &place = partition->squares()[square];
  return product(product(mesh.interpolation(0, place[0], x), nodal_values[square]),
                 mesh.interpolation(1, place[1], y), Transpose::second);
}

double Solution::value(const int square, const Point &point) const
{
  const Square &place = partition->squares()[square];
  const auto fraction = [&](const int axis)
  { return std::clamp(mesh.grid().in_sides(axis, point[axis]) - place[axis], 0., 1.); };
  return values(square, {fraction(0)}, {fraction(1)})(0, 0);
}

Vector Solution::values(const std::vector<Point> &points) const
{
  const Team &team = partition->team();
  Vector result(points.size(), 0.);
  team.on_threads(points.size(),
                  [&](const std::size_t i)
                  {
                    const Square square = mesh.grid().square_at(points[i]);
                    if (partition->owner(square) == team.rank())
                      result[i] = value(partition->index_of(square), points[i]);
                  });
  return team.sum(result);
}

double Solution::integral() const
{
  const Quadrature &gauss = mesh.element().quadrature();
  const Vector cell_weights =
      product(mesh.element().basis().values(gauss.points), gauss.weights, Transpose::first);
  const auto weights = [&](const int axis, const int strip)
  {
    const Vector &cuts = mesh.cuts(axis, strip);
    Vector result(mesh.n_nodes(axis, strip), 0.);
    for (int cell = 0; cell < mesh.n_cells(axis, strip); ++cell)
      for (int k = 0; k <= mesh.degree(); ++k)
        result[cell * mesh.degree() + k] +=
            mesh.grid().side(axis) * (cuts[cell + 1] - cuts[cell]) * cell_weights[k];
    return result;
  };
  double sum = 0;
  for (std::size_t i = 0; i < partition->n_owned(); ++i)
  {
    const Square &square = partition->squares()[i];
    sum += product(Matrix(weights(0, square[0])), product(nodal_values[i], weights(1, square[1])),
                   Transpose::first)[0];
  }
  return partition->team().sum(sum);
}
} // namespace PDDSparse::internal
