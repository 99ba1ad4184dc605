// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/polynomials.h>
#include <pddsparse/geometry/regions.h>

#include <cfloat>
#include <numeric>

namespace PDDSparse::internal
{
namespace
{
/// Gauss points beyond the degree: for the product of two polynomials, and for the
/// polynomials of a curve as well.
constexpr int extra_points_if_straight = 2;
constexpr int extra_points_if_curved = 6;
/// A slab is smooth if rules of that size and of this one agree on its area.
constexpr int n_checking_points = 9;
/// A point that is just outside a region is nearest to one of so many slabs on each side.
constexpr std::ptrdiff_t n_near_slabs = 8;

// A slab between two curves is smooth if two Gauss rules agree on its area to this share, or to
// this share of a strip of Domain::tolerance(). A slab thinner than the latter is left out.
constexpr double area_accuracy = 1e-9;
constexpr double negligible_thickness = 0.01;
constexpr int most_slab_halvings = 20;
/// In tolerances: slabs that share less of a side are not connected through it.
constexpr double least_contact = 10;
/// In tolerances. Interfaces meet only to a few, so the formulas cannot tell the zone of a narrower
/// slab, nor can a shorter arc.
constexpr double narrowest_by_formula = 20;
constexpr double shortest_witness = 40;
/// An arc can guide a slab if it spans this share of it. Rounding may keep it from all.
constexpr double least_guided_share = 0.999;
/// Gauss's error on a share s of a polynomial's wavelength goes as s^(2n). So below this share, n =
/// digits / (2 log10(1/s)) points give that many digits.
constexpr double short_share = 0.3;
constexpr double quadrature_digits = 11;

bool is_curved(const Slab::Bound &bound)
{
  return bound.arc != nullptr && !bound.arc->is_straight();
}

double overlap(const Interval &a, const Interval &b)
{
  return std::min(a.to, b.to) - std::max(a.from, b.from);
}

double area(const Slab &slab, const int n_points)
{
  const Quadrature &gauss = gauss_rule(n_points);
  double sum = 0;
  for (int q = 0; q < n_points; ++q)
  {
    const auto [x, speed] = slab.abscissa(gauss.points[q]);
    const Interval heights = slab.heights(x);
    sum += gauss.weights[q] * speed * (heights.to - heights.from);
  }
  return sum;
}

/// Between two curves one parameter may not suit both, so such a slab is halved until it does.
void add_smooth_parts(const Slab &slab, const double tolerance, const int depth,
                      std::vector<Slab> &parts)
{
  if (depth == most_slab_halvings || !is_curved(slab.lower) || !is_curved(slab.upper) ||
      std::abs(area(slab, extra_points_if_curved) - area(slab, n_checking_points)) <= tolerance)
    return parts.push_back(slab);
  const double middle = slab.abscissa(0.5).first;
  add_smooth_parts({{slab.range.from, middle}, slab.lower, slab.upper}, tolerance, depth + 1,
                   parts);
  add_smooth_parts({{middle, slab.range.to}, slab.lower, slab.upper}, tolerance, depth + 1, parts);
}

/// The slabs between two values of x at which no piece ends.
std::vector<Slab> slabs_in(const Domain &domain, const Box &cell,
                           const std::vector<ArcPiece> &pieces, const std::vector<Interval> &spans,
                           const Interval &range)
{
  const double middle = (range.from + range.to) / 2;
  std::vector<std::pair<double, const Arc *>> met;
  for (std::size_t i = 0; i < pieces.size(); ++i)
    if (spans[i].from < middle && middle < spans[i].to)
      met.emplace_back(Slab::Bound{pieces[i].arc, 0}.at(middle), pieces[i].arc);
  std::sort(met.begin(), met.end());

  // The domain is above an arc that runs to the right.
  const auto opens = [](const Arc *arc) { return arc->end()[0] > arc->start()[0]; };
  std::vector<Slab> slabs;
  Slab::Bound lower{nullptr, cell.lower[1]};
  const auto closes = [&](const Arc *arc) { return arc->zone_beyond >= 0 || !opens(arc); };
  bool is_inside =
      met.empty() ? domain.contains({middle, cell.at(1, 0.5)}) : closes(met.front().second);
  for (const auto &entry : met)
  {
    if (is_inside && closes(entry.second))
      slabs.push_back({range, lower, {entry.second, 0}});
    is_inside = entry.second->zone_beyond >= 0 || opens(entry.second);
    lower = {entry.second, 0};
  }
  if (is_inside)
    slabs.push_back({range, lower, {nullptr, cell.upper[1]}});
  return slabs;
}

/// The ends of other zones' interfaces would cut a box into many slabs.
bool continues_box(const Region &region, const Slab &next)
{
  if (!region.is_box() || !next.is_box())
    return false;
  const Interval before = region.slabs[0].heights(region.slabs[0].range.from);
  const Interval after = next.heights(next.range.from);
  return before.from == after.from && before.to == after.to;
}

bool are_connected(const Domain &domain, const Slab &left, const Slab &right)
{
  const double shared = overlap(left.heights(left.range.to), right.heights(right.range.from));
  // The tip of a thin wedge belongs to the rest of it.
  const auto is_tip = [&](const Slab &slab, const double x)
  { return shared > 0 && 2 * shared > slab.heights(x).to - slab.heights(x).from; };
  return shared > least_contact * domain.tolerance() ||
         (domain.has_zones() && (is_tip(left, left.range.from) || is_tip(right, right.range.to)));
}

int zone_of(const Domain &domain, const Slab &slab)
{
  if (!domain.has_zones())
    return 0;
  for (const auto &[arc, is_below] : {std::pair(slab.lower.arc, true), {slab.upper.arc, false}})
    if (arc != nullptr && arc->chord() > shortest_witness * domain.tolerance())
      return (arc->end()[0] > arc->start()[0]) == is_below ? arc->zone : arc->zone_beyond;
  const Point point = slab.at(Domain::off_centre).point;
  const double reach = narrowest_by_formula * domain.tolerance();
  if (slab.range.to - slab.range.from < reach)
    for (const Arc *upright : domain.interfaces_near(Box{point, point}.grown(reach)))
      if (const double t = upright->closest_parameter(point);
          t > 0 && t < 1 && distance(upright->at(t), point) < reach)
        return dot(moved(point, -1, upright->at(t)), upright->normal(t)) < 0 ? upright->zone
                                                                             : upright->zone_beyond;
  return domain.zone_at(point);
}

std::vector<Slab> slabs_in(const Domain &domain, const Box &cell,
                           const std::vector<ArcPiece> &pieces, std::vector<std::size_t> &labels,
                           std::vector<int> &zones)
{
  std::vector<double> breaks = {cell.lower[0], cell.upper[0]};
  std::vector<Interval> spans;
  for (const ArcPiece &piece : pieces)
  {
    spans.push_back(
        {std::min(piece.at(0)[0], piece.at(1)[0]), std::max(piece.at(0)[0], piece.at(1)[0])});
    for (const double x : {spans.back().from, spans.back().to})
      breaks.push_back(std::clamp(x, cell.lower[0], cell.upper[0]));
  }
  std::sort(breaks.begin(), breaks.end());

  // Slabs of a zone that share a stretch of their common side get one label.
  std::vector<Slab> slabs;
  std::size_t first_of_previous = 0;
  for (std::size_t k = 0; k + 1 < breaks.size(); ++k)
  {
    if (breaks[k + 1] - breaks[k] <=
        std::max(domain.tolerance(),
                 domain.has_zones() ? Domain::thinnest_share * cell.width(0) : 0))
      continue;
    const std::size_t first = slabs.size();
    for (const Slab &slab : slabs_in(domain, cell, pieces, spans, {breaks[k], breaks[k + 1]}))
    {
      labels.push_back(slabs.size());
      zones.push_back(zone_of(domain, slab));
      for (std::size_t other = first_of_previous; other < first; ++other)
        if (zones[other] == zones.back() && are_connected(domain, slabs[other], slab))
          std::replace(labels.begin(), labels.end(), std::size_t{labels.back()},
                       std::size_t{labels[other]});
      slabs.push_back(slab);
    }
    first_of_previous = first;
  }
  return slabs;
}
} // namespace

std::pair<double, double> Slab::abscissa(const double fraction) const
{
  const Arc *guide = nullptr;
  Interval parameters{};
  double most_uneven = 0;
  for (const Bound &bound : {lower, upper})
    if (is_curved(bound))
    {
      const Interval span = {bound.arc->parameter_at(0, range.from),
                             bound.arc->parameter_at(0, range.to)};
      const double uneven =
          std::abs(bound.arc->at((span.from + span.to) / 2)[0] - (range.from + range.to) / 2);
      if (uneven > most_uneven &&
          std::abs(bound.arc->at(span.to)[0] - bound.arc->at(span.from)[0]) >
              least_guided_share * (range.to - range.from))
        std::tie(guide, parameters, most_uneven) = std::tuple(bound.arc, span, uneven);
    }
  if (guide == nullptr)
    return {range.from + fraction * (range.to - range.from), range.to - range.from};
  const double t = parameters.from + fraction * (parameters.to - parameters.from);
  return {guide->at(t)[0], std::abs(guide->velocity(t)[0] * (parameters.to - parameters.from))};
}

Point Slab::clamped(const Point &point) const
{
  const double x = std::clamp(point[0], range.from, range.to);
  const Interval span = heights(x);
  return {x, std::clamp(point[1], span.from, span.to)};
}

Point Region::clamped(const Point &point) const
{
  PDDSPARSE_ASSERT(!slabs.empty());
  // Slabs are sorted by where they start, so the search goes outwards from the point.
  const auto after = std::partition_point(
      slabs.begin(), slabs.end(), [&](const Slab &slab) { return slab.range.to < point[0]; });
  Point best = (after == slabs.end() ? slabs.back() : *after).clamped(point);
  for (auto slab = after - std::min(n_near_slabs, after - slabs.begin());
       best != point && slab != slabs.end() && slab - after < n_near_slabs; ++slab)
  {
    const double least_distance = std::max(slab->range.from - point[0], point[0] - slab->range.to);
    if (slab == after || least_distance >= distance(best, point))
      continue;
    if (const Point candidate = slab->clamped(point);
        distance(candidate, point) < distance(best, point))
      best = candidate;
  }
  return best;
}

int Region::n_points(const int degree, const double size, const bool is_curved) const
{
  const int full = degree + (is_curved ? extra_points_if_curved : extra_points_if_straight);
  const double share = size * degree / (2 * box.diameter());
  return share < short_share
             ? std::min(full, (is_curved ? extra_points_if_curved : 1) +
                                  static_cast<int>(std::ceil(-quadrature_digits / 2 /
                                                             std::log10(share + DBL_MIN))))
             : full;
}

std::vector<WeightedPoint> Region::quadrature(const int degree) const
{
  PDDSPARSE_ASSERT(degree >= 0);
  const Quadrature &upright = gauss_rule(degree + 2);
  std::vector<WeightedPoint> points;
  for (const Slab &slab : slabs)
  {
    const Interval left = slab.heights(slab.range.from);
    const Interval right = slab.heights(slab.range.to);
    const double size = std::max({(slab.range.to - slab.range.from) / box.width(0),
                                  std::abs(left.from - right.from) / box.width(1),
                                  std::abs(left.to - right.to) / box.width(1)});
    const Quadrature &level = gauss_rule(
        n_points(degree, size * box.diameter(), is_curved(slab.lower) || is_curved(slab.upper)));
    for (std::size_t i = 0; i < level.points.size(); ++i)
    {
      const auto [x, speed] = slab.abscissa(level.points[i]);
      const Interval span = slab.heights(x);
      for (std::size_t j = 0; j < upright.points.size() && span.to > span.from; ++j)
        points.push_back({{x, span.from + upright.points[j] * (span.to - span.from)},
                          level.weights[i] * speed * upright.weights[j] * (span.to - span.from)});
    }
  }
  return points;
}

std::vector<Region> regions_in(const Domain &domain, const Box &cell)
{
  const std::vector<ArcPiece> pieces = domain.pieces_in(cell);
  std::vector<ArcPiece> borders = domain.interfaces_in(cell);
  borders.insert(borders.end(), pieces.begin(), pieces.end());
  std::vector<std::size_t> labels;
  std::vector<int> zones;
  const std::vector<Slab> slabs = slabs_in(domain, cell, borders, labels, zones);

  std::vector<Region> regions;
  std::vector<std::size_t> region_labels;
  for (std::size_t i = 0; i < slabs.size(); ++i)
  {
    if (area(slabs[i], 3) <=
        negligible_thickness * domain.tolerance() * (slabs[i].range.to - slabs[i].range.from))
      continue;
    const auto index = static_cast<std::size_t>(
        std::find(region_labels.begin(), region_labels.end(), labels[i]) - region_labels.begin());
    if (index == regions.size())
    {
      region_labels.push_back(labels[i]);
      regions.push_back({{}, {}, {{HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL}}, zones[i]});
    }
    Region &region = regions[index];
    if (domain.has_zones() && continues_box(region, slabs[i]))
      region.slabs.back().range.to = slabs[i].range.to;
    else
      add_smooth_parts(slabs[i],
                       std::max(area_accuracy * area(slabs[i], 3),
                                negligible_thickness * domain.tolerance() * cell.diameter()),
                       0, region.slabs);
    for (const double x : {slabs[i].range.from, slabs[i].range.to})
      region.box = region.box.including({x, slabs[i].heights(x).from})
                       .including({x, slabs[i].heights(x).to});
  }
  // A speck at a tip may get no face, and would hang in the air.
  const auto is_speck = [&](const Region &region)
  { return region.box.diameter() < least_contact * domain.tolerance(); };
  if (!std::all_of(regions.begin(), regions.end(), is_speck))
    regions.erase(std::remove_if(regions.begin(), regions.end(), is_speck), regions.end());
  for (Region &region : regions)
    std::stable_sort(region.slabs.begin(), region.slabs.end(),
                     [](const Slab &a, const Slab &b) { return a.range.to < b.range.to; });
  for (std::size_t i = 0; i < pieces.size() && !regions.empty(); ++i)
  {
    const Point inside = moved(pieces[i].at(0.5), -domain.tolerance(),
                               pieces[i].arc->normal(pieces[i].parameter(0.5)));
    regions[nearest_region(regions, inside, pieces[i].arc->zone)].walls.push_back(pieces[i]);
  }
  return regions;
}

std::size_t nearest_region(const std::vector<Region> &regions, const Point &point, const int zone)
{
  PDDSPARSE_ASSERT(!regions.empty());
  const bool has_zone = std::any_of(regions.begin(), regions.end(),
                                    [&](const Region &region) { return region.zone == zone; });
  std::size_t nearest = 0;
  double least = HUGE_VAL;
  for (std::size_t i = 0; i < regions.size() && regions.size() > 1; ++i)
    if ((!has_zone || regions[i].zone == zone) && distance(regions[i].box, point) <= least)
      if (const double gap = distance(regions[i].clamped(point), point); gap < least)
        std::tie(nearest, least) = std::pair(i, gap);
  return nearest;
}
} // namespace PDDSparse::internal
