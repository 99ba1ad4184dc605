// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/space/estimate.h>

namespace PDDSparse::internal::space
{
namespace
{
/// The better solution is taken to have half the error at the most.
constexpr double least_error_per_change = 2;
/// Where singular edges meet, the exponent is lower: 0.45 for 2/3 at Fichera's corner.
constexpr double exponent_at_corners = 0.7;
/// Where a curved surface meets a plane, at whatever angle.
constexpr double exponent_of_curved_edges = 0.5;
/// Of the largest bound. Errors spread, and in one cube two solutions may happen to agree.
constexpr double least_share_of_bound = 0.25;

/// If the error falls as the degree to that power.
double error_per_change_at(const int degree, const double power)
{
  return std::max(least_error_per_change, 1 / (1 - std::pow(degree / (degree + 2.), power)));
}

FaceExponents exponents_on(const Survey &survey, const Element &element)
{
  const Layout &layout = survey.model.layout;
  const auto is_plane = [&](const int face)
  { return layout.has_plane(face / 2, face_of(element.box, face).lower[face / 2]); };
  const bool has_curve =
      std::any_of(element.pieces.begin(), element.pieces.end(),
                  [](const Piece &piece) { return piece.kind != Piece::volume && piece.face < 0; });
  FaceExponents result{1, 1, 1, 1, 1, 1};
  for (int first = 0; first < n_faces; ++first)
  {
    if (!is_plane(first))
      continue;
    if (has_curve && std::any_of(element.pieces.begin(), element.pieces.end(),
                                 [&](const Piece &piece) { return piece.face == first; }))
      result[first] = std::min(result[first], exponent_of_curved_edges);
    for (int second = first / 2 * 2 + 2; second < n_faces; ++second)
      if (is_plane(second))
      {
        const double exponent =
            exponent_at_edge(survey, face_of(face_of(element.box, first), second).centre(),
                             3 - first / 2 - second / 2);
        result[first] = std::min(result[first], exponent);
        result[second] = std::min(result[second], exponent);
      }
  }
  return result;
}

void note(const Exclusions &exclusions, const std::vector<Point3> &points, const Vector &errors,
          const std::size_t cube, ErrorMap &map)
{
  for (std::size_t q = 0; q < points.size(); ++q)
    if (!(std::abs(errors[q]) <= map.by_cube[cube]) && !exclusions.excludes(points[q]))
    {
      map.by_cube[cube] = std::isnan(errors[q]) ? HUGE_VAL : std::abs(errors[q]);
      map.places[cube] = points[q];
    }
}

ErrorMap map_of(const Task &task, const Space &space, const Field &field)
{
  ErrorMap map{Vector(space.n_cubes(), 0.), std::vector<Point3>(space.n_cubes()), {}};
  task.team.for_each(space.n_cubes(),
                     [&](const std::size_t cube)
                     {
                       const Exclusions exclusions = task.exclusions.near(space[cube].box);
                       for (const Samples &samples : space[cube].samples(field.dofs[cube]))
                         note(exclusions, samples.points, samples.values, cube, map);
                     });
  return map;
}

Vector probe_gaps(const Task &task, const Solution &a, const Solution &b)
{
  Vector gaps = a.values(task.probes);
  add(-1, b.values(task.probes), gaps);
  for (double &gap : gaps)
    gap = std::abs(gap);
  return gaps;
}

/// A layer that is too thin for both degrees shows only in how far u is from the wall's condition.
Vector misfits_on(const Stage &stage, const WeakForm &form, const CubeField &u,
                  const std::size_t cube, const int piece)
{
  const Piece &wall = stage.space[cube].pieces[piece];
  const CubeLoad &load = stage.loading.of_cubes[cube];
  const WeakForm::Local local = form.local(piece, u);
  if (wall.kind != Piece::flux_wall)
  {
    Vector misfits = local.u;
    add(-1, load[piece], misfits);
    return misfits;
  }
  Vector misfits = form.outflow(piece, local, load);
  add(1, normal_part(local.flow, *local.rule), misfits);
  if (!stage.model.wells.empty())
    add(1, normal_part(local.wells.flow, *local.rule), misfits);
  const Vector transfer = stage.model.walls(wall.id).transfer_at(local.on_wall());
  for (std::size_t q = 0; q < misfits.size(); ++q)
    misfits[q] /= dot(local.rule->normals[q], local.diffusion.at(q).times(local.rule->normals[q])) /
                      wall.depth +
                  std::abs(transfer[q]);
  return misfits;
}
} // namespace

void ErrorMap::add(const double constant)
{
  for (Vector *values : {&by_cube, &at_probes})
    for (double &value : *values)
      value += constant;
}

void ErrorMap::add(const double factor, const ErrorMap &other)
{
  for (std::size_t cube = 0; cube < by_cube.size(); ++cube)
    places[cube] = factor * other.by_cube[cube] > by_cube[cube] ? other.places[cube] : places[cube];
  internal::add(factor, other.by_cube, by_cube);
  internal::add(factor, other.at_probes, at_probes);
}

double ErrorMap::largest(const Team &team) const
{
  return team.max(std::max(largest_magnitude(by_cube), largest_magnitude(at_probes)));
}

std::string ErrorMap::place_of_largest(const Team &team) const
{
  const auto worst = std::max_element(by_cube.begin(), by_cube.end());
  return team.text_of_largest(by_cube.empty() ? -1 : *worst,
                              by_cube.empty() ? "" : point_text(places[worst - by_cube.begin()]));
}

ErrorMap difference(const Task &task, const Solution &a, const Solution &b)
{
  PDDSPARSE_ASSERT(&a.space() == &b.space());
  Field gap = a.field;
  gap.add(-1, b.field);
  ErrorMap map = map_of(task, a.space(), gap);
  map.at_probes = probe_gaps(task, a, b);
  return map;
}

std::vector<FaceExponents> exponents_of(const Survey &survey, const Space &space)
{
  std::vector<FaceExponents> result(space.n_cubes());
  space.team().for_each(result.size(), [&](const std::size_t cube)
                        { result[cube] = exponents_on(survey, space[cube]); });
  return result;
}

Estimate::Estimate(const Task &task, const Solution &answer, const Solution &reference,
                   const Stage &stage)
  : exponents(exponents_of(task.survey, answer.space()))
{
  const Space &space = reference.space();
  Field change = space.raised(answer.space(), answer.field);
  change.add(-1, reference.field);
  bound = map_of(task, space, change);

  // Beside an edge the error falls as the degree to the power 2s, and far from it as the square of
  // that.
  const int degree = answer.space().degree;
  Vector powers;
  for (const FaceExponents &own : exponents)
  {
    const double least = *std::min_element(own.begin(), own.end());
    powers.push_back(2 * (least < 1 ? exponent_at_corners * least : 1));
  }
  const double least_power =
      task.team.min(powers.empty() ? 2 : *std::min_element(powers.begin(), powers.end()));
  error_per_change =
      std::max(error_per_change_at(degree, 2), error_per_change_at(degree, 2 * least_power));
  stage.for_each_cube(
      [&](const std::size_t cube, const WeakForm &form)
      {
        bound.by_cube[cube] *=
            std::max(error_per_change, error_per_change_at(degree, powers[cube]));
        const Exclusions exclusions = task.exclusions.near(space[cube].box);
        for (int piece = 0; piece < static_cast<int>(space[cube].pieces.size()); ++piece)
          if (space[cube].pieces[piece].is_wall())
            note(exclusions, space[cube].rule(piece)->points,
                 misfits_on(stage, form, reference.field.on(cube), cube, piece), cube, bound);
      });

  const double least = least_share_of_bound * bound.largest(task.team);
  for (double &own : bound.by_cube)
    own = std::max(own, least);
  bound.at_probes = probe_gaps(task, answer, reference);
  for (double &own : bound.at_probes)
    own *= error_per_change;
}
} // namespace PDDSparse::internal::space
