// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/words.h>
#include <pddsparse/problem/jumps.h>
#include <pddsparse/problem/survey.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace PDDSparse::internal
{
namespace
{
// The size of u is guessed as the heating over a rate of decay. These make the guess right on a
// square.
/// The slowest mode of a strip decays at pi^2 K / width^2.
constexpr double decay_rate = 10;
/// In diameters: the depth over which a strongly cooled wall takes back its own q, and leaves u at
/// q/alpha.
constexpr double depths_per_diameter = 7;
/// A size below this is taken for no data at all.
constexpr double least_size = 1e-120;
/// A change of K acts as a source of its size times u's curvature, and one of the drift times u's
/// slope. Those of the slowest mode are about pi^2 and pi, over powers of the width.
constexpr double curvature_per_size = 10;
constexpr double slope_per_size = 3;
/// Keeps the factor of trapping finite. Nothing can be solved long before.
constexpr double largest_trapping_exponent = 50;
/// A smaller step of the data, as a share of their size, is not looked into.
constexpr double least_relative_jump = 1e-5;
/// Jumps are found to rounding. Those within this share of the width lie on one line.
constexpr double line_closeness = 1e-10;
/// Past so many tolerances a size alone rules the tolerance out, as rounding.
constexpr double largest_size_per_tolerance = 1e10;

double mean_magnitude(const Matrix &matrix)
{
  const Vector &values = matrix.values();
  return std::accumulate(values.begin(), values.end(), 0.,
                         [](const double sum, const double value)
                         { return sum + std::abs(value); }) /
         static_cast<double>(values.size());
}

double least_of(const Matrix &matrix)
{
  return *std::min_element(matrix.values().begin(), matrix.values().end());
}

/// The contrast of K, times the exponential of half the Peclet number along an axis.
double trapping_along(const Problem &problem, const int axis, const Matrix &diffusion,
                      const Matrix &drift)
{
  // A constant drift traps nothing, unless it runs into a flux wall.
  const bool may_trap = !problem.equation().has_constant_drift() ||
                        !problem.equation().has_constant_diffusion() ||
                        problem.domain().has_flux_walls();
  const double peclet = largest_magnitude(drift.values()) *
                        problem.domain().bounding_box().width(axis) / least_of(diffusion);
  return largest_magnitude(diffusion.values()) / least_of(diffusion) *
         (may_trap ? std::exp(std::min(peclet / 2, largest_trapping_exponent)) : 1);
}
} // namespace

Survey::Survey(const Problem &problem, const Team &team, const Survey *same_operator)
  : posed(&problem), ranks(&team)
{
  const Box &box = problem.domain().bounding_box();
  for (int axis = 0; axis < 2; ++axis)
    for (int i = 0; i < n_points; ++i)
      lattice[axis].push_back(box.at(axis, (i + 0.5) / n_points));
  if (same_operator != nullptr)
  {
    end_of_inherited = problem.load().has_source_of(same_operator->problem().load())
                           ? same_operator->data.size()
                           : same_operator->end_of_reaction;
    jumps_of_diffusion = same_operator->jumps_of_diffusion;
    jump_lines = same_operator->jump_lines;
  }

  const Terms terms = sample_terms(same_operator);
  estimate_size(terms);
  problem.equation().check_uniqueness(team);
  weigh(terms);
  find_all_jumps(terms);
}

Survey::Terms Survey::sample_terms(const Survey *same_operator)
{
  const Problem &problem = *posed;
  const Equation &equation = problem.equation();
  const Load &load = problem.load();
  const Point centre = problem.domain().bounding_box().centre();
  const Point off_centre = {lattice[0][n_points / 3], lattice[1][n_points / 3]};
  problem.fetch(team(), {{centre, centre}, {off_centre, off_centre}});
  for (int axis = 0; axis < 2; ++axis)
    problem.fetch_band(team(), axis, n_points);

  // Outside the domain the data are continued from its boundary.
  std::vector<Point> points;
  if (same_operator != nullptr
          ? !load.has_constant_source() && !load.has_source_of(same_operator->problem().load())
          : !load.has_constant_source() || !equation.has_constant_operator())
    points.resize(std::size_t{n_points} * n_points);
  team().on_threads(
      points.size() / n_points,
      [&](const std::size_t j)
      {
        for (std::size_t i = 0; i < n_points; ++i)
          points[j * n_points + i] = problem.domain().pulled_inside({lattice[0][i], lattice[1][j]});
      });

  // A constant is sampled once.
  const auto add = [&](const char *key, const bool is_constant,
                       const std::function<double(const Point &)> &inside)
  {
    const auto function = [inside, &domain = problem.domain()](const Point &point)
    { return inside(domain.pulled_inside(point)); };
    std::shared_ptr<const Matrix> values;
    if (is_constant)
      team().collectively([&]
                          { values = std::make_shared<const Matrix>(Vector{function(centre)}); });
    else if (same_operator != nullptr && data.size() < end_of_inherited)
      values = data.emplace_back(same_operator->data[data.size()]).values;
    else
      values = data.emplace_back(
                       Samples{function, std::make_shared<const Matrix>(sample(inside, points)), 1})
                   .values;
    return *by_key.emplace_back(key, values).second;
  };
  const auto add_diffusion = [&](double SymmetricTensor::*const entry)
  {
    return add("Diffusion", equation.has_constant_diffusion(),
               [&equation, entry](const Point &p) { return equation.diffusion(p).*entry; });
  };

  Terms terms;
  terms.xx = add_diffusion(&SymmetricTensor::xx);
  terms.yy = add_diffusion(&SymmetricTensor::yy);
  add_diffusion(&SymmetricTensor::xy);
  end_of_diffusion = data.size();
  central = problem.diffusion_near(team(), {lattice[0][n_points / 2], lattice[1][n_points / 2]});
  for (int axis = 0; axis < 2; ++axis)
    terms.drift[axis] = add("Drift", equation.has_constant_drift(),
                            [&equation, axis](const Point &p) { return equation.drift(p)[axis]; });
  end_of_drift = data.size();
  terms.reaction = add("Reaction", equation.has_constant_reaction(),
                       [&equation](const Point &p) { return equation.reaction(p); });
  end_of_reaction = data.size();
  terms.source =
      add("Source", load.has_constant_source(), [&load](const Point &p) { return load.source(p); });
  if (load.has_exact_solution())
    team().collectively([&] { load.exact_solution(problem.domain().pulled_inside(off_centre)); });
  return terms;
}

void Survey::estimate_size(const Terms &terms)
{
  const Equation &equation = posed->equation();
  const Box &box = posed->domain().bounding_box();
  double rate = decay_rate * (mean_magnitude(terms.xx) / std::pow(box.width(0), 2) +
                              mean_magnitude(terms.yy) / std::pow(box.width(1), 2));
  double heating = mean_magnitude(terms.source);
  double uncooled_heating = heating;
  if (posed->domain().has_flux_walls())
  {
    // Heat must reach a wall, and then get out through it.
    const double area = box.width(0) * box.width(1);
    const double escape =
        equation.total_transfer() / area + rate * equation.fixed_length() / (2 * box.diameter());
    rate = rate * escape / (rate + escape);

    const double diffusion = std::sqrt(mean_magnitude(terms.xx) * mean_magnitude(terms.yy));
    const double depth = box.diameter() / depths_per_diameter;
    const auto add_heat = [&](const Point &point, const OnWall &wall, const double length)
    {
      const double heat = length * std::abs(posed->load().flux(point, wall)) / area;
      heating += heat / (1 + equation.transfer(point, wall) * depth / diffusion);
      uncooled_heating += heat;
    };
    team().collectively(
        [&]
        {
          for (const Arc &arc : posed->domain().arcs())
            if (arc.is_flux)
              integrate_along(arc, add_heat);
        });
  }
  rate = rate + mean_magnitude(terms.drift[0]) / box.width(0) +
         mean_magnitude(terms.drift[1]) / box.width(1) + mean_magnitude(terms.reaction);
  const auto size_with = [&](const double heat)
  {
    const double value = posed->load().boundary_amplitude() + heat / rate;
    return value > least_size ? value : 1;
  };
  size = size_with(heating);
  uncooled_size = size_with(uncooled_heating);
  trapping_factor = std::max(trapping_along(*posed, 0, terms.xx, terms.drift[0]),
                             trapping_along(*posed, 1, terms.yy, terms.drift[1])) *
                    (posed->domain().has_flux_walls() ? trapping_by_flux_walls : 1);
}

void Survey::weigh(const Terms &terms)
{
  const Box &box = posed->domain().bounding_box();
  const double length = std::min(box.width(0), box.width(1));
  const double diffusion = std::sqrt(mean_magnitude(terms.xx) * mean_magnitude(terms.yy));
  std::size_t next = 0;
  for (const auto &[end, influence] :
       {std::pair(end_of_diffusion, curvature_per_size * size / (diffusion * length * length)),
        {end_of_drift, slope_per_size * size / (diffusion * length)},
        {end_of_reaction, size / diffusion},
        {data.size(), 1 / diffusion}})
    for (; next < end; ++next)
      data[next].influence = influence;
}

void Survey::find_all_jumps(const Terms &terms)
{
  for (std::size_t i = end_of_inherited; i < data.size(); ++i)
  {
    const Matrix largest(Vector{largest_magnitude(data[i].values->values())});
    const std::vector<Jump> jumps =
        jumps_in(data[i], i >= end_of_diffusion ? largest : (i == 1 ? terms.yy : terms.xx));
    keep_straight_jumps(jumps, posed->domain().bounding_box());
    if (i < end_of_diffusion)
      jumps_of_diffusion.insert(jumps_of_diffusion.end(), jumps.begin(), jumps.end());
  }
}

std::optional<Survey> Survey::without_cooling(const double tolerance) const
{

  if (uncooled_size == size || uncooled_size > largest_size_per_tolerance * tolerance)
    return std::nullopt;
  Survey result = *this;
  result.size = uncooled_size;
  for (std::size_t i = 0; i < end_of_reaction; ++i)
    result.data[i].influence *= uncooled_size / size;
  return result;
}

Matrix Survey::sample(const std::function<double(const Point &)> &function,
                      const std::vector<Point> &points) const
{
  PDDSPARSE_ASSERT(has_size(points, n_points * n_points));
  const Team &team = *ranks;
  Matrix values(n_points, n_points);
  // A rank samples only a band, so that it reads no more of gridded data.
  const std::pair<int, int> band = team.share_of(n_points);
  team.for_each(band.second - band.first,
                [&](const std::size_t row)
                {
                  const int j = band.first + static_cast<int>(row);
                  for (int i = 0; i < n_points; ++i)
                    values(i, j) = function(points[j * n_points + i]);
                });
  return {n_points, n_points, team.sum(values.values())};
}

std::vector<Survey::Jump> Survey::jumps_in(const Samples &samples, const Matrix &scale) const
{
  const Team &team = *ranks;
  const Domain &domain = posed->domain();
  const Box &box = domain.bounding_box();
  std::vector<Jump> jumps;
  for (int axis = 0; axis < 2; ++axis)
  {
    const Matrix values = axis == 0 ? *samples.values : samples.values->transposed();
    const Matrix scales = axis == 0 ? scale : scale.transposed();
    const std::pair<int, int> band = team.share_of(n_points);
    std::vector<Words> by_line(band.second - band.first);
    team.for_each(by_line.size(),
                  [&](const std::size_t in_band)
                  {
                    const std::size_t line = band.first + in_band;
                    const auto point_at = [&](const double fraction)
                    { return oriented(axis, box.at(axis, fraction), lattice[1 - axis][line]); };
                    const Vector on_line =
                        scales.column(static_cast<int>(line) % scales.n_columns());
                    const double least =
                        least_relative_jump * *std::min_element(on_line.begin(), on_line.end());
                    for (const double fraction :
                         find_jumps([&](const double at) { return samples.function(point_at(at)); },
                                    values.column(static_cast<int>(line)), least))
                      if (domain.clearance(point_at(fraction)) > jump_width * box.diameter())
                        pack(by_line[in_band], point_at(fraction));
                  });
    Words own;
    for (const Words &found : by_line)
      own.insert(own.end(), found.begin(), found.end());
    const Words all = team.concatenated(own);
    for (WordReader reader(all); !reader.is_at_end();)
      jumps.push_back({reader.take<Point>(), axis});
  }
  return jumps;
}

void Survey::keep_straight_jumps(const std::vector<Jump> &jumps, const Box &box)
{
  // A symmetric curve meets a coordinate twice.
  constexpr std::size_t least_count = 3;
  for (int axis = 0; axis < 2; ++axis)
  {
    Vector found;
    for (const Jump &jump : jumps)
      if (jump.axis == axis)
        found.push_back(jump.point[axis]);
    std::sort(found.begin(), found.end());
    for (auto first = found.begin(); first != found.end();)
    {
      const auto end =
          std::upper_bound(first, found.end(), *first + line_closeness * box.width(axis));
      if (static_cast<std::size_t>(end - first) >= least_count)
        jump_lines[axis].push_back(*first);
      first = end;
    }
  }
}
} // namespace PDDSparse::internal
