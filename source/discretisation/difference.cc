// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/discretisation/blind_spots.h>
#include <pddsparse/discretisation/difference.h>
#include <pddsparse/subdomain/cell_tree.h>

namespace PDDSparse::internal
{
namespace
{
// The floors of the error over the size of u: some hundred roundings with nodal elements, and what
// the bases of cut ones lose on top of that. Adding the offset back costs two roundings of it.
constexpr double rounding_of_nodal_elements = 1e-14;
constexpr double rounding_of_cut_elements = 1e-11;
constexpr double rounding_of_offset = 4e-16;
/// Measured on a round inclusion with 5000 elements.
constexpr double rounding_per_contrast = 3e-12;

/// The error over the change that two more degrees make: if they at least halve it, and if the
/// coefficients do not fall at all.
constexpr double least_error_per_change = 2;
constexpr double most_error_per_change = 8;
/// Coefficients within this many times the noise show no rate.
constexpr double noise_margin = 30;
/// Where two more degrees remove less, a junction's own misfit is the larger bound.
constexpr double least_removed_at_junctions = 0.03;
/// Theory has the power 4. These two were fitted to Kellogg's problem, for exponents from 0.05 on.
constexpr double power_per_exponent = 3;
constexpr double margin_at_junctions = 1.4;

/**
 * Near a singularity or in a thin layer the error falls only as a power s of the degree p. The
 * coefficients then fall as the power s + 1, and two more degrees remove the share
 * 1 - (p / (p + 2))^s of the error.
 */
double error_per_change(const std::vector<Vector> &sizes_by_cell, const double noise)
{
  double largest_change = 0;
  double largest_error = 0;
  for (const Vector &sizes : sizes_by_cell)
  {
    const auto p = static_cast<int>(sizes.size()) - 3;
    const double last = sizes[p + 1] + sizes[p + 2];
    if (p < 2 || last <= noise_margin * noise)
      continue;
    const double power =
        std::log((sizes[p - 1] + sizes[p]) / last) / std::log((p + 1.5) / (p - 0.5)) - 1;
    const double removed = 1 - std::pow(p / (p + 2.), power);
    largest_change = std::max(largest_change, last);
    largest_error = std::max(largest_error, last / std::max(removed, 1 / most_error_per_change));
  }
  return std::max(least_error_per_change, largest_change > 0 ? largest_error / largest_change : 0);
}
} // namespace

ErrorMap ErrorMap::zero(const Partition &partition, const std::size_t n_probes)
{
  ErrorMap map{Vector(partition.n_owned(), 0.), {}, Vector(n_probes, 0.)};
  for (std::size_t i = 0; i < partition.n_owned(); ++i)
    map.places.push_back(partition.grid().point(partition.squares()[i], {0.5, 0.5}));
  return map;
}

void ErrorMap::note(const Subdomains &subdomains, const std::size_t square, const Vector &errors,
                    const PointSet &points)
{
  PDDSPARSE_ASSERT(square < by_square.size() && errors.size() == points.size());
  const Partition &partition = subdomains.partition();
  // Cells are split at the place, so rounding must not choose between two that mirror each other.
  constexpr double as_good_as_equal = 0.995;
  const auto point_of = [&](const std::size_t k)
  { return partition.grid().point(partition.squares()[square], points[k]); };
  const auto size_of = [&](const std::size_t k)
  { return std::abs(errors[k]) * subdomains.mesh().unresolved.weight_at(point_of(k)); };
  const auto reaches = [&](const std::size_t k, const double size)
  {
    return !(std::abs(errors[k]) < size) && !(size_of(k) < size) &&
           distance_to_singularities(subdomains.problem(), point_of(k)) >= 1;
  };

  const double before = by_square[square];
  for (std::size_t k = 0; k < errors.size(); ++k)
    if (reaches(k, by_square[square]))
      by_square[square] = std::isnan(errors[k]) ? HUGE_VAL : size_of(k);
  if (by_square[square] == before)
    return;
  std::size_t first = 0;
  while (!reaches(first, as_good_as_equal * by_square[square]))
    ++first;
  places[square] = point_of(first);
}

std::vector<Point> ErrorMap::places_above(const double error) const
{
  std::vector<Point> result;
  for (std::size_t square = 0; square < places.size(); ++square)
    if (by_square[square] >= error)
      result.push_back(places[square]);
  return result;
}

double ErrorMap::largest(const Team &team) const
{
  return team.max(std::max(largest_magnitude(by_square), largest_magnitude(at_probes)));
}

std::string ErrorMap::place_of_largest(const Team &team, const std::vector<Point> &probes) const
{
  PDDSPARSE_ASSERT(probes.size() == at_probes.size());
  const auto square = std::max_element(by_square.begin(), by_square.end());
  const auto probe = std::max_element(at_probes.begin(), at_probes.end());
  if (probe != at_probes.end() && *probe > largest_magnitude(by_square))
    return team.text_of_largest(*probe, point_text(probes[probe - at_probes.begin()]));
  return square == by_square.end()
             ? team.text_of_largest(-1, "")
             : team.text_of_largest(*square, point_text(places[square - by_square.begin()]));
}

void ErrorMap::include(const ErrorMap &other)
{
  PDDSPARSE_ASSERT(other.by_square.size() == by_square.size() &&
                   other.at_probes.size() == at_probes.size());
  for (std::size_t i = 0; i < by_square.size(); ++i)
    if (other.by_square[i] > by_square[i])
    {
      by_square[i] = other.by_square[i];
      places[i] = other.places[i];
    }
  for (std::size_t i = 0; i < at_probes.size(); ++i)
    at_probes[i] = std::max(at_probes[i], other.at_probes[i]);
}

void ErrorMap::add(const double constant)
{
  for (Vector *errors : {&by_square, &at_probes})
    for (double &error : *errors)
      error += constant;
}

void ErrorMap::add(const double factor, const ErrorMap &other)
{
  PDDSPARSE_ASSERT(other.by_square.size() == by_square.size() &&
                   other.at_probes.size() == at_probes.size());
  for (std::size_t i = 0; i < by_square.size(); ++i)
    places[i] = factor * other.by_square[i] > by_square[i] ? other.places[i] : places[i];
  internal::add(factor, other.by_square, by_square);
  internal::add(factor, other.at_probes, at_probes);
}

Vector probe_bounds(const std::vector<Point> &probes, const Partition &partition,
                    const ErrorMap &map)
{
  PDDSPARSE_ASSERT(map.at_probes.size() == probes.size() &&
                   map.by_square.size() == partition.n_owned());
  Vector bounds = map.at_probes;
  for (std::size_t i = 0; i < bounds.size(); ++i)
    if (const Square square = partition.square_at(probes[i]);
        partition.owner(square) == partition.team().rank())
      bounds[i] = std::max(bounds[i], map.by_square[partition.index_of(square)]);
  return partition.team().max(bounds);
}

ErrorMap difference(const Solution &solution, const Solution &reference,
                    const std::vector<Point> &probes)
{
  PDDSPARSE_ASSERT(&solution.partition() == &reference.partition());
  const Partition &partition = reference.partition();
  ErrorMap map = ErrorMap::zero(partition);
  partition.team().for_each(partition.n_owned(),
                            [&](const std::size_t index)
                            {
                              const PointSet points = reference.subdomains()[index].check_points();
                              Vector gaps = solution.values(index, points);
                              add(-1, reference.values(index, points), gaps);
                              map.note(reference.subdomains(), index, gaps, points);
                            });

  map.at_probes = solution.values(probes);
  add(-1, reference.values(probes), map.at_probes);
  for (double &gap : map.at_probes)
    gap = std::abs(gap);
  return map;
}

double error_per_change_from_junctions(const Survey &survey, const Solution &solution)
{
  if (survey.singular_points().all().empty())
    return least_error_per_change;
  const auto &tree = dynamic_cast<const CellTree &>(solution.mesh());
  const Partition &partition = solution.partition();
  std::vector<Point> by_square(partition.n_owned(), {0, 0});
  partition.team().for_each(
      by_square.size(),
      [&](const std::size_t index)
      {
        const Square &square = partition.squares()[index];
        const std::vector<SingularPoint> junctions = survey.singular_points().in(
            tree.grid().box_of(square).grown(partition.domain().tolerance()));
        if (junctions.empty())
          return;
        const auto [points, jumps] =
            solution.subdomains()[index].jumps_at_faces(solution.coefficients(index));
        Vector largest(junctions.size(), 0.);
        for (std::size_t k = 0; k < jumps.size(); ++k)
        {
          const Point point = tree.grid().point(square, points[k]);
          const auto nearest =
              std::min_element(junctions.begin(), junctions.end(),
                               [&](const SingularPoint &a, const SingularPoint &b)
                               { return distance(a.at, point) < distance(b.at, point); });
          if (double &own = largest[nearest - junctions.begin()];
              std::abs(jumps[k]) > own &&
              distance(nearest->at, point) < tree.box(tree.leaf_at(nearest->at)).diameter())
            own = std::abs(jumps[k]);
        }
        for (std::size_t j = 0; j < junctions.size(); ++j)
        {
          const double removed = 1 - std::pow(tree.degree() / (tree.degree() + 2.),
                                              power_per_exponent * junctions[j].exponent);
          by_square[index] = moved(by_square[index], largest[j] * largest[j],
                                   {1 / std::max(removed, least_removed_at_junctions), 1});
        }
      });
  Vector sums = {0, 0};
  for (const Point &own : by_square)
    add(1, {own[0], own[1]}, sums);
  sums = partition.team().sum(sums);
  return std::max(least_error_per_change,
                  sums[1] > 0 ? margin_at_junctions * sums[0] / sums[1] : 0);
}

ErrorMap subdomain_error(const Survey &survey, const Solution &solution, const Solution &reference,
                         const std::vector<Point> &probes, const double noise)
{
  ErrorMap map = difference(solution, reference, probes);
  const double least_factor = error_per_change_from_junctions(survey, solution);
  for (double &change : map.at_probes)
    change *= least_factor;

  // The difference is an estimate, and gets a factor. The misfits are known.
  ErrorMap misfits = ErrorMap::zero(solution.partition(), probes.size());
  const bool may_hide_in_faces =
      survey.problem().domain().has_zones() ||
      (survey.uses_ranges() && survey.problem().equation().may_have_layers());
  solution.partition().team().for_each(
      solution.partition().n_owned(),
      [&](const std::size_t index)
      {
        map.by_square[index] *=
            survey.uses_ranges()
                ? std::max(least_factor, error_per_change(reference.subdomains()[index].mode_sizes(
                                                              reference.coefficients(index)),
                                                          noise + rounding_error(survey)))
                : least_error_per_change;
        const Subdomain &square = solution.subdomains()[index];
        if (auto [points, on_walls] = square.wall_values(); !on_walls.empty())
        {
          add(-1, solution.values(index, points), on_walls);
          misfits.note(solution.subdomains(), index, on_walls, points);
        }
        // Elements that need not meet can hide a thin layer in their face, or a junction.
        if (may_hide_in_faces)
        {
          const auto [points, jumps] = square.jumps_at_faces(solution.coefficients(index));
          misfits.note(solution.subdomains(), index, jumps, points);
        }
      });
  map.include(misfits);
  if (const UnresolvedPoints &unresolved = solution.mesh().unresolved; !unresolved.points.empty())
  {
    const Vector of_squares = probe_bounds(probes, solution.partition(), map);
    for (std::size_t i = 0; i < probes.size(); ++i)
      if (const double growth = unresolved.growth_at(probes[i]); growth > 1)
        map.at_probes[i] = growth * of_squares[i];
  }
  return map;
}

double rounding_error(const Survey &survey)
{
  return (survey.problem().domain().is_rectangle() ? rounding_of_nodal_elements
                                                   : rounding_of_cut_elements) *
             survey.solution_size() +
         rounding_of_offset * std::abs(survey.problem().load().offset());
}

double rounding_of_islands(const Survey &survey)
{
  return rounding_per_contrast * (survey.contrast() - 1) * survey.solution_size();
}
} // namespace PDDSparse::internal
