// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/landscape.h>

#include <algorithm>
#include <cmath>
#include <queue>

namespace PDDSparse::internal
{
namespace
{
/// A drift that turns leads downhill for ever, so the search ends at gains below this.
constexpr double least_gain = 0.05;
/// It also ends sooner for this. Nothing can be solved long before.
constexpr double highest_climb = 200;
/// Measured in channels with Peclet numbers from 20 to 30.
constexpr double rounding_of_defect = 4e-15;

/// The harmonic one, so that a thin barrier which one block happens to see counts for little.
double mean_slope(const double a, const double b)
{
  return a * b > 0 ? 2 * a * b / (a + b) : 0;
}
} // namespace

Landscape::Landscape(std::array<Vector, 3> given) : planes(std::move(given)), n{}
{
  for (int axis = 0; axis < 3; ++axis)
    n[axis] = static_cast<int>(planes[axis].size()) - 1;
  PDDSPARSE_ASSERT(n[0] > 0 && n[1] > 0 && n[2] > 0);
  slopes.resize(size_of(n));
  heights_of_exits.resize(slopes.size(), HUGE_VAL);
}

void Landscape::add_exit(const int block, const double height)
{
  PDDSPARSE_ASSERT(height >= 0);
  heights_of_exits.at(block) = std::min({heights_of_exits.at(block), height, highest_climb});
}

int Landscape::block_at(const Point3 &point) const
{
  return place_in(n, {interval_at(planes[0], point[0]), interval_at(planes[1], point[1]),
                      interval_at(planes[2], point[2])});
}

Box3 Landscape::box_of(const int block) const
{
  const auto [i, j, k] = index_at(n, block);
  return {{planes[0][i], planes[1][j], planes[2][k]},
          {planes[0][i + 1], planes[1][j + 1], planes[2][k + 1]}};
}

template <typename Action>
void Landscape::for_each_way_to(const int block, const Action &action) const
{
  const Index3 own = index_at(n, block);
  for (int axis = 0; axis < 3 && slopes[block]; ++axis)
    for (const int step : {-1, 1})
      if (const Index3 next = shifted(own, axis, step); is_index(next[axis], n[axis]))
        if (const int other = place_in(n, next); slopes[other])
        {
          const int first = std::min(own[axis], next[axis]);
          const double way = (planes[axis][first + 2] - planes[axis][first]) / 2;
          action(other, -step * way * mean_slope((*slopes[block])[axis], (*slopes[other])[axis]));
        }
}

Vector Landscape::climbs() const
{
  Vector result(slopes.size(), HUGE_VAL);
  std::queue<int> open;
  std::vector<bool> is_open(slopes.size(), false);
  const auto lower = [&](const int block, const double climb)
  {
    if (!(climb < result[block] - least_gain))
      return;
    result[block] = climb;
    if (!is_open[block])
      open.push(block);
    is_open[block] = true;
  };
  for (int block = 0; block < size_of(n); ++block)
    lower(block, heights_of_exits[block]);
  for (; !open.empty(); open.pop())
  {
    const int block = open.front();
    is_open[block] = false;
    for_each_way_to(block, [&](const int other, const double rise)
                    { lower(other, std::clamp(result[block] + rise, 0., highest_climb)); });
  }
  return result;
}

double Landscape::depth_of_trap() const
{
  const Vector result = climbs();
  double highest = 0;
  double largest_step = 0;
  for (int block = 0; block < size_of(n); ++block)
    if (std::isfinite(result[block]))
    {
      highest = std::max(highest, result[block]);
      for_each_way_to(block,
                      [&](int, const double rise) { largest_step = std::max(largest_step, rise); });
    }
  // A level way along a slanted wall goes up and down stairs.
  return std::max(0., highest - 2 * largest_step);
}

double rounding_in_trap(const double depth)
{
  return rounding_of_defect * std::expm1(depth);
}
} // namespace PDDSparse::internal
