// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/problem/jumps.h>

#include <algorithm>
#include <cmath>
#include <optional>

namespace PDDSparse::internal
{
namespace
{
// The next three were chosen by trial on the jumps and kinks in the tests.
/// A change is suspect if it is this many times as surprising as those beside it.
constexpr double least_surprise = 4;
/// A jump must explain this share of the surprise.
constexpr double least_explained = 0.3;
/// Of the change within 32 widths of a jump, at least this share lies within two.
constexpr double least_concentration = 0.5;
/// A few roundings of a fraction.
constexpr double narrowest_bracket = 1e-15;

double off_the_ends(const double fraction)
{
  return std::clamp(fraction, 2 * jump_width, 1 - 2 * jump_width);
}

/// Follows the half whose change is furthest from what `slope` explains.
std::optional<double> bisect(const std::function<double(double)> &function, double left,
                             double right, const double slope, const double least)
{
  double at_left = function(left);
  double at_right = function(right);
  const auto excess = [&](const double change, const double width)
  { return std::abs(change - slope * width); };
  double wide_excess = 0;
  while (right - left > narrowest_bracket)
  {
    const double middle = (left + right) / 2;
    const double at_middle = function(middle);
    const bool is_left =
        excess(at_middle - at_left, middle - left) > excess(at_right - at_middle, right - middle);
    (is_left ? right : left) = middle;
    (is_left ? at_right : at_left) = at_middle;

    // A jump keeps its size as the bracket shrinks; a steep slope or a cusp does not.
    const double size = excess(at_right - at_left, right - left);
    if (right - left > wide_bracket)
      wide_excess = size;
    if (right - left > jump_width &&
        (size <= least || size < share_that_a_jump_keeps * wide_excess))
      return std::nullopt;
  }

  // A kink just inside the bracket has kept its size too, so look to both sides.
  const double place = (left + right) / 2;
  const auto excess_within = [&](const double reach)
  {
    const double from = off_the_ends(place - reach);
    const double to = off_the_ends(place + reach);
    return excess(function(to) - function(from), to - from);
  };
  if (excess_within(2 * jump_width) < least_concentration * excess_within(wide_bracket))
    return std::nullopt;
  return place;
}
} // namespace

std::vector<double> find_jumps(const std::function<double(double)> &function,
                               const std::vector<double> &samples, const double least)
{
  PDDSPARSE_ASSERT(samples.size() >= 4 && least >= 0);
  const auto n = static_cast<int>(samples.size());
  const auto position = [&](const int i) { return off_the_ends((i + 0.5) / n); };
  const auto sample = [&](const int i)
  { return i < 0 || i >= n ? function(position(i)) : samples[i]; };
  std::vector<double> slopes;
  for (int i = -1; i < n; ++i)
    slopes.push_back((sample(i + 1) - sample(i)) / (position(i + 1) - position(i)));

  // A smooth function's slope continues the slopes on one side or the other.
  const auto continued = [&](const int k, const int step)
  {
    const int inward = k + 2 * step < 0 || k + 2 * step > n ? -step : step;
    return 2 * slopes[k + inward] - slopes[k + 2 * inward];
  };
  const auto surprise = [&](const int k)
  {
    return k < 0 || k > n ? 0
                          : std::min(std::abs(slopes[k] - continued(k, -1)),
                                     std::abs(slopes[k] - continued(k, 1))) /
                                n;
  };

  std::vector<double> jumps;
  for (int k = 0; k <= n; ++k)
  {
    if (surprise(k) <=
        std::max(least, least_surprise * std::min(std::max(surprise(k - 2), surprise(k - 1)),
                                                  std::max(surprise(k + 1), surprise(k + 2)))))
      continue;
    const double background =
        std::min(continued(k, -1), continued(k, 1),
                 [](const double a, const double b) { return std::abs(a) < std::abs(b); });
    if (const std::optional<double> jump = bisect(
            function, position(k - 1), position(k), background,
            std::max(least, least_explained * surprise(k) * n * (position(k) - position(k - 1)))))
      jumps.push_back(*jump);
  }
  return jumps;
}
} // namespace PDDSparse::internal
