// SPDX-License-Identifier: LGPL-2.1-or-later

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
         (may_trap ? std::exp(std::min(peclet / 2, 50.)) : 1);
}
} // namespace

Survey::Survey(const Problem &problem, const Team &team, const Survey *same_operator)
  : load(&problem.load())
{
  if (same_operator != nullptr)
    end_of_inherited = load->has_source_of(*same_operator->load) ? same_operator->data.size()
                                                                 : same_operator->end_of_reaction;
  const Box box = problem.domain().bounding_box();
  for (int axis = 0; axis < 2; ++axis)
    for (int i = 0; i < n_points; ++i)
      lattice[axis].push_back(box.at(axis, (i + 0.5) / n_points));

  const Point centre = box.centre();
  const Point off_centre = {lattice[0][n_points / 3], lattice[1][n_points / 3]};
  problem.fetch(team, {{centre, centre}, {off_centre, off_centre}});
  for (int axis = 0; axis < 2; ++axis)
    problem.fetch_band(team, axis, n_points);

  // Outside the domain the data are continued from its boundary.
  std::vector<Point> points;
  if (same_operator != nullptr
          ? !load->has_constant_source() && !load->has_source_of(*same_operator->load)
          : !load->has_constant_source() || !problem.equation().has_constant_operator())
    points.resize(std::size_t{n_points} * n_points);
  team.on_threads(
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
    Matrix values(1, 1);
    if (is_constant)
      team.collectively([&] { values(0, 0) = function(centre); });
    else if (same_operator != nullptr && data.size() < end_of_inherited)
      values = data.emplace_back(same_operator->data[data.size()]).values;
    else
      values = data.emplace_back(Samples{function, sample(inside, points, team), 1}).values;
    by_key.emplace_back(key, values.values());
    return values;
  };
  auto set_influence =
      [&, first = std::size_t{0}](const std::size_t end, const double influence) mutable
  {
    for (; first < end; ++first)
      data[first].influence = influence;
  };

  const Matrix xx = add("Diffusion", problem.equation().has_constant_diffusion(),
                        [&problem](const Point &p) { return problem.equation().diffusion(p).xx; });
  const Matrix yy = add("Diffusion", problem.equation().has_constant_diffusion(),
                        [&problem](const Point &p) { return problem.equation().diffusion(p).yy; });
  add("Diffusion", problem.equation().has_constant_diffusion(),
      [&problem](const Point &p) { return problem.equation().diffusion(p).xy; });
  const std::size_t end_of_diffusion = data.size();
  central = problem.diffusion_near(team, {lattice[0][n_points / 2], lattice[1][n_points / 2]});
  const Matrix drift_x = add("Drift", problem.equation().has_constant_drift(),
                             [&problem](const Point &p) { return problem.equation().drift(p)[0]; });
  const Matrix drift_y = add("Drift", problem.equation().has_constant_drift(),
                             [&problem](const Point &p) { return problem.equation().drift(p)[1]; });
  const std::size_t end_of_drift = data.size();
  const Matrix reaction =
      add("Reaction", problem.equation().has_constant_reaction(),
          [&problem](const Point &p) { return problem.equation().reaction(p); });
  end_of_reaction = data.size();
  const Matrix source = add("Source", problem.load().has_constant_source(),
                            [&problem](const Point &p) { return problem.load().source(p); });

  if (problem.load().has_exact_solution())
    team.collectively(
        [&] { problem.load().exact_solution(problem.domain().pulled_inside(off_centre)); });

  double rate = 10 * (mean_magnitude(xx) / std::pow(box.width(0), 2) +
                      mean_magnitude(yy) / std::pow(box.width(1), 2));
  double heating = mean_magnitude(source);
  double uncooled_heating = heating;
  const double diffusion = std::sqrt(mean_magnitude(xx) * mean_magnitude(yy));
  if (problem.domain().has_flux_walls())
  {
    // Heat must reach a wall, and then get out through it.
    const double area = box.width(0) * box.width(1);

    const double escape = problem.equation().total_transfer() / area +
                          rate * problem.equation().fixed_length() / (2 * box.diameter());
    rate = rate * escape / (rate + escape);
    team.collectively(
        [&]
        {
          for (const Arc &arc : problem.domain().arcs())
            if (arc.is_flux)
              integrate_along(arc,
                              [&](const Point &point, const OnWall &wall, const double length)
                              {
                                // A strongly cooled wall takes back nearly all of its own q, and
                                // leaves u at q/alpha. The depth is fitted to give that on a
                                // square.
                                const double depth = box.diameter() / 7;
                                const double heat =
                                    length * std::abs(problem.load().flux(point, wall)) / area;
                                heating += heat / (1 + problem.equation().transfer(point, wall) *
                                                           depth / diffusion);
                                uncooled_heating += heat;
                              });
        });
    problem.equation().check_uniqueness(team);
  }
  rate = rate + mean_magnitude(drift_x) / box.width(0) + mean_magnitude(drift_y) / box.width(1) +
         mean_magnitude(reaction);
  const auto size_with = [&](const double heat)
  {
    const double value = problem.load().boundary_amplitude() + heat / rate;
    return value > 1e-120 ? value : 1;
  };
  size = size_with(heating);
  uncooled_size = size_with(uncooled_heating);

  trapping_factor =
      std::max(trapping_along(problem, 0, xx, drift_x), trapping_along(problem, 1, yy, drift_y)) *
      (problem.domain().has_flux_walls() ? trapping_by_flux_walls : 1);

  const double length = std::min(box.width(0), box.width(1));
  set_influence(end_of_diffusion, 10 * size / (diffusion * length * length));
  set_influence(end_of_drift, 3 * size / (diffusion * length));
  set_influence(end_of_reaction, size / diffusion);
  set_influence(data.size(), 1 / diffusion);

  if (same_operator != nullptr)
    std::tie(jumps_of_diffusion, jump_lines) =
        std::tie(same_operator->jumps_of_diffusion, same_operator->jump_lines);
  for (std::size_t i = end_of_inherited; i < data.size(); ++i)
  {
    const Matrix largest(Vector{largest_magnitude(data[i].values.values())});
    const std::vector<Jump> jumps = jumps_in(
        data[i], i >= end_of_diffusion ? largest : (i == 1 ? yy : xx), problem.domain(), team);
    keep_straight_jumps(jumps, box);
    if (i < end_of_diffusion)
      jumps_of_diffusion.insert(jumps_of_diffusion.end(), jumps.begin(), jumps.end());
  }
}

std::optional<Survey> Survey::without_cooling(const double tolerance) const
{
  // Past this the size alone rules the tolerance out, as rounding.
  if (uncooled_size == size || uncooled_size > 1e10 * tolerance)
    return std::nullopt;
  Survey result = *this;
  result.size = uncooled_size;
  for (std::size_t i = 0; i < end_of_reaction; ++i)
    result.data[i].influence *= uncooled_size / size;
  return result;
}

Matrix Survey::sample(const std::function<double(const Point &)> &function,
                      const std::vector<Point> &points, const Team &team)
{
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

std::vector<Survey::Jump> Survey::jumps_in(const Samples &samples, const Matrix &scale,
                                           const Domain &domain, const Team &team) const
{
  const Box &box = domain.bounding_box();
  std::vector<Jump> jumps;
  for (int axis = 0; axis < 2; ++axis)
  {
    const Matrix values = axis == 0 ? samples.values : samples.values.transposed();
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
                    const double least = 1e-5 * *std::min_element(on_line.begin(), on_line.end());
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
      const auto end = std::upper_bound(first, found.end(), *first + 1e-10 * box.width(axis));
      if (static_cast<std::size_t>(end - first) >= least_count)
        jump_lines[axis].push_back(*first);
      first = end;
    }
  }
}
} // namespace PDDSparse::internal
