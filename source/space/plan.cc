// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/limits.h>
#include <pddsparse/base/text.h>
#include <pddsparse/discretisation/refinement.h>
#include <pddsparse/settings/keys.h>
#include <pddsparse/space/data_misfit.h>
#include <pddsparse/space/newton.h>
#include <pddsparse/space/plan.h>

namespace PDDSparse::internal::space
{
namespace
{
// Unless a line says otherwise, these were chosen by trial on the tests and the generator's
// problems.
constexpr double usual_n_cubes = 27;
/// No cube starts with sides that differ by more, unless there would be more cubes than the second.
constexpr double most_aspect = 6;
constexpr double most_first_cubes = 600;
/// The first degree is the first of these, and the second for each digit that is asked for. Cut
/// cubes have only the polynomials up to a total degree.
constexpr Point first_degree_of_tensor_cubes = {2.7, 0.55};
constexpr Point first_degree_of_cut_cubes = {0.5, 1};

constexpr int most_degree = 8;
/// For more digits than that degree gives on a few cubes.
constexpr int most_degree_for_many_digits = 10;
constexpr int most_degree_of_deal_ii = 5;
/// Each further degree divides a smooth solution's error by this.
constexpr double gain_per_degree = 3.5;

/// Of the target, for the data and for the next round.
constexpr double share_for_data = 0.2;
constexpr double aim_of_refinement = 0.4;
constexpr int most_cuts_for_data = 24;
/// Along an axis, for data that no cuts would follow to the target.
constexpr std::size_t most_lines_in_vain = 8;
/// If this share of the cubes or strips asks for finer cells, more cubes are cheaper.
constexpr double most_share_of_cuts = 0.6;
/// Of the roughest: a strip never counts for that below the first, and always does above the
/// second.
constexpr double least_share_of_rough_strips = 0.01;
constexpr double share_of_rough_strips = 0.1;
constexpr double least_growth_of_cubes = 1.25;
constexpr double most_growth_of_cubes = 2;
/// No cube that a surface cuts is wider than so many of its radii of curvature.
constexpr double most_width_per_radius = 1.5;
constexpr double least_radius_per_diameter = 1e-4;

/// If this share of the strips is too rough and at no edge, the degree rises, to gain up to the
/// second.
constexpr double share_for_degree = 0.2;
constexpr double most_gain_among_layers = 12;

/// Cells close in on an edge by this ratio, by up to so many layers in a round.
constexpr double grading = 0.25;
constexpr int most_layers_at_once = 4;
/// Round a small source u falls as 1/r, so the cells beside it may be no more than this much wider.
constexpr double most_growth_of_cells = 8;
/// Other strips show up to this share of the error of such wide cells.
constexpr double share_spread_by_wide_cells = 0.1;
/// An error lies at one end of a strip if it shows so much more there.
constexpr double lopsidedness = 2.5;
/// If its modes fall by this much over two degrees, u is smooth there, whatever it might be.
constexpr double fall_of_smooth_modes = 12;
/// Of a cube, for each degree.
constexpr double least_peclet_of_layer = 5;
constexpr double growth_in_layer = 3;
/// For a layer or a singularity of which the body says nothing.
constexpr double unknown_exponent = 2;
/// Far from an edge a strip is blamed for the edge's error, so no round aims at more.
constexpr double most_reduction_of_round = 3000;
/// A strip that is so rough needs finer cells, however much rougher others are.
constexpr double roughness_per_target = 0.3;
/// In the body's roundings.
constexpr double thinnest_cut = 1e3;
constexpr int most_rounds_without_progress = 4;
/// Of the error over the size of u, for the quadrature of cut cubes. Polynomials that peak in the
/// corners of a part amplify its errors some thousand times.
constexpr double accuracy_of_cut_rules = 1e-3;

const std::array<const char *, 4> names_of_mesh_keys = {"Subdomains", "Subdomain degree",
                                                        "Subdomain cells", "Extra cell lines"};

/// About as wide each way in the metric of K.
Index3 first_cubes(const Survey &survey)
{
  Point3 widths{};
  for (int axis = 0; axis < 3; ++axis)
    widths[axis] = survey.model.body.box.width(axis) * std::exp(-survey.log_diffusion[axis] / 2);
  const auto counts_for = [&](const double side)
  {
    Index3 n{};
    for (int axis = 0; axis < 3; ++axis)
      n[axis] = static_cast<int>(std::clamp(std::round(widths[axis] / side), 1., most_first_cubes));
    return n;
  };
  double side =
      std::min(std::cbrt(widths[0] / usual_n_cubes) * std::cbrt(widths[1]) * std::cbrt(widths[2]),
               most_aspect * *std::min_element(widths.begin(), widths.end()));
  while (size_of(counts_for(side)) > most_first_cubes)
    side *= 1.1;
  return counts_for(side);
}

double n_digits(const Survey &survey, const double target)
{
  // A trap amplifies the errors of the cells. In one that leaves no digit, no degree helps.
  const double depth = rounding_in_trap(survey.depth_of_trap) < 1 ? survey.depth_of_trap : 0;
  return std::log10(survey.likely_size / target) + depth / M_LN10;
}

int highest_degree(const Settings &settings, const Survey &survey, const double target)
{
  if (settings.decomposition.elements == Settings::Elements::deal_ii && !survey.model.is_curved())
    return most_degree_of_deal_ii;
  return n_digits(survey, target) > most_degree && !survey.model.is_curved()
             ? most_degree_for_many_digits
             : most_degree;
}

void take_keys(const Settings::Decomposition &given, MeshKeys &keys)
{
  if (given.subdomains)
    std::copy_n(given.subdomains->begin(), 3, keys.subdomains.begin());
  keys.degree = static_cast<int>(given.subdomain_degree.value_or(keys.degree));
  keys.cells = static_cast<int>(given.subdomain_cells.value_or(1));
  if (given.extra_cell_lines && given.extra_cell_lines->size() == 3)
    std::copy_n(given.extra_cell_lines->begin(), 3, keys.extra_lines.begin());
}

/// Drift that leaves through a wall with values makes a layer there. Cells that miss it would ring
/// all the way upstream, and not show where to cut.
std::array<Vector, 3> lines_for_drift(const Survey &survey, const MeshKeys &keys)
{
  const Model &model = survey.model;
  // By the axis, the wall's coordinate and its normal.
  std::map<std::tuple<int, double, double>, double> rates;
  for (const WallPoint &wall : survey.on_walls)
    for (int axis = 0; axis < 3; ++axis)
      if (const Medium &medium = model.media[wall.material]; !wall.is_flux && !model.is_curved() &&
                                                             wall.normal[axis] != 0 &&
                                                             !medium.drift[axis].is_zero())
      {
        const Point3 inside = moved(wall.at, -model.body.nudge, wall.normal);
        double &rate = rates[{axis, wall.at[axis], wall.normal[axis]}];
        rate = std::max(rate,
                        (medium.is_generator ? -1 : 1) * wall.normal[axis] *
                            medium.drift[axis].at(inside, survey.times[0]) /
                            medium.diffusion_at(inside, survey.times[0], survey.level)(axis, axis));
      }
  std::array<Vector, 3> lines;
  for (const auto &[wall, rate] : rates)
  {
    const auto [axis, coordinate, normal] = wall;
    const double side = model.body.box.width(axis) / keys.subdomains[axis];
    for (double depth = keys.degree / (2 * rate);
         rate * side > least_peclet_of_layer * keys.degree && depth < side / 2;
         depth *= growth_in_layer)
      insert_apart(coordinate - normal * depth, model.body.rounding, lines[axis]);
  }
  return lines;
}

/// Whether the error of a strip lies at that end.
bool leans_to(const Roughness::Strip &strip, const int end)
{
  return strip.at_ends[end] > lopsidedness * strip.at_ends[1 - end];
}

/// Whether cells should close in on that end of a strip.
bool is_edge(const Model &model, const Mesh &mesh, const Roughness &roughness, const int axis,
             const std::size_t k, const int end)
{
  const Roughness::Strip &strip = roughness.strips[axis][k];
  if (std::max(strip.at_ends[0], strip.at_ends[1]) > fall_of_smooth_modes * strip.size)
    return false;
  return strip.exponents[end] < 1
             ? !leans_to(strip, 1 - end)
             : leans_to(strip, end) && has_near(model.layout.planes_and_lines(axis),
                                                mesh.lines[axis][k + end], model.body.rounding);
}

struct Pattern
{
  Pattern(const Model &model, const Mesh &mesh, const Roughness &roughness, const double least)
  {
    double n_strips = 0;
    for (int axis = 0; axis < 3; ++axis)
      for (std::size_t k = 0; k < roughness.strips[axis].size(); ++k, ++n_strips)
      {
        const double size = roughness.strips[axis][k].size;
        const bool has_edge = is_edge(model, mesh, roughness, axis, k, 0) ||
                              is_edge(model, mesh, roughness, axis, k, 1);
        double &largest = has_edge ? at_edges : elsewhere;
        largest = std::max(largest, size);
        is_singular =
            is_singular || (has_edge && roughness.strips[axis][k].exponents != Point{1, 1});
        share_of_rough +=
            size > std::clamp(least, least_share_of_rough_strips * roughness.largest(),
                              share_of_rough_strips * roughness.largest())
                ? 1
                : 0;
        share_away_from_edges += size > least && !has_edge ? 1 : 0;
      }
    share_of_rough /= n_strips;
    share_away_from_edges /= n_strips;
  }

  /// Then strips far from an edge show its error, until cells have closed in on it.
  bool is_singular = false;
  /// The largest errors of strips.
  double at_edges = 0;
  double elsewhere = 0;
  /// Of all strips.
  double share_of_rough = 0;
  double share_away_from_edges = 0;
};

/// Cuts for the rough strips beside much thinner ones. Those strips then count as smooth.
std::array<Vector, 3> lines_from_thin_cells(const Mesh &mesh, const double least,
                                            Roughness &roughness)
{
  std::array<Vector, 3> lines;
  for (int axis = 0; axis < 3; ++axis)
  {
    const Vector &own = mesh.lines[axis];
    for (std::size_t line = 1; line + 1 < own.size(); ++line)
    {
      const Point widths = {own[line] - own[line - 1], own[line + 1] - own[line]};
      const int wide = widths[1] > widths[0] ? 1 : 0;
      Roughness::Strip &strip = roughness.strips[axis][line - 1 + wide];
      if (widths[wide] < most_growth_of_cells * widths[1 - wide] || !(strip.size > least) ||
          !leans_to(strip, 1 - wide) || strip.exponents[1 - wide] < 1)
        continue;
      strip = {};
      for (double depth = std::max(2 * widths[1 - wide],
                                   widths[wide] * std::pow(grading, most_layers_at_once + 1));
           depth < widths[wide] / 2; depth /= grading)
        lines[axis].push_back(own[line] + (wide == 1 ? depth : -depth));
    }
  }
  return lines;
}

/// Into how many layers to cut towards an end.
int n_layers(const double reduction, const double exponent)
{
  return std::clamp(
      static_cast<int>(std::ceil(std::log(reduction) / (-exponent * std::log(grading)))), 1,
      most_layers_at_once);
}
} // namespace

MeshKeys Plan::plainest_keys(const Settings &settings, const Survey &survey, const double target)
{
  const auto [base, per_digit] =
      survey.model.is_curved() ? first_degree_of_cut_cubes : first_degree_of_tensor_cubes;
  MeshKeys keys{
      first_cubes(survey),
      std::clamp(static_cast<int>(std::lround(base + per_digit * n_digits(survey, target))),
                 least_degree, highest_degree(settings, survey, target))};
  take_keys(settings.decomposition, keys);
  return keys;
}

Plan::Plan(const Task &task, const double target, const Checkpoint *checkpoint)
  : task(task), given(task.settings.decomposition), target(target),
    memory(task.settings, task.model(), task.team),
    present(plainest_keys(task.settings, task.survey, target))
{
  const bool is_restored = checkpoint != nullptr && !checkpoint->mesh().empty();
  if (is_restored)
  {
    Settings saved;
    for (const auto &[name, value] : checkpoint->mesh())
      saved.set("Decomposition/" + name, value);
    take_keys(saved.decomposition, present);
    has_refined_lines = true;
  }
  while (!is_restored && !given.subdomain_degree && present.degree > least_degree &&
         !memory.allows(present))
    --present.degree;
  if (!memory.allows(present))
    throw InputError(memory.refusal(present));
  if (is_restored)
  {
    const DataMisfit misfit =
        misfit_of_data(task, Mesh(task.model(), present), share_for_data * target, 0);
    std::tie(unseen, place_of_unseen) = std::pair(misfit.error, misfit.place);
  }
  else
    follow_data();
}

std::map<std::string, std::string> Plan::saved_keys() const
{
  Settings settings;
  present.record(settings.decomposition);
  std::map<std::string, std::string> result;
  for (const char *name : names_of_mesh_keys)
    result[name] = value_text(settings, "Decomposition", name);
  return result;
}

Spaces Plan::spaces() const
{
  const auto grid =
      std::make_shared<const Grid>(task.model(), Mesh(task.model(), present), task.team);
  const double accuracy =
      std::clamp(accuracy_of_cut_rules * target / task.survey.size, 2e-11, 1e-6);
  return {std::make_shared<const Space>(grid, present.degree, given.elements, accuracy),
          std::make_shared<const Space>(grid, present.degree + 2, given.elements, accuracy)};
}

bool Plan::may_cut() const
{
  return !given.extra_cell_lines && !given.subdomain_cells;
}

void Plan::close_in_on_curves()
{
  const Model &model = task.model();
  std::vector<std::pair<Point3, double>> widths;
  for (const Surface &surface : model.layout.surfaces)
    for (const Point3 &point : surface.points())
      if (model.body.point_inside_near(point))
        widths.emplace_back(point, most_width_per_radius * std::max(surface.radius_at(point),
                                                                    least_radius_per_diameter *
                                                                        model.body.box.diameter()));
  for (bool is_cut = !widths.empty(); is_cut;)
  {
    const Mesh mesh(model, present);
    MeshKeys next = present;
    for (const auto &[point, width] : widths)
      for (int axis = 0; axis < 3; ++axis)
        if (const Box3 box = mesh.box_of(mesh.cube_at(point)); box.width(axis) > width)
          insert_apart(box.at(axis, 0.5), model.body.rounding, next.extra_lines[axis]);
    is_cut = next.extra_lines != present.extra_lines && memory.allows(next);
    if (is_cut)
      present = std::move(next);
  }
}

void Plan::follow_data()
{
  const Model &model = task.model();
  const auto misfit_to = [&](const int depth)
  { return misfit_of_data(task, Mesh(model, present), share_for_data * target, depth); };
  if (!may_cut())
  {
    const DataMisfit misfit = misfit_to(0);
    std::tie(unseen, place_of_unseen) = std::pair(misfit.error, misfit.place);
    return;
  }

  // Data that are rough all over get a higher degree and more cubes first.
  for (bool has_grown = !has_refined_lines; has_grown;)
  {
    present.extra_lines = lines_for_drift(task.survey, present);
    close_in_on_curves();
    const DataMisfit misfit = misfit_to(1);
    if (misfit.cuts.empty())
    {
      std::tie(unseen, place_of_unseen) = std::pair(misfit.error, misfit.place);
      return;
    }
    MeshKeys next = present;
    if (*std::max_element(misfit.shares_cut.begin(), misfit.shares_cut.end()) >
            most_share_of_cuts &&
        !given.subdomain_degree)
      next.degree = std::max(next.degree, highest_degree(task.settings, task.survey, target));
    for (int axis = 0; axis < 3 && !given.subdomains && next.degree == present.degree; ++axis)
      if (misfit.shares_cut[axis] > most_share_of_cuts)
        next.subdomains[axis] =
            static_cast<int>(std::ceil(least_growth_of_cubes * next.subdomains[axis]));
    has_grown = (next.degree != present.degree || next.subdomains != present.subdomains) &&
                memory.allows(next);
    if (has_grown)
      present = std::move(next);
  }

  DataMisfit misfit = misfit_to(most_cuts_for_data);
  for (int depth = most_cuts_for_data; depth >= 0; --depth)
  {
    MeshKeys next = present;
    for (const DataCut &cut : misfit.cuts)
      if (cut.depth < depth)
        insert_apart(cut.line, model.body.rounding, next.extra_lines[cut.axis]);
    const auto is_crowded = [&](const int axis) {
      return next.extra_lines[axis].size() > present.extra_lines[axis].size() + most_lines_in_vain;
    };
    if (depth > 0 && (!memory.allows(next) ||
                      (misfit.error > target && (is_crowded(0) || is_crowded(1) || is_crowded(2)))))
      continue;
    present = std::move(next);
    if (depth < most_cuts_for_data)
      misfit = misfit_to(0);
    break;
  }
  std::tie(unseen, place_of_unseen) = std::pair(misfit.error, misfit.place);
}

bool Plan::raise_degree(const double reduction)
{
  const int before = present.degree;
  const int most = may_cut() || !given.subdomains
                       ? highest_degree(task.settings, task.survey, target)
                       : static_cast<int>(limits::degree);
  if (!given.subdomain_degree)
    present.degree = std::max(
        before, std::min(most, before + static_cast<int>(std::ceil(std::log(reduction) /
                                                                   std::log(gain_per_degree)))));
  return present.degree > before;
}

bool Plan::spread_cubes(const Roughness &roughness, const double least, const double reduction)
{
  const Index3 before = present.subdomains;
  for (int axis = 0; axis < 3 && !given.subdomains; ++axis)
  {
    double largest = 0;
    for (const Roughness::Strip &strip : roughness.strips[axis])
      largest = std::max(largest, strip.size);
    if (largest > least)
      present.subdomains[axis] =
          std::max(before[axis] + 1,
                   static_cast<int>(std::lround(
                       before[axis] * std::clamp(std::pow(reduction * largest / roughness.largest(),
                                                          1. / present.degree),
                                                 least_growth_of_cubes, most_growth_of_cubes))));
  }
  return present.subdomains != before;
}

bool Plan::cut_strips(const Roughness &roughness, const double least,
                      const double least_away_from_edges)
{
  const Mesh mesh(task.model(), present);
  const double thinnest = thinnest_cut * task.model().body.rounding;
  const std::array<Vector, 3> before = present.extra_lines;
  for (int axis = 0; axis < 3; ++axis)
    for (std::size_t k = 0; k < roughness.strips[axis].size(); ++k)
    {
      const Roughness::Strip &strip = roughness.strips[axis][k];
      const Point ends = {mesh.lines[axis][k], mesh.lines[axis][k + 1]};
      const auto cut_at = [&](const int end, const double share)
      {
        if (share * (ends[1] - ends[0]) > thinnest)
          insert_apart(ends[end] + share * (ends[1 - end] - ends[end]), thinnest,
                       present.extra_lines[axis]);
      };
      if (!(strip.size > least))
        continue;
      bool is_graded = false;
      for (int end = 0; end < 2; ++end)
        if (is_edge(task.model(), mesh, roughness, axis, k, end))
        {
          is_graded = true;
          const double exponent =
              strip.exponents[end] < 1 ? strip.exponents[end] : unknown_exponent;
          for (int layer = task.model().is_curved() ? 1 : n_layers(strip.size / least, exponent);
               layer > 0; --layer)
            cut_at(end, std::pow(grading, layer));
        }
      if (!is_graded && strip.size > least_away_from_edges)
        cut_at(leans_to(strip, 1) ? 1 : 0, leans_to(strip, 0) || leans_to(strip, 1) ? 1. / 3 : 0.5);
    }
  has_refined_lines = true;
  return present.extra_lines != before;
}

bool Plan::refine_strips(const Roughness &roughness, const double least, const double reduction)
{
  const Pattern pattern(task.model(), Mesh(task.model(), present), roughness, least);
  const bool has_edges = pattern.at_edges > lopsidedness * pattern.elsewhere;
  const int degree_before = present.degree;
  const bool is_widespread =
      !has_edges && (pattern.share_of_rough > most_share_of_cuts || task.model().is_curved());
  const bool may_spread = !may_cut() || (is_widespread && !has_refined_lines &&
                                         pattern.share_of_rough > most_share_of_cuts);

  bool is_refined = (is_widespread || !may_cut()) && raise_degree(reduction);
  if (!is_refined && may_spread && (is_refined = spread_cubes(roughness, least, reduction)) &&
      memory.allows(present))
    follow_data();
  if (!is_refined && may_cut())
  {
    // Among graded cells a degree is cheaper than a cut of each.
    if ((has_refined_lines || !pattern.is_singular) && !task.model().is_curved() &&
        pattern.share_away_from_edges > share_for_degree)
      is_refined = raise_degree(std::min(pattern.elsewhere / least, most_gain_among_layers));
    is_refined = cut_strips(roughness, least,
                            least * std::pow(gain_per_degree, present.degree - degree_before)) ||
                 is_refined;
    // Many strips of cut cubes are dearer than a degree.
    is_refined = (task.model().is_curved() && raise_degree(gain_per_degree)) || is_refined;
  }
  return is_refined || raise_degree(reduction);
}

std::string Plan::remedy_for_keys() const
{
  return given.subdomains || given.subdomain_degree || !may_cut()
             ? "leave the keys of Decomposition at auto, or raise Subdomains, Subdomain cells or "
               "Subdomain degree"
             : "finer cells do not lower it; in three dimensions they close in only on planes "
               "along the axes. Raise Tolerance, or smooth the data there";
}

std::string Plan::refine(const Roughness &roughness, const double error)
{
  n_rounds_without_progress =
      error < progress_share * least_error ? 0 : n_rounds_without_progress + 1;
  least_error = std::min(least_error, error);
  if (error < 4 * rounding_error(task.survey, task.survey.size))
    return "rounding errors are of that size; raise Tolerance";
  if (unseen > target && may_cut())
    return "the data are too rough near " + place_of_unseen +
           " for cells along the axes that fit the memory; smooth them, or raise Tolerance";
  if (n_rounds_without_progress >= most_rounds_without_progress || !std::isfinite(error))
    return remedy_for_keys();

  const double reduction =
      std::clamp(error / (aim_of_refinement * target), 2., most_reduction_of_round);
  const double least =
      std::clamp(roughness_per_target * target, roughness.largest() / most_reduction_of_round,
                 roughness.largest() / reduction);
  const MeshKeys before = present;
  Roughness rest = roughness;
  const std::array<Vector, 3> lines =
      may_cut() ? lines_from_thin_cells(Mesh(task.model(), present), least, rest)
                : std::array<Vector, 3>();
  const bool has_lines = !std::all_of(lines.begin(), lines.end(), std::mem_fn(&Vector::empty));
  has_refined_lines = has_refined_lines || has_lines;
  const double share_of_rest = has_lines ? rest.largest() / roughness.largest() : 1;
  const bool is_refined = share_of_rest > share_spread_by_wide_cells &&
                          refine_strips(rest, least, std::max(1., share_of_rest * reduction));
  if (!is_refined && !has_lines)
    return remedy_for_keys();
  for (int axis = 0; axis < 3; ++axis)
    for (const double line : lines[axis])
      insert_apart(line, task.model().body.rounding, present.extra_lines[axis]);

  if (memory.allows(present))
    return "";
  return memory.remedy(std::exchange(present, before));
}
} // namespace PDDSparse::internal::space
