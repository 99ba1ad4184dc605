// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/discretisation/blind_spots.h>

namespace PDDSparse::internal
{
namespace
{
/// What a cell at a jump spreads falls off as 1/r. This share of it was chosen by trial.
constexpr double weight_at_jump_radius = 0.2;
/// Keeps rounding from deciding whether a cell is a whole number of lattice intervals wide.
constexpr double count_slack = 1e-9;
/// A lattice point this share of a cell from its side may be beyond a jump that lies on the side.
constexpr double side_margin = 1e-6;
/// An interpolant's error is about its last two modes. One of this many times that is a surprise.
constexpr double error_per_tail = 4;
/// What rounding leaves in the modes, over the size of the values.
constexpr double tail_of_rounding = 1e-12;
// The lattice may have met only the foot of a peak. So a surprise counts from these small shares of
// the target on, in the domain and on its finer sampled boundary.
constexpr double least_effect_inside = 1e-5;
constexpr double least_effect_on_walls = 1e-4;
/// Of u on a flux wall, over its size. It is not round, so that q and alpha u do not cancel.
constexpr double typical_wall_value = 0.77;
/// What a cell inside a well's radius spreads falls off as this power of its reach. It is low for
/// the degrees that are used.
constexpr int power_inside_wells = 8;

double distance_to_jumps(const Problem &problem, const Point &point)
{
  const Box &box = problem.domain().bounding_box();
  double least = HUGE_VAL;
  for (const BoundaryJump &jump : problem.load().boundary_jumps())
    least = std::min(least, std::max(std::abs(point[0] - jump.point[0]) / box.width(0),
                                     std::abs(point[1] - jump.point[1]) / box.width(1)));
  return least / jump_radius;
}

} // namespace

double distance_to_wells(const Problem &problem, const Point &point)
{
  double least = HUGE_VAL;
  for (const PointSource &source : problem.load().point_sources())
    least = std::min(least, distance(point, source.at) / source.radius);
  return least;
}

double distance_to_singularities(const Problem &problem, const Point &point)
{
  return std::min(distance_to_jumps(problem, point), distance_to_wells(problem, point));
}

double weight_near_singularities(const Problem &problem, const Box &cell)
{
  double from_jumps = 0;
  double from_wells = 0;
  for (const Point &corner : {cell.lower, cell.upper, Point{cell.lower[0], cell.upper[1]},
                              Point{cell.upper[0], cell.lower[1]}})
  {
    from_jumps = std::max(from_jumps, distance_to_jumps(problem, corner));
    from_wells = std::max(from_wells, distance_to_wells(problem, corner));
  }
  return (from_jumps > 1 ? 1 : weight_at_jump_radius * from_jumps) *
         (from_wells > 1 ? 1 : std::pow(from_wells, power_inside_wells));
}

BlindSpots::BlindSpots(const Survey &survey, const double target, const int degree, const Seen seen)
  : survey(survey), target(target), points(gauss_rule(degree + 2).points), basis(points),
    to_modes(legendre_values(points, degree + 1))
{
  PDDSPARSE_ASSERT(target > 0);
  for (const Survey::Samples &samples : survey.varying_data())
    if (samples.is_opaque && !(seen == Seen::inherited && samples.is_inherited) &&
        !(seen == Seen::the_operator && samples.term != DataGraph::Term::source))
      data.push_back(&samples);
}

double BlindSpots::n_lattice_points(const Box &cell) const
{
  const Box &whole = survey.problem().domain().bounding_box();
  return Lattice::fine * std::max(cell.width(0) / whole.width(0), cell.width(1) / whole.width(1)) *
         (1 + count_slack);
}

bool BlindSpots::hides_data(const Box &cell) const
{
  return n_lattice_points(cell) >= 1 && !data.empty() &&
         survey.problem().domain().interfaces_in(cell).empty() &&
         std::any_of(data.begin(), data.end(),
                     [&](const Survey::Samples *samples) { return hides(cell, *samples); });
}

bool BlindSpots::hides(const Box &cell, const Survey::Samples &samples) const
{
  std::array<std::vector<int>, 2> indices;
  std::array<Vector, 2> fractions;
  for (int axis = 0; axis < 2; ++axis)
    for (int i = 0; i < Lattice::fine; ++i)
      if (const double fraction =
              (survey.lattice().coordinates(axis)[i] - cell.lower[axis]) / cell.width(axis);
          fraction > side_margin && fraction < 1 - side_margin)
      {
        indices[axis].push_back(i);
        fractions[axis].push_back(fraction);
      }
  const auto n = static_cast<int>(points.size());
  Matrix own(n, n);
  for (int j = 0; j < n; ++j)
    for (int i = 0; i < n; ++i)
      own(i, j) = samples.function({cell.at(0, points[i]), cell.at(1, points[j])});

  const Matrix modes = to_modes.solve(to_modes.solve(own).transposed());
  double tail = tail_of_rounding * largest_magnitude(own.values());
  for (int j = 0; j < n; ++j)
    for (int i = 0; i < n; ++i)
      tail += std::max(i, j) >= n - 2 ? std::abs(modes(i, j)) : 0;

  Matrix mismatch = samples.values->selection(indices[0], indices[1]);
  add_product(-1, product(basis.values(fractions[0]), own), basis.values(fractions[1]), mismatch,
              Transpose::second);
  const Domain &domain = survey.problem().domain();
  const double area_per_point = domain.bounding_box().width(0) * domain.bounding_box().width(1) /
                                (Lattice::fine * Lattice::fine);

  const double least = std::max(error_per_tail * tail, least_effect_inside * target /
                                                           (samples.influence * area_per_point));
  for (int j = 0; j < mismatch.n_columns(); ++j)
    for (int i = 0; i < mismatch.n_rows(); ++i)
      if (std::abs(mismatch(i, j)) > least &&
          domain.contains({cell.at(0, fractions[0][i]), cell.at(1, fractions[1][j])}))
        return true;
  return false;
}

bool BlindSpots::hides_boundary_values(const ArcPiece &piece) const
{
  const double n_samples = n_lattice_points(Box{piece.at(0), piece.at(0)}.including(piece.at(1))) *
                           Load::n_boundary_samples / Lattice::fine;
  if (n_samples < 2 || (survey.uses_ranges() && !survey.problem().load().is_opaque_on(*piece.arc)))
    return false;
  const auto values_at = [&](Vector fractions)
  {
    for (double &fraction : fractions)
    {
      const Point point = piece.at(fraction);
      const OnWall wall = {piece.arc->id(), piece.arc->normal(piece.parameter(fraction))};
      // Of a flux wall, roughly what it does to u.
      fraction = !piece.arc->is_flux ? survey.problem().load().boundary_value(point, wall.id)
                                     : (survey.problem().load().flux(point, wall) +
                                        typical_wall_value * survey.solution_size() *
                                            survey.problem().equation().transfer(point, wall)) *
                                           survey.problem().domain().bounding_box().diameter() /
                                           survey.central_diffusion().smallest_eigenvalue();
    }
    return fractions;
  };
  Vector lattice(static_cast<std::size_t>(n_samples));
  for (std::size_t i = 0; i < lattice.size(); ++i)
    lattice[i] = (static_cast<double>(i) + 0.5) / static_cast<double>(lattice.size());

  const Vector own = values_at(points);
  const Vector modes = to_modes.solve(own);
  Vector mismatch = values_at(lattice);
  add(-1, product(basis.values(lattice), own), mismatch);
  const double tail =
      std::abs(modes.back()) + std::abs(modes[modes.size() - 2]) +
      tail_of_rounding * (largest_magnitude(own) + std::abs(survey.problem().load().offset()));
  return largest_magnitude(mismatch) >
         std::max(error_per_tail * tail, least_effect_on_walls * target);
}
} // namespace PDDSparse::internal
