// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/polynomials.h>
#include <pddsparse/base/words.h>
#include <pddsparse/cubes/tensor_element.h>
#include <pddsparse/space/figures.h>

namespace PDDSparse::internal::space
{
namespace
{
constexpr int points_for_heat = 24;
/// Of the sizes of the terms that a figure is a sum of.
constexpr double rounding_of_figures = 1e-12;
constexpr int steps_to_extreme = 24;

using Sums = std::map<std::pair<Figures::Kind, int>, double>;

double integral_of(const Vector &values, const Rule &rule)
{
  return values.empty() ? 0 : dot(values, rule.weights);
}

/// The integral of m from 0 to u. It is not a number if that is not defined.
double heat_of(const Medium &medium, const Places &places, const Rule &rule)
{
  const Quadrature &along = gauss_rule(medium.capacity.has_u ? points_for_heat : 1);
  double sum = 0;
  for (std::size_t k = 0; k < along.points.size(); ++k)
  {
    Vector part(places.u->size(), 0.);
    add(along.points[k], *places.u, part);
    Vector capacities = medium.capacity.raw_values({places.points, places.time, &part});
    multiply(*places.u, capacities);
    sum += along.weights[k] * integral_of(capacities, rule);
  }
  return sum;
}

void add_volume(const Stage &stage, const WeakForm &form, const std::size_t cube, const int piece,
                const WeakForm::Local &local, Sums &sums)
{
  const int material = stage.space[cube].pieces[piece].material;
  const WeakForm::Rates rates = form.rates(piece, local, stage.loading.of_cubes[cube]);
  sums[{Figures::source, 0}] += integral_of(rates.source, *local.rule);
  sums[{Figures::absorbed, 0}] += integral_of(rates.absorbed, *local.rule);
  sums[{Figures::stored, 0}] += integral_of(rates.stored, *local.rule);
  sums[{Figures::volume, material}] += local.rule->measure();
  sums[{Figures::integral, material}] += integral_of(local.u, *local.rule);
  Vector energy;
  for (int axis = 0; axis < 3; ++axis)
    add_products(1, local.flow[axis], local.gradient[axis], energy);
  sums[{Figures::energy, 0}] += integral_of(energy, *local.rule);
  if (stage.model.has_time)
    sums[{Figures::heat, 0}] += heat_of(stage.model.media[material], local.inside(), *local.rule);
}

/// What a held wall of a cube has of each held node.
struct WallShare
{
  int id;
  Vector areas;
};

/// The residual at held nodes is their outflow, far more exactly than the gradient gives it. So
/// what that misses is shared among the walls that meet at each node.
void add_remainders(const Space &space, const std::vector<Vector> &remainders,
                    const std::vector<std::vector<WallShare>> &shares, std::vector<Sums> &sums)
{
  std::vector<Vector> areas;
  for (std::size_t cube = 0; cube < shares.size(); ++cube)
  {
    areas.emplace_back(remainders[cube].size(), 0.);
    for (const WallShare &share : shares[cube])
      add(1, share.areas, areas.back());
  }
  const std::vector<Vector> all_remainders = space.summed_at_held_nodes(remainders);
  areas = space.summed_at_held_nodes(areas);
  for (std::size_t cube = 0; cube < shares.size(); ++cube)
    for (const WallShare &share : shares[cube])
      for (std::size_t k = 0; k < share.areas.size(); ++k)
        sums[cube][{Figures::outflow, share.id}] +=
            all_remainders[cube][k] * share.areas[k] / areas[cube][k];
}

/// The most of `sign` times u in one material of a cube, by a search from its best sample.
double extreme_near(const Solution &solution, const std::size_t cube, const int material,
                    Point3 best, double value, const double sign)
{
  const Element &element = solution.space()[cube];
  const Body &body = solution.model().body;
  const int piece = element.piece_at(best);
  double step = 1. / element.degree;
  for (int k = 0; k < steps_to_extreme && element.pieces[piece].material == material; ++k)
  {
    std::array<Vector, 3> coordinates;
    for (int axis = 0; axis < 3; ++axis)
      for (const double sense : {-1, 0, 1})
        coordinates[axis].push_back(std::clamp(best[axis] + sense * step * element.box.width(axis),
                                               element.box.lower[axis], element.box.upper[axis]));
    const std::vector<Point3> points = lattice_of(coordinates);
    const Vector values = solution.with_wells(
        {element.on_lattice(piece, solution.field.dofs[cube], coordinates)[0]}, points)[0];
    const double before = value;
    for (std::size_t q = 0; q < points.size(); ++q)
      if (const Point3 inside = element.box.grown(-body.nudge).clamped(points[q]);
          sign * values[q] > value && body.holds(inside) && body.material_at(inside) == material &&
          element.piece_at(inside) == piece)
        std::tie(value, best) = std::pair(sign * values[q], points[q]);
    step /= value > before ? 1.5 : 3;
  }
  return value;
}
} // namespace

Figures::Figures(const Solution &solution, const Stage &stage)
{
  const Space &space = solution.space();
  std::vector<Sums> sums(space.n_cubes());
  std::vector<Vector> remainders(sums.size());
  std::vector<std::vector<WallShare>> shares(sums.size());
  stage.for_each_cube(
      [&](const std::size_t cube, const WeakForm &form)
      {
        const Element &element = space[cube];
        const CubeLoad &load = stage.loading.of_cubes[cube];
        Vector residual =
            element.held.empty() ? Vector() : form.residual(solution.field.on(cube), load);
        for (int piece = 0; piece < static_cast<int>(element.pieces.size()); ++piece)
        {
          const Piece &own = element.pieces[piece];
          if (own.kind == Piece::joint)
            continue;
          const WeakForm::Local local = form.local(piece, solution.field.on(cube));
          if (own.kind == Piece::volume)
          {
            add_volume(stage, form, cube, piece, local, sums[cube]);
            continue;
          }
          const Vector flows = form.outflow(piece, local, load);
          sums[cube][{outflow, own.id}] += integral_of(flows, *local.rule);
          for (std::size_t q = 0; q < flows.size(); ++q)
            sums[cube][{leaving, own.id}] += std::abs(flows[q]) * local.rule->weights[q] / 2;
          if (own.kind != Piece::held_wall)
            continue;
          Vector inflows = normal_part(local.flow, *local.rule);
          multiply(local.rule->weights, inflows);
          element.add_tested(piece, {inflows}, residual);
          shares[cube].push_back(
              {own.id, gathered(static_cast<const TensorElement &>(element).projected(
                                    piece, Vector(flows.size(), 1.)),
                                element.held_dofs)});
        }
        remainders[cube] = gathered(residual, element.held_dofs);
      });
  add_remainders(space, remainders, shares, sums);

  Sums own;
  for (const Sums &of_cube : sums)
    for (const auto &[key, value] : of_cube)
      own[key] += value;
  Words words;
  for (const auto &[key, value] : own)
    pack(words, key.first, key.second, value);
  const Words all = space.team().concatenated(words);
  for (WordReader reader(all); !reader.is_at_end();)
  {
    const std::pair<Kind, int> key = {reader.take<Kind>(), reader.take<int>()};
    values[key] += reader.take<double>();
  }
  for (const double rate : solution.field.well_rates)
    values[{source, 0}] += rate;
  // So far that is half of all that passes either way.
  for (auto &[key, value] : values)
    if (const double net = (*this)(outflow, key.second); key.first == leaving)
      value = std::max(value, std::abs(net) / 2) + net / 2;
}

void Figures::add_gaps(const double factor, const Figures &a, const Figures &b)
{
  for (const auto &[key, value] : a.values)
    values[key] += factor * std::abs(value - b(key.first, key.second));
}

double initial_heat(const Model &model, const Space &space)
{
  Vector sums(space.n_cubes(), 0.);
  space.team().for_each(
      sums.size(),
      [&](const std::size_t cube)
      {
        for (int piece = 0; piece < static_cast<int>(space[cube].pieces.size()); ++piece)
          if (const Piece &own = space[cube].pieces[piece]; own.kind == Piece::volume)
          {
            const std::shared_ptr<const Rule> rule = space[cube].rule(piece);
            const Vector u = model.initial_values->values({rule->points});
            sums[cube] += heat_of(model.media[own.material], {rule->points, 0, &u}, *rule);
          }
      });
  return space.team().sum(dot(sums, Vector(sums.size(), 1.)));
}

std::optional<Summary::Figure> report_figures(const Task &task, const Figures &figures,
                                              const Figures &errors, const double unsettled,
                                              Summary &summary)
{
  using F = Figures;
  const Model &model = task.model();
  double flows =
      std::abs(figures(F::source)) + std::abs(figures(F::absorbed)) + std::abs(figures(F::stored));
  for (const auto &[key, value] : figures.values)
    flows += key.first == F::leaving ? 2 * value - figures(F::outflow, key.second) : 0;
  const auto figure = [&](const F::Kind kind, const int number, const double scale)
  {
    return Summary::Figure{figures(kind, number),
                           errors(kind, number) +
                               (unsettled + rounding_of_figures) * std::abs(scale)};
  };

  summary.integral = 0;
  summary.total_source = figure(F::source, 0, model.is_nonlinear() ? figures(F::source) : 0);
  Summary::Figure balance = summary.total_source;
  const auto take = [&](const Summary::Figure &part) {
    balance = {balance.value - part.value, *balance.error_bar + *part.error_bar};
  };
  for (const auto &[key, value] : figures.values)
    if (const int number = key.second; key.first == F::outflow)
    {
      const Summary::Figure net = figure(F::outflow, number, flows);
      const Summary::Figure out = {figures(F::leaving, number),
                                   errors(F::leaving, number) + *net.error_bar};
      summary.boundary_fluxes.push_back(
          {number, net.value, net.error_bar, out, {out.value - net.value, out.error_bar}});
      take(net);
    }
    else if (key.first == F::volume)
    {
      const Summary::Figure total = figure(F::integral, number, value * task.survey.size);
      summary.integral += total.value;
      if (!model.body.materials.empty())
        summary.materials.push_back({number == 0 ? "" : model.body.materials[number - 1].name,
                                     number,
                                     value,
                                     {total.value / value, *total.error_bar / value},
                                     {},
                                     {}});
    }

  if (model.has_time)
    take(*(summary.storing = figure(F::stored, 0, flows)));
  const Medium &rest = model.media[0];
  if (!rest.is_generator ||
      std::all_of(rest.diffusion.begin(), rest.diffusion.end(), std::mem_fn(&Datum::is_uniform)))
  {
    take(*(summary.absorbed = figure(F::absorbed, 0, figures(F::absorbed))));
    summary.balance = balance;
  }
  if (model.wells.empty() && task.exclusions.warning.empty())
    summary.energy = figure(F::energy, 0, 2 * figures(F::energy));
  return model.has_time && std::isfinite(figures(F::heat) + errors(F::heat))
             ? std::optional(figure(F::heat, 0, figures(F::heat)))
             : std::nullopt;
}

void report_extremes(const Solution &solution, Summary &summary)
{
  if (summary.materials.empty())
    return;
  const Model &model = solution.model();
  // For each material, the most of -u and of u.
  std::vector<Vector> found(solution.space().n_cubes(), Vector(2 * model.media.size(), -HUGE_VAL));
  solution.team().for_each(
      found.size(),
      [&](const std::size_t cube)
      {
        for (const Samples &samples : solution.space()[cube].samples(solution.field.dofs[cube]))
        {
          const Vector values = solution.with_wells({samples.values}, samples.points)[0];
          for (const int side : {0, 1})
          {
            const double sign = 2 * side - 1;
            const auto best = side == 1 ? std::max_element(values.begin(), values.end())
                                        : std::min_element(values.begin(), values.end());
            if (double &most = found[cube][2 * samples.material + side]; sign * *best > most)
              most = extreme_near(solution, cube, samples.material,
                                  samples.points[best - values.begin()], sign * *best, sign);
          }
        }
      });
  Vector most(2 * model.media.size(), -HUGE_VAL);
  for (const Vector &own : found)
    std::transform(own.begin(), own.end(), most.begin(), most.begin(),
                   [](const double a, const double b) { return std::max(a, b); });
  most = solution.team().max(std::move(most));
  for (std::size_t k = 0; k < model.wells.all().size(); ++k)
    for_each_index({}, {2, 2, 2},
                   [&](const Index3 &i)
                   {
                     const Point3 beside = moved(model.wells.all()[k].at, model.body.nudge,
                                                 {2. * i[0] - 1, 2. * i[1] - 1, 2. * i[2] - 1});
                     if (const double rate = solution.field.well_rates[k];
                         rate != 0 && model.body.holds(beside))
                       most[2 * model.body.material_at(beside) + (rate > 0 ? 1 : 0)] = HUGE_VAL;
                   });
  for (Summary::Material &material : summary.materials)
    for (const int side : {0, 1})
      if (const double value = most[2 * material.number + side]; std::isfinite(value))
        (side == 1 ? material.largest : material.least) =
            Summary::Figure{(2 * side - 1) * value, summary.budget.total};
}
} // namespace PDDSparse::internal::space
