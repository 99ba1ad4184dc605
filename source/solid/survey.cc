// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/tensor.h>
#include <pddsparse/base/text.h>
#include <pddsparse/evolution/peaks_in_u.h>
#include <pddsparse/solid/survey.h>
#include <pddsparse/solid/traps.h>

#include <set>

namespace PDDSparse::internal::space
{
namespace
{
constexpr int survey_points_per_side = 10;
/// Of the diameter.
constexpr double survey_step_off_surface = 1e-6;
constexpr int n_surveyed_times = 8;
/// A neck between flux walls can be of any width.
constexpr double most_trapping_by_walls = 100;
/// A source that swings or is narrow moves u by far less than its peaks would.
constexpr double share_of_peaks = 0.02;
constexpr double most_trapping = 1e12;
/// By which a heat imbalance may move u more than in a plain cube: within the solvers' own margins,
/// and if only nonlinear terms hold u.
constexpr double harmless_gain = 300;
constexpr double most_unknown_gain = 1e5;
constexpr std::size_t places_for_peaks = 4;
constexpr std::size_t places_for_sweeps = 8;

/// Within each block between the planes, and off any likely line of symmetry.
Vector survey_coordinates(const Vector &planes)
{
  constexpr double offset = 0.47;
  Vector coordinates;
  for (std::size_t k = 0; k + 1 < planes.size(); ++k)
  {
    const double width = planes[k + 1] - planes[k];
    const int n = static_cast<int>(
        std::ceil(survey_points_per_side * width / (planes.back() - planes.front())));
    for (int i = 0; i < n; ++i)
      coordinates.push_back(planes[k] + width * (i + offset) / n);
  }
  return coordinates;
}

Expression::Arguments arguments_at(const Point3 &point, const int id = 0, const Point3 &normal = {})
{
  return {point[0], point[1], 1. * id, normal[0], normal[1], 0, 0, point[2], normal[2]};
}

Point3 point_of(const Expression::Arguments &arguments)
{
  return {arguments[0], arguments[1], arguments[Expression::coordinates[2]]};
}

double value_at(const Datum &datum, Expression::Arguments place, const double time, const double u)
{
  place[Expression::time] = time;
  place[Expression::unknown] = u;
  return datum.formula ? datum.formula->value(place) : datum.at(point_of(place), time, u);
}

/// A plain box has no neck, and an error leaves it by the share of its walls that have values.
double trapping_by_walls(const Model &model, const std::vector<WallPoint> &walls)
{
  std::array<double, 2> areas{};
  for (const WallPoint &wall : walls)
    for (int axis = 0; axis < 3; ++axis)
      areas[wall.is_flux ? 1 : 0] += std::abs(wall.normal[axis]) / model.body.box.width(axis);
  if (areas[1] > 0 && (model.body.level || !model.body.cut_outs.empty()))
    return most_trapping_by_walls;
  return std::min(most_trapping_by_walls, std::pow(1 + areas[1] / areas[0], 2));
}
} // namespace

double WallPoint::value_of(const Datum &datum, const double time, const double u) const
{
  const std::vector<Point3> normals = {normal};
  const Vector level = {u};
  return datum.values({{at}, time, &level, id, &normals})[0];
}

Survey::Survey(const Model &model, const Settings &settings)
try : model(model), inside(model.media.size()), times({0}),
    least_diffusion(model.media.size(), HUGE_VAL), scales(model.body.box.diameter())
{
  if (model.has_time)
  {
    // Data may be infinite at t = 0, and may switch at a round time.
    constexpr double offset = 0.013;
    const Vector outputs = output_times_of(settings.time);
    times = {(outputs[0] > 0 ? outputs[0] : outputs[1]) * (1 - offset)};
    for (int k = 1; k <= n_surveyed_times && (model.load_has_time() || model.operator_has_time());
         ++k)
      times.push_back(settings.time.end * (k - offset) / n_surveyed_times);
  }
  find_points();
  check_materials();
  check_wells();
  measure_level();
  measure_terms();
  likely_size = std::max(likely_size, settings.method.tolerance);
  size = std::max(size, likely_size);
}
catch (const BadState &error)
{
  throw InputError(text(error.what(), "; give Initial values at which it is"));
}

void Survey::note_wall(const Point3 &point, const Point3 &normal, const double step)
{
  const Body &body = model.body;
  const bool is_behind = body.holds(moved(point, -step, normal));
  if (is_behind == body.holds(moved(point, step, normal)))
    return;
  const Point3 outward = moved(Point3{}, is_behind ? 1 : -1, normal);
  WallPoint &wall = on_walls.emplace_back(
      WallPoint{point, outward, body.wall_id(point, moved(Point3{}, step, outward)), false,
                body.material_at(moved(point, -step, outward))});
  wall.is_flux = wall.value_of(model.walls(wall.id).is_flux, 0, 0) != 0;
}

void Survey::find_points()
{
  const Body &body = model.body;
  const auto note = [&](const Point3 &point)
  {
    if (body.holds(point))
      inside[body.material_at(point)].push_back(point);
  };
  std::array<Vector, 3> lattice;
  for (int axis = 0; axis < 3; ++axis)
  {
    block_lines[axis] = model.layout.planes_and_lines(axis);
    lattice[axis] = survey_coordinates(block_lines[axis]);
  }
  const auto for_each_point = [](const std::array<Vector, 3> &axes, const auto &action)
  {
    for (const double z : axes[2])
      for (const double y : axes[1])
        for (const double x : axes[0])
          action(Point3{x, y, z});
  };
  for_each_point(lattice, note);
  for (int axis = 0; axis < 3; ++axis)
  {
    std::array<Vector, 3> on_planes = lattice;
    on_planes[axis] = model.layout.planes[axis];
    for_each_point(on_planes, [&](const Point3 &point)
                   { note_wall(point, along_axis<3>(axis, 1), body.nudge); });
  }
  const double step = survey_step_off_surface * body.box.diameter();
  for (const Surface &surface : model.layout.surfaces)
    for (const Point3 &point : surface.points())
    {
      const Point3 normal = normalised(surface.gradient(point));
      note(moved(point, step, normal));
      note(moved(point, -step, normal));
      note_wall(point, normal, step);
    }
  if (on_walls.empty())
    throw InputError(body.level
                         ? body.level->key + ": it is negative nowhere in the Box, so the domain "
                                             "is empty; change its sign, or move the Box"
                         : "Domain/Cut-outs: they leave nothing of the Box; make them smaller");
}

void Survey::check_materials()
{
  for (std::size_t k = 1; k < inside.size(); ++k)
    if (inside[k].empty())
      warnings.push_back("Material " + model.body.materials[k - 1].name +
                         ": it is outside the domain, or later materials cover it");
  std::set<int> ids;
  for (const WallPoint &wall : on_walls)
    ids.insert(wall.id);
  for (const auto &walls : model.walls_by_id)
    if (ids.count(walls.first) == 0)
      throw InputError(text("Functions: no wall has the id ", walls.first));
}

void Survey::check_wells() const
{
  const Body &body = model.body;
  for (const Wells::Well &well : model.wells.all())
    for (int corner = 0; corner < 8; ++corner)
      for (int axis = 0; axis < 3; ++axis)
        if (well.conductivities[corner] > 0 && well.conductivities[corner ^ (1 << axis)] == 0)
        {
          Point3 point = well.at;
          for (int k = 0; k < 3; ++k)
            point[k] += k == axis ? 0 : ((corner >> k & 1) == 1 ? body.nudge : -body.nudge);
          const Point3 normal = outward_normal(2 * axis + 1 - (corner >> axis & 1));
          const int id = body.wall_id(point, moved(Point3{}, body.nudge, normal));
          if (WallPoint{point, normal, id, false, 0}.value_of(model.walls(id).is_flux, 0, 0) == 0)
            throw InputError(
                "Problem/Point sources: the one at " + point_text(well.at) +
                " lies on a wall with given values, where it has no effect; move it inside");
        }
}

void Survey::measure_level()
{
  Vector values;
  for (std::size_t k = 0; k < inside.size() && model.initial_values; ++k)
    for (const double value : model.initial_values->values({inside[k]}))
      values.push_back(value);
  const std::size_t n_initial = values.size();
  for (const double time : times)
    for (const WallPoint &wall : on_walls)
      if (!wall.is_flux)
        values.push_back(wall.value_of(model.walls(wall.id).values, time, 0));
  if (values.empty())
    return;
  const auto [lowest, highest] = std::minmax_element(
      values.begin(),
      n_initial > 0 ? values.begin() + static_cast<std::ptrdiff_t>(n_initial) : values.end());
  level = (*lowest + *highest) / 2;
  for (const double value : values)
    likely_size = std::max(likely_size, std::abs(value - level));
}

/// The ways by which heat leaves the body.
struct Survey::Sinks
{
  /// The conductances of a unit of volume.
  double by_damping = 0;
  double by_cooling = 0;
  double by_held_walls = 0;
  /// Points at which it can leave, and points by walls through which it cannot.
  std::vector<WayOut> exits;
  std::vector<Point3> by_flux_walls;
};

double Survey::length() const
{
  return model.body.box.diameter() / std::sqrt(3);
}

Point3 Survey::shares_of_block(const Point3 &point) const
{
  Point3 shares{};
  for (int axis = 0; axis < 3; ++axis)
  {
    const Vector &lines = block_lines[axis];
    const int block = interval_at(lines, point[axis]);
    shares[axis] = (lines[block + 1] - lines[block]) / model.body.box.width(axis);
  }
  std::sort(shares.begin(), shares.end());
  return shares;
}

void Survey::measure_media(Sinks &sinks)
{
  const double side = length();
  double largest_diffusion = 0;
  double n_points = 0;
  for (const double time : times)
    for (std::size_t k = 0; k < inside.size(); ++k)
    {
      const Medium &medium = model.media[k];
      const Vector u(inside[k].size(), level);
      const Places places{inside[k], time, &u};
      const Diffusions diffusions = medium.diffusion_at(places);
      const Components drift = medium.drift_at(places, {});
      const Vector reaction = medium.reaction_at(places);
      const Vector source = medium.source_at(places);
      const Vector capacity = model.has_time ? medium.capacity_at(places) : Vector(u.size(), 1.);
      const double mean_source = source.empty() ? 0
                                                : std::abs(dot(source, Vector(source.size(), 1.))) /
                                                      static_cast<double>(source.size());
      for (std::size_t q = 0; q < u.size(); ++q, ++n_points)
      {
        const Symmetric diffusion = diffusions.at(q);
        const double least =
            std::min({3 * diffusion.least(), diffusion(0, 0), diffusion(1, 1), diffusion(2, 2)});
        const double decay = reaction.empty() ? 0 : std::max(0., reaction[q]);
        const double damping = decay + (model.has_time ? capacity[q] / times.back() : 0);
        least_diffusion[k] = std::min(least_diffusion[k], least);
        largest_diffusion = std::max(largest_diffusion, diffusion.trace() / 3);
        scales.include(least, capacity[q]);
        for (int axis = 0; axis < 3; ++axis)
          log_diffusion[axis] += std::log(diffusion(axis, axis));
        const double speed = drift.empty() ? 0 : std::hypot(drift[0][q], drift[1][q], drift[2][q]);
        peclet = std::max(peclet, speed * side / least);
        if (!source.empty() && source[q] != 0)
        {
          // The slowest mode of a cube with cold walls, and that of a rod like the block.
          const double heat = std::max(mean_source, share_of_peaks * std::abs(source[q]));
          const double by_walls = M_PI * M_PI * diffusion.trace() / (side * side);
          const Point3 shares = shares_of_block(inside[k][q]);
          size = std::max(size, heat / (by_walls + damping));
          likely_size = std::max(likely_size, std::min(heat / (by_walls + damping),
                                                       std::abs(source[q]) * shares[0] * shares[1] *
                                                           side * side / least));
        }
        sinks.by_damping += damping;
        if (medium.reaction.has_u || medium.source.has_u)
          sinks.exits.push_back({inside[k][q]});
        else if (damping > 0)
          sinks.exits.push_back({inside[k][q], std::log1p(speed * speed / (least * damping))});
      }
    }
  sinks.by_damping /= n_points;
  log_diffusion = moved(Point3{}, 1 / n_points, log_diffusion);
  contrast = std::max(1., largest_diffusion / scales.least_diffusion);
}

void Survey::measure_walls(Sinks &sinks)
{
  const double side = length();
  for (const WallPoint &wall : on_walls)
    if (const Point3 behind = moved(wall.at, -model.body.nudge, wall.normal); !wall.is_flux)
    {
      sinks.exits.push_back({behind});
      sinks.by_held_walls = scales.least_diffusion / (3 * side * side);
    }
    else
    {
      const std::vector<Point3> points = {wall.at};
      const std::vector<Point3> normals = {wall.normal};
      const Vector u = {level};
      const Places places{points, times[0], &u, wall.id, &normals};
      const Model::Walls &walls = model.walls(wall.id);
      const double transfer = std::max(0., walls.transfer_at(places)[0]);
      const double inflow = std::abs(walls.flux_at(places)[0] - transfer * level);
      const double by_body = least_diffusion[wall.material] / side;
      size = std::max(size, inflow / (transfer + 4 * by_body));
      likely_size =
          std::max(likely_size,
                   inflow / (transfer + by_body * std::max(4., 1 / shares_of_block(behind)[0])));
      sinks.by_cooling += transfer / (side * static_cast<double>(on_walls.size()));
      if (walls.flux_has_u() || walls.transfer.has_u)
        sinks.exits.push_back({behind});
      else if (transfer > 0)
        sinks.exits.push_back(
            {behind, std::log1p(peclet * scales.least_diffusion / (side * transfer))});
      else
        sinks.by_flux_walls.push_back(behind);
    }
  sinks.by_cooling = std::min(sinks.by_cooling, scales.least_diffusion / (side * side));
}

void Survey::measure_terms()
{
  Sinks sinks;
  measure_media(sinks);
  measure_walls(sinks);
  const Vector rates = model.wells.rates(times[0]);
  for (std::size_t k = 0; k < rates.size(); ++k)
    likely_size =
        std::max(likely_size, std::abs(rates[k]) * model.wells.all()[k].strength * 2 / length());

  if (!model.evolves() && !sinks.by_flux_walls.empty())
    if (const std::optional<Point3> point = cut_off_point(model, sinks.by_flux_walls, sinks.exits))
      throw InputError("Problem/Flux boundary: no wall of the part round " + point_text(*point) +
                       " has values or is cooled, and it has no reaction, so u is "
                       "not unique; give values on a wall, or a Transfer coefficient");

  if (peclet > harmless_depth)
    depth_of_trap = space::depth_of_trap(model, times.back(), level, sinks.exits);
  // Even where there is a way out, a drift holds an error as the exponential of about this share of
  // the Peclet number.
  constexpr double trapping_per_peclet = 0.25;
  trapping = std::min(most_trapping,
                      contrast * std::exp(std::max(trapping_per_peclet * peclet, depth_of_trap)) *
                          trapping_by_walls(model, on_walls));

  const double conductance = std::max({sinks.by_damping, sinks.by_cooling, sinks.by_held_walls});
  const Box3 &box = model.body.box;
  resistance = conductance > 0 ? 1 / (conductance * box.width(0) * box.width(1) * box.width(2)) : 0;
  const double over_cooling =
      conductance > 0 ? contrast * scales.least_diffusion / (length() * length() * conductance)
                      : most_unknown_gain;
  gain_of_imbalance =
      std::max({1., over_cooling / harmless_gain, has_trap() ? std::exp(depth_of_trap) : 1});
}

std::vector<Expression::Arguments> Survey::places_for(const Model::Entry &entry,
                                                      const std::size_t most) const
{
  std::vector<Expression::Arguments> all;
  for (const Wells::Well &well : model.wells.all())
    if (&well.rate == entry.datum)
      return {arguments_at(well.at)};
  if (!Laws::is_on_walls(entry.role))
    for (const Point3 &point : inside[entry.material])
      all.push_back(arguments_at(point));
  else
    for (const WallPoint &wall : on_walls)
      if (wall.is_flux == (entry.role != Laws::boundary_values))
        all.push_back(arguments_at(wall.at, wall.id, wall.normal));
  if (all.size() <= most)
    return all;
  std::vector<Expression::Arguments> some(most);
  for (std::size_t k = 0; k < most; ++k)
    some[k] = all[static_cast<std::size_t>(spread(static_cast<int>(k), M_SQRT2) *
                                           static_cast<double>(all.size()))];
  return some;
}

std::vector<VaryingDatum> Survey::data_in_time() const
{
  std::vector<VaryingDatum> data;
  for (const Model::Entry &entry : model.entries())
  {
    if (!entry.datum->has_time)
      continue;
    const bool is_anywhere = !Laws::is_on_walls(entry.role) && entry.role != Laws::wells;
    const auto places_in = [this, is_anywhere, all = places_for(entry, SIZE_MAX)](const Box3 &part)
    {
      std::vector<Expression::Arguments> found;
      if (is_anywhere && model.body.holds(part.centre()))
        found.push_back(arguments_at(part.centre()));
      for (std::size_t k = 0;
           k < all.size() && found.size() < (is_anywhere ? 1 : places_for_sweeps); ++k)
        if (distance(part, point_of(all[k])) == 0)
          found.push_back(all[k]);
      return found;
    };
    const auto samples = [this, datum = entry.datum,
                          some = places_for(entry, SampledLaw::n_sampled_points)](const double time)
    {
      Vector values;
      for (const Expression::Arguments &place : some)
        values.push_back(value_at(*datum, place, time, level));
      return values;
    };
    data.push_back({entry.datum->key,
                    entry.role,
                    entry.datum->formula ? &*entry.datum->formula : nullptr,
                    {model.body.box,
                     [places_in](const Box3 &part) { return !places_in(part).empty(); }, places_in},
                    samples});
  }
  return data;
}

std::string Survey::warning_of_peaks_in_u(const Interval &range, const double time) const
{
  for (const Model::Entry &entry : model.entries())
    for (const Expression::Arguments &place : entry.datum->has_u
                                                  ? places_for(entry, places_for_peaks)
                                                  : std::vector<Expression::Arguments>())
    {
      const auto values_at = [&](Vector values)
      {
        for (double &value : values)
          value = value_at(*entry.datum, place, time, value);
        return values;
      };
      if (std::string warning = internal::warning_of_peaks_in_u(entry.datum->key, range, values_at);
          !warning.empty())
        return warning;
    }
  return "";
}

std::map<std::string, Vector> Survey::sums() const
{
  std::map<std::string, Vector> result;
  std::vector<Model::Entry> entries = model.entries();
  for (int k = 0; k < static_cast<int>(inside.size()) && model.initial_values; ++k)
    entries.push_back({&*model.initial_values, Laws::source, k});
  for (const Model::Entry &entry : entries)
  {
    Vector &own = result.try_emplace(entry.datum->key, 2, 0.).first->second;
    double count = 0;
    for (const Expression::Arguments &place : places_for(entry, SIZE_MAX))
      if (const double value = value_at(*entry.datum, place, times[0], level); std::isfinite(value))
        own = {own[0] + std::cos(++count) * value, own[1] + std::abs(value)};
  }
  return result;
}
} // namespace PDDSparse::internal::space
