// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/geometry/cusps.h>
#include <pddsparse/geometry/junctions.h>

#include <boost/math/tools/roots.hpp>

#include <cmath>
#include <map>

namespace PDDSparse::internal
{
namespace
{
/// In the domain's tolerances. It is above all distances at which two places count as one.
constexpr double blunt_width = 50;
/// In radians: a wedge that opens faster is soon wide enough.
constexpr double widest_cusp = 2e-3;
/// So the two ends of an arc do not get in each other's way.
constexpr double most_share_of_arc = 0.45;
constexpr int bits_of_parameter = 30;

class Blunting
{
public:
  explicit Blunting(const Domain &domain) : domain(domain), interior(domain.interior())
  {
    interior.interfaces.clear();
    for (const Junction &junction : junctions_of(domain))
      for (std::size_t k = 0; k < junction.rays.size(); ++k)
      {
        const Junction::Ray &ray = junction.rays[k];
        const Junction::Ray &next = junction.rays[(k + 1) % junction.rays.size()];
        if (ray.zone < 0 || distance(ray.direction, next.direction) > widest_cusp ||
            (ray.arc->is_straight() && next.arc->is_straight()))
          continue;
        check_alone({junction.at, ray.direction, distance(ray.direction, next.direction)});
        End first = end_of(ray, junction);
        End second = end_of(next, junction);
        if (is_interface(*next.arc) &&
            (!is_interface(*ray.arc) || looseness(first, junction) < looseness(second, junction)))
          std::swap(first, second);
        if (is_interface(*first.first))
          blunt(junction.at, ray.zone, first, second);
      }
    for (const Arc &arc : domain.arcs())
      add_parts(arc, walls);
    for (const Arc &arc : domain.interfaces())
      add_parts(arc, interior.interfaces);
  }

  const Domain &domain;
  Domain::Interior interior;
  std::vector<Arc> walls;

private:
  /// An arc, and the parameter of one of its ends.
  using End = std::pair<const Arc *, int>;

  /// From an end up to a parameter, an arc has other zones beside it. Two equal ones remove it.
  struct Change
  {
    double reach;
    int zone;
    int zone_beyond;
  };

  struct Wedge
  {
    Point tip;
    Point direction;
    double angle;
  };

  static bool is_interface(const Arc &arc) { return arc.zone_beyond >= 0; }

  static End end_of(const Junction::Ray &ray, const Junction &junction)
  {
    return {ray.arc, distance(ray.arc->start(), junction.at) < distance(ray.arc->end(), junction.at)
                         ? 0
                         : 1};
  }

  /// Ends meet only roughly. The arc that another carries on without a step is the one to keep.
  static double looseness(const End &end, const Junction &junction)
  {
    double least = HUGE_VAL;
    for (const Junction::Ray &ray : junction.rays)
      if (const End other = end_of(ray, junction); other != end)
        least = std::min(least, distance(end.first->at(end.second), other.first->at(other.second)));
    return least;
  }

  static int zone_across(const Arc &arc, const int zone)
  {
    return arc.zone == zone ? arc.zone_beyond : arc.zone;
  }

  void blunt(const Point &tip, const int wedge, const End &shortened, const End &kept)
  {
    if (changes.count(shortened) > 0 || changes.count(kept) > 0)
      return;
    const Arc &arc = *shortened.first;
    const Arc &other = *kept.first;
    const auto parameter = [&](const double share) { return std::abs(shortened.second - share); };
    const auto foot = [&](const double share)
    { return other.closest_parameter(arc.at(parameter(share))); };
    const auto excess = [&](const double share)
    {
      return share > most_share_of_arc || std::abs(kept.second - foot(share)) > most_share_of_arc
                 ? 1
                 : distance(arc.at(parameter(share)), other.at(foot(share))) -
                       blunt_width * domain.tolerance();
    };
    const double share =
        boost::math::tools::bisect(excess, 0., 1.,
                                   boost::math::tools::eps_tolerance<double>(bits_of_parameter))
            .first;
    const Point end = arc.at(parameter(share));
    const Point base = other.at(foot(share));

    const int filling = zone_across(arc, wedge);
    changes[shortened] = {parameter(share), filling, filling};
    changes[kept] = {foot(share), other.zone == wedge ? filling : other.zone,
                     other.zone_beyond == wedge ? filling : other.zone_beyond};
    Arc &closing = interior.interfaces.emplace_back(Arc({end, base}, arc.id()));
    const bool has_tip_on_right = dot(moved(tip, -1, end), closing.normal(0)) > 0;
    closing.zone = has_tip_on_right ? wedge : filling;
    closing.zone_beyond = has_tip_on_right ? filling : wedge;
    interior.cusps.push_back(
        {tip, end, closing.chord(), wedge, filling, zone_across(other, wedge), other.is_flux});
  }

  /// Two wedges that are both thin in one place would each cut the other's side short.
  void check_alone(const Wedge &wedge)
  {
    const double width = blunt_width * domain.tolerance();
    for (const Wedge &other : wedges)
      if (const Point offset = moved(other.tip, -1, wedge.tip);
          dot(other.direction, wedge.direction) > 0 &&
          std::abs(cross(wedge.direction, offset)) < width &&
          distance(other.tip, wedge.tip) * std::max(wedge.angle, other.angle) < width)
        throw TripleContact(wedge.tip);
    wedges.push_back(wedge);
  }

  void add_parts(const Arc &arc, std::vector<Arc> &arcs) const
  {
    const auto change_at = [&](const int end)
    {
      const auto found = changes.find({&arc, end});
      return found != changes.end() ? found->second : Change{1. * end, 0, 0};
    };
    const auto add = [&](const double from, const double to, const int zone, const int beyond)
    {
      if (zone == beyond)
        return;
      Arc &part = arcs.emplace_back(to - from == 1 ? arc : arc.part(from, to));
      std::tie(part.zone, part.zone_beyond) = std::pair(zone, beyond);
    };
    const Change first = change_at(0);
    const Change last = change_at(1);
    add(0, first.reach, first.zone, first.zone_beyond);
    add(first.reach, last.reach, arc.zone, arc.zone_beyond);
    add(last.reach, 1, last.zone, last.zone_beyond);
  }

  std::map<End, Change> changes;
  std::vector<Wedge> wedges;
};
} // namespace

std::unique_ptr<Domain> with_cusps_blunted(std::unique_ptr<Domain> domain)
{
  PDDSPARSE_ASSERT(domain && domain->interior().cusps.empty());
  Blunting blunting(*domain);
  if (blunting.interior.cusps.empty())
    return domain;
  return std::make_unique<Domain>(blunting.walls, domain->bounding_box(),
                                  std::move(blunting.interior));
}
} // namespace PDDSparse::internal
