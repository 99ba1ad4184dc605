// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/discretisation/grid_choice.h>

namespace PDDSparse::internal
{
namespace
{
/// Along an axis, in the search for a grid whose lines hold every jump. Finer ones cost too much.
constexpr int most_squares_for_jumps = 256;

/// In sides: a jump this close to a line of the grid is on it.
constexpr double on_line = 1e-8;
// The choice of lines that avoid rough data. All were chosen by trial on the examples.
/// In sides: a line further than this from a jump of g does not feel it.
constexpr double enough_clearance = 0.25;
/// Roughness that moves u by less than this share of its size does not count.
constexpr double negligible_roughness = 1e-3;
/// Another count of squares must be this many times easier than the usual one.
constexpr double least_gain = 8;
/// Along an axis, unless the user asks for more.
constexpr double most_for_speed = 64;
constexpr double most_for_even_knots = 32;
/// On average. Each step of a path looks at all the interfaces of its patch.
constexpr double most_junctions_per_square = 20;
/// In sides. A thinner element loses digits to rounding.
constexpr double thickest_sliver = 1e-4;
constexpr int most_tries_past_slivers = 3;

/// The fourth differences of the data along the lattice lines nearest to the grid's lines.
double roughness(const Survey &survey, const int axis, const int n_squares)
{
  const int n_points = survey.lattice().n_points();
  double largest = 0;
  for (const Survey::Samples &samples : survey.varying_data())
    for (int line = 1; line < n_squares; ++line)
      for (int offset = -3; offset < 3; ++offset)
      {
        const int across = std::clamp(line * n_points / n_squares + offset, 0, n_points - 1);
        const auto value = [&](const int along)
        { return axis == 0 ? (*samples.values)(across, along) : (*samples.values)(along, across); };
        for (int k = 2; k < n_points - 2; ++k)
          largest = std::max(largest, samples.influence *
                                          std::abs(value(k - 2) - 4 * value(k - 1) + 6 * value(k) -
                                                   4 * value(k + 1) + value(k + 2)));
      }
  return largest;
}

/// In sides, from the nearest interior line to a jump of g that no line ends on. Along a line that
/// does end on a jump, u is smooth.
double clearance(const Problem &problem, const Box &box, const int axis, const int n_squares)
{
  double least = enough_clearance;
  for (const BoundaryJump &jump : problem.load().boundary_jumps())
  {
    const double sides = (jump.point[axis] - box.lower[axis]) / box.width(axis) * n_squares;
    const double distance = std::abs(sides - std::clamp(std::round(sides), 1., n_squares - 1.));
    least = distance > on_line ? std::min(least, distance) : least;
  }
  return least;
}

/// Along an axis that is `aspect` times as long as the other. A few squares are the fastest for
/// every solver: more cells in each cost no more than more squares, and refine only where they
/// must.
int usual_count(const double aspect, const GridRule rule)
{
  // Oblong squares cost iterations, so a long box that has only two across gets more along it.
  const double count = rule == GridRule::for_speed
                           ? std::min(std::max(4 * std::sqrt(aspect), 2 * aspect), most_for_speed)
                           : std::min(4 * std::sqrt(aspect), most_for_even_knots);
  return static_cast<int>(std::lround(std::max(count, 2.)));
}

/// Whether an interface runs beside one of the lines across `axis`, as one at 0.333333 does by a
/// third.
bool leaves_sliver(const Domain &domain, const Grid &grid, const int axis)
{
  return std::any_of(domain.interfaces().begin(), domain.interfaces().end(),
                     [&](const Arc &arc)
                     {
                       const double sides = grid.in_sides(axis, arc.start()[axis]);
                       const double gap = std::abs(sides - std::round(sides));
                       return arc.start()[axis] == arc.end()[axis] && gap < thickest_sliver &&
                              gap * grid.side(axis) > domain.tolerance() &&
                              grid.is_interior_line(axis, static_cast<int>(std::lround(sides)));
                     });
}

bool covers_enough(const Domain &domain, const Grid &grid)
{
  constexpr int fewest_squares = 9;
  constexpr double most_in_box = 4096;
  int count = 0;
  for (int j = 0; j < grid.n_squares[1] && count < fewest_squares; ++j)
    for (int i = 0; i < grid.n_squares[0]; ++i)
      count += domain.overlaps(grid.box_of({i, j})) ? 1 : 0;
  return count >= fewest_squares || grid.size() > most_in_box;
}
} // namespace

std::optional<Point> stray_jump(const Survey &survey, const Grid &grid, const int axis)
{
  for (const Jump &jump : survey.diffusion_jumps())
    if (const double sides = grid.in_sides(axis, jump.point[axis]);
        jump.axis == axis && std::abs(sides - std::round(sides)) > on_line)
      return jump.point;
  return std::nullopt;
}

Grid grid_of(const Settings::Decomposition &keys, const Box &box)
{
  PDDSPARSE_ASSERT(keys.subdomains && keys.subdomains->size() == 2);
  return {
      box,
      {static_cast<int>(keys.subdomains.value()[0]), static_cast<int>(keys.subdomains.value()[1])}};
}

Grid first_grid(const Settings::Decomposition &keys, const Survey &survey, const GridRule rule)
{
  const Problem &problem = survey.problem();
  Grid grid{problem.domain().bounding_box(), {}};
  if (keys.subdomains)
    return grid_of(keys, grid.box);

  // Squares in the coordinates that make the diffusion isotropic, as far as that stays cheap.
  const SymmetricTensor diffusion = survey.central_diffusion();
  const double aspect =
      grid.box.width(0) / grid.box.width(1) * std::sqrt(diffusion.yy / diffusion.xx);
  const double negligible =
      negligible_roughness * survey.solution_size() / (grid.box.width(0) * grid.box.width(1));
  for (int axis = 0; axis < 2; ++axis)
  {
    const int usual = usual_count(axis == 0 ? aspect : 1 / aspect, rule);
    const auto difficulty = [&](const int n)
    {
      return (roughness(survey, axis, n) + negligible) /
             std::pow(clearance(problem, grid.box, axis, n), 3);
    };
    grid.n_squares[axis] = usual;
    if (!survey.diffusion_jumps().empty())
    {
      for (int n = most_squares_for_jumps; n >= usual; --n)
        grid.n_squares[axis] =
            stray_jump(survey, {grid.box, {n, n}}, axis) ? grid.n_squares[axis] : n;
      continue;
    }
    // On other shapes knots crowd wherever cells do.
    if (rule == GridRule::for_even_knots && problem.domain().is_rectangle())
      for (const int n : {usual + 1, std::max(2, usual - 1), usual + 2, usual + 3})
        if (difficulty(n) < difficulty(grid.n_squares[axis]) / least_gain)
          grid.n_squares[axis] = n;
  }
  // A thin shape leaves most of its box empty.
  while (rule == GridRule::for_speed && survey.diffusion_jumps().empty() &&
         !covers_enough(problem.domain(), grid))
    grid.n_squares = {grid.n_squares[0] * 3 / 2, grid.n_squares[1] * 3 / 2};
  while (static_cast<double>(survey.singular_points().all().size()) >
         most_junctions_per_square * grid.size())
    grid.n_squares = {grid.n_squares[0] * 3 / 2, grid.n_squares[1] * 3 / 2};
  for (int axis = 0; axis < 2; ++axis)
    for (int tries = 0;
         tries < most_tries_past_slivers && leaves_sliver(problem.domain(), grid, axis); ++tries)
      ++grid.n_squares[axis];
  return grid;
}
} // namespace PDDSparse::internal
