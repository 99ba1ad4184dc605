// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/cubes/fast_inverse.h>

namespace PDDSparse::internal::space
{
namespace
{
/// Of the lowest mode that is not constant: the fourth root of the rounding, since Lagrange
/// multipliers square it.
constexpr double faint_reaction = 1e-4;
} // namespace

AxisModes::AxisModes(const Matrix &stiffness, const Matrix &mass, const double length,
                     const std::array<bool, 2> &is_fixed)
  : length(length)
{
  const int first = is_fixed[0] ? 1 : 0;
  const int n = mass.n_rows() - first - (is_fixed[1] ? 1 : 0);
  PDDSPARSE_ASSERT(n >= 0 && length > 0);
  // This makes it positive definite with free ends.
  const double shift = 1 / (length * length);
  Matrix shifted_stiffness = stiffness.block(first, first, n, n);
  shifted_stiffness.add(shift, mass.block(first, first, n, n));
  const Modes found = modes_of(shifted_stiffness, mass.block(first, first, n, n));
  vectors = Matrix(mass.n_rows(), n);
  for (int j = 0; j < n; ++j)
  {
    std::copy_n(found.vectors.column_data(j), n, vectors.column_data(j) + first);
    values.push_back(std::max(0., found.values[j] - shift));
  }
  transposed = vectors.transposed();
}

FastInverse::FastInverse(std::array<std::shared_ptr<const AxisModes>, 3> given,
                         const Point3 &diffusion, const double reaction)
  : modes(std::move(given))
{
  double least = HUGE_VAL;
  for (int axis = 0; axis < 3; ++axis)
    least = std::min(least, faint_reaction * diffusion[axis] / std::pow(modes[axis]->length, 2));
  for (const double z : modes[2]->values)
    for (const double y : modes[1]->values)
      for (const double x : modes[0]->values)
        inverse_values.push_back(1 / std::max(least, dot(diffusion, {x, y, z}) + reaction));
}

Vector FastInverse::solve(const Vector &load) const
{
  if (inverse_values.empty())
    return Vector(load.size(), 0.);
  Vector amplitudes =
      times_along_each({&modes[0]->transposed, &modes[1]->transposed, &modes[2]->transposed}, load);
  multiply(inverse_values, amplitudes);
  return times_along_each({&modes[0]->vectors, &modes[1]->vectors, &modes[2]->vectors}, amplitudes);
}
} // namespace PDDSparse::internal::space
