// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/evolution/peaks_in_u.h>

namespace PDDSparse::internal
{
namespace
{
constexpr std::size_t n_blocks_of_u = 128;
constexpr std::size_t samples_per_block = 128;
constexpr std::size_t most_walls_for_peaks = 8;
/// Of the size of the values at a block's ends, and of their largest change over a block.
constexpr double least_peak_per_value = 0.01;
constexpr double least_peak_per_change = 4;

/// The index of a value that lies far outside those at the ends of its block.
std::optional<std::size_t> narrow_peak_of(const Vector &values, const std::size_t start)
{
  double change = 0;
  for (std::size_t k = start; k + samples_per_block < values.size(); k += samples_per_block)
    change = std::max(change, std::abs(values[k + samples_per_block] - values[k]));
  for (std::size_t first = start; first + samples_per_block < values.size();
       first += samples_per_block)
  {
    const auto [low, high] = std::minmax(values[first], values[first + samples_per_block]);
    const double least =
        std::max(least_peak_per_change * change, least_peak_per_value * std::max(-low, high));
    for (std::size_t k = first; k < first + samples_per_block && std::isfinite(low + high); ++k)
      if (std::isfinite(values[k]) && std::max(low - values[k], values[k] - high) > least)
        return k;
  }
  return std::nullopt;
}

std::vector<std::pair<Point, OnWall>> places_for(const Laws::Entry &entry, const Domain &domain)
{
  std::vector<std::pair<Point, OnWall>> places;
  const Box &box = domain.bounding_box();
  if (!entry.is_on_walls())
    for (const double share : {0.29, 0.61})
      places.emplace_back(domain.pulled_inside({box.at(0, share), box.at(1, share)}), OnWall());
  else
    for (const Arc &arc : domain.arcs())
      if (arc.is_flux && places.size() < most_walls_for_peaks)
        places.emplace_back(arc.at(0.5), OnWall{arc.id(), arc.normal(0.5)});
  return places;
}
} // namespace

std::string warning_of_peaks_in_u(const std::string &key, const Interval &range,
                                  const std::function<Vector(const Vector &)> &values_at)
{
  PDDSPARSE_ASSERT(range.from <= range.to);
  constexpr int n = n_blocks_of_u * samples_per_block;
  Vector u;
  for (int k = 0; k <= n; ++k)
    u.push_back(range.from + (range.to - range.from) * k / n);
  const Vector values = values_at(u);
  // A peak may lie on a block's end.
  for (const std::size_t start : {std::size_t{0}, samples_per_block / 2})
    if (const std::optional<std::size_t> peak = narrow_peak_of(values, start))
      return text(key, ": it has a peak near u = ", u[*peak],
                  " so narrow that the error bars may miss it; make it wider than a hundredth of "
                  "the range of u");
  return "";
}

std::string warning_of_peaks_in_u(const Problem &problem, const Laws &laws, const Interval &range,
                                  const double time)
{
  for (const Laws::Entry &entry : laws.all())
    if (entry.law->has_u && entry.role != Laws::capacity)
      for (const std::pair<Point, OnWall> &place : places_for(entry, problem.domain()))
        if (std::string warning = warning_of_peaks_in_u(
                entry.key, range,
                [&](const Vector &u) {
                  return entry.law->values(std::vector<Point>(u.size(), place.first), place.second,
                                           {time, u});
                });
            !warning.empty())
          return warning;
  return "";
}
} // namespace PDDSparse::internal
