// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/words.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/subdomain/solution.h>

namespace PDDSparse::internal
{
Solution::Solution(std::shared_ptr<const Subdomains> subdomains,
                   const std::function<Vector(std::size_t)> &trace_of, const std::size_t n_squares)
  : squares(std::move(subdomains)), traces(n_squares), all_coefficients(n_squares)
{
  PDDSPARSE_ASSERT(n_squares >= partition().n_owned() && n_squares <= squares->size());
  squares->team().for_each(n_squares,
                           [&](const std::size_t i)
                           {
                             traces[i] = trace_of(i);
                             all_coefficients[i] = (*squares)[i].solve(traces[i], true);
                           });
}

void Solution::add(const Solution &correction)
{
  PDDSPARSE_ASSERT(&correction.mesh() == &mesh() && correction.traces.size() == traces.size());
  for (std::size_t i = 0; i < traces.size(); ++i)
  {
    internal::add(1, correction.traces[i], traces[i]);
    internal::add(1, correction.all_coefficients[i], all_coefficients[i]);
  }
}

Vector Solution::residual(const std::size_t square) const
{
  Vector result = (*squares)[square].condensed_load();
  internal::add(-1, product((*squares)[square].schur_complement(), trace(square)), result);
  return result;
}

Matrix Solution::values(const std::size_t square, const Vector &x, const Vector &y) const
{
  return {static_cast<int>(x.size()), static_cast<int>(y.size()),
          values(square, PointSet{x, y, true})};
}

Vector Solution::values(const std::vector<Point> &points) const
{
  const std::vector<LocatedPoints> located = locate(partition(), points);
  Vector result(points.size(), 0.);
  squares->team().on_threads(
      located.size(), [&](const std::size_t i)
      { add_at(1, values(located[i].square, located[i].points), located[i].indices, result); });
  return squares->team().sum(result);
}

std::vector<Sample> Solution::local_samples(const std::vector<Point> &points) const
{
  std::vector<Sample> result(points.size());
  for (const auto &[square, own, indices] : locate(partition(), points))
  {
    const std::vector<Sample> found = samples(square, own);
    for (std::size_t k = 0; k < indices.size(); ++k)
      result[indices[k]] = found[k];
  }
  return result;
}

std::vector<Sample> Solution::samples(const std::size_t square, const PointSet &points) const
{
  const Problem &problem = squares->problem();
  const Vector own = values(square, points);
  const std::array<Vector, 2> slopes = (*squares)[square].gradients(coefficients(square), points);
  const std::vector<int> zones = (*squares)[square].zones(points);
  std::vector<Sample> result;
  for (std::size_t k = 0; k < own.size(); ++k)
  {
    Sample &sample = result.emplace_back(Sample{own[k], {slopes[0][k], slopes[1][k]}, {NAN, NAN}});
    // From within the square, since K may jump at its edge.
    const Point point =
        mesh().grid().point(partition().squares()[square],
                            moved(points[k], inward_nudge, moved({0.5, 0.5}, -1, points[k])));
    try
    {
      sample.flux = moved({0, 0}, -1,
                          problem.equation().in(zones[k]).diffusion(point).times(sample.gradient));
    }
    catch (const InputError &)
    {
      // Rounding may put a point of a wall outside, which must not cost the user the results.
    }
  }
  return result;
}

std::vector<Sample> Solution::samples_at_own(const std::vector<Point> &points) const
{
  const Team &team = squares->team();
  std::map<int, Words> questions;
  std::map<int, std::vector<int>> askers;
  team.collectively(
      [&]
      {
        for (std::size_t i = 0; i < points.size(); ++i)
        {
          const int owner = partition().owner(partition().square_at(points[i]));
          pack(questions[owner], points[i]);
          askers[owner].push_back(static_cast<int>(i));
        }
      });

  std::map<int, Words> answers;
  for (const auto &[asker, message] : team.exchange(questions))
  {
    std::vector<Point> asked;
    for (WordReader reader(message); !reader.is_at_end();)
      asked.push_back(reader.take<Point>());
    pack(answers[asker], local_samples(asked));
  }

  std::vector<Sample> result(points.size());
  for (const auto &[owner, message] : team.exchange(answers))
  {
    const auto samples = WordReader(message).take<std::vector<Sample>>();
    for (std::size_t k = 0; k < samples.size(); ++k)
      result[askers[owner][k]] = samples[k];
  }
  return result;
}

std::vector<LocatedPoints> locate(const Partition &partition, const std::vector<Point> &points)
{
  const Grid &grid = partition.grid();
  std::map<std::size_t, LocatedPoints> by_square;
  for (std::size_t i = 0; i < points.size(); ++i)
    if (const Square square = partition.square_at(points[i]);
        partition.owner(square) == partition.team().rank())
    {
      const std::size_t index = partition.index_of(square);
      LocatedPoints &located =
          by_square.try_emplace(index, LocatedPoints{index, {}, {}}).first->second;
      const auto fraction = [&](const int axis)
      { return std::clamp(grid.in_sides(axis, points[i][axis]) - square[axis], 0., 1.); };
      located.points.add({fraction(0), fraction(1)});
      located.indices.push_back(static_cast<int>(i));
    }
  std::vector<LocatedPoints> result;
  result.reserve(by_square.size());
  for (auto &entry : by_square)
    result.push_back(std::move(entry.second));
  return result;
}
} // namespace PDDSparse::internal
