// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/cubes/weak_form.h>

namespace PDDSparse::internal::space
{
namespace
{
Components times(const Diffusions &diffusion, const Components &vector)
{
  Components result(3);
  for (int i = 0; i < 3; ++i)
    for (int j = 0; j < 3; ++j)
      if (const Vector *entry = diffusion.entry(i, j))
        add_products(1, *entry, vector[j], result[i]);
  return result;
}

Components normals_of(const Rule &rule)
{
  Components result(3);
  for (const Point3 &normal : rule.normals)
    for (int axis = 0; axis < 3; ++axis)
      result[axis].push_back(normal[axis]);
  return result;
}

/// An empty vector counts as zero, in both.
void add_unless_empty(const double factor, const Vector &more, Vector &sum)
{
  if (more.empty())
    return;
  sum.resize(more.size(), 0.);
  add(factor, more, sum);
}

/// Unless the factors are all zero.
void add_term(const int test, const int trial, const double sign, const Vector &factors,
              const Rule &rule, std::vector<Term> &terms)
{
  if (std::any_of(factors.begin(), factors.end(), [](const double factor) { return factor != 0; }))
    add_products(sign, factors, rule.weights, terms.emplace_back(Term{test, trial, {}}).factors);
}
} // namespace

Vector normal_part(const Components &vector, const Rule &rule)
{
  Vector result(rule.normals.size());
  for (std::size_t q = 0; q < result.size(); ++q)
    result[q] = dot(rule.normals[q], {vector[0][q], vector[1][q], vector[2][q]});
  return result;
}

CubeLoad WeakForm::load() const
{
  CubeLoad result(element.pieces.size());
  for (std::size_t k = 0; k < result.size(); ++k)
  {
    const Piece &piece = element.pieces[k];
    const Medium &medium = model.media[piece.material];
    if (piece.kind == Piece::joint ||
        (piece.kind == Piece::volume && (medium.source.has_u || medium.source.is_zero())))
      continue;
    const std::shared_ptr<const Rule> rule = element.rule(static_cast<int>(k));
    const Places places{rule->points, time, nullptr, piece.id,
                        piece.is_wall() ? &rule->normals : nullptr};
    const Model::Walls &walls = model.walls(piece.id);
    if (piece.kind == Piece::volume)
      result[k] = medium.source_at(places);
    else if (piece.kind != Piece::flux_wall)
      result[k] = walls.values.values(places);
    else if (!walls.flux_has_u())
      result[k] = walls.flux_at(places);
  }
  return result;
}

WeakForm::Local WeakForm::plain_local(const int piece) const
{
  Local result{element.rule(piece), {}, time, element.pieces[piece].id, {}, {}, {}, {}, {}, {}};
  for (std::size_t q = 0; q < result.rule->normals.size(); ++q)
    result.nudged.push_back(
        moved(result.rule->points[q], -model.body.nudge, result.rule->normals[q]));
  result.u.assign(result.rule->points.size(), 0.);
  return result;
}

WeakForm::Local WeakForm::local(const int piece, const CubeField &u) const
{
  PDDSPARSE_ASSERT(u.of_initial_values == 0);
  Local result = plain_local(piece);
  const bool is_joint = element.pieces[piece].kind == Piece::joint;
  Jet jet = element.at_points(piece, u.dofs, Element::value | Element::gradient);
  if (is_joint)
    result.jump = std::exchange(
        jet[0],
        model.is_nonlinear() ? element.at_points(piece, u.dofs, Element::own_value)[0] : result.u);
  result.u = std::move(jet[0]);
  result.gradient.assign(std::make_move_iterator(jet.begin() + 1),
                         std::make_move_iterator(jet.end()));
  if (!model.wells.empty())
  {
    result.wells = model.wells.field(u.well_rates, result.inside().points);
    add(1, result.wells.values, result.u);
    for (int axis = 0; axis < 3; ++axis)
      add(1, result.wells.gradient[axis], result.gradient[axis]);
  }
  result.diffusion = model.media[element.pieces[piece].material].diffusion_at(result.inside());
  result.flow = times(result.diffusion, result.gradient);
  for (std::size_t axis = 0; axis < result.wells.flow.size(); ++axis)
    add(-1, result.wells.flow[axis], result.flow[axis]);
  return result;
}

Vector WeakForm::base_at(const int piece, const Local &local) const
{
  Vector values = element.at_points(piece, base->dofs, Element::value)[0];
  if (!model.wells.empty())
    add(1, model.wells.field(base->well_rates, local.rule->points).values, values);
  if (base->of_initial_values != 0)
    add(base->of_initial_values, model.initial_values->values({local.rule->points}), values);
  return values;
}

WeakForm::Rates WeakForm::rates(const int piece, const Local &local, const CubeLoad &load) const
{
  const Medium &medium = model.media[element.pieces[piece].material];
  const Places places = local.inside();
  Rates result{medium.source.has_u ? medium.source_at(places) : load[piece], {}, {}};
  const Components drift = medium.drift_at(places, local.gradient);
  for (std::size_t axis = 0; axis < drift.size(); ++axis)
    add_products(1, drift[axis], local.gradient[axis], result.absorbed);
  if (const Vector reaction = medium.reaction_at(places); !reaction.empty())
    add_products(1, reaction, local.u, result.absorbed);
  if (rate > 0)
  {
    Vector change = local.u;
    add(-1, base_at(piece, local), change);
    add_products(rate, medium.capacity_at(places), change, result.stored);
  }
  return result;
}

Jet WeakForm::tied_terms(const int piece, const Local &local, const CubeLoad &load) const
{
  Vector jump = local.jump;
  if (element.pieces[piece].kind == Piece::tied_wall)
  {
    jump = local.u;
    add(-1, load[piece], jump);
  }
  const Components conormal = times(local.diffusion, normals_of(*local.rule));
  Jet result = {normal_part(local.flow, *local.rule), {}, {}, {}};
  add_products(-element.pieces[piece].penalty, normal_part(conormal, *local.rule), jump, result[0]);
  for (int axis = 0; axis < 3; ++axis)
    add_products(1, conormal[axis], jump, result[axis + 1]);
  return result;
}

Vector WeakForm::outflow(const int piece, const Local &local, const CubeLoad &load) const
{
  const Piece &own = element.pieces[piece];
  PDDSPARSE_ASSERT(own.is_wall());
  Vector result;
  if (own.kind == Piece::flux_wall)
  {
    const Model::Walls &walls = model.walls(own.id);
    add_products(1, walls.transfer_at(local.on_wall()), local.u, result);
    add(-1, walls.flux_has_u() ? walls.flux_at(local.on_wall()) : load[piece], result);
    return result;
  }
  add_unless_empty(-1,
                   own.kind == Piece::tied_wall ? tied_terms(piece, local, load)[0]
                                                : normal_part(local.flow, *local.rule),
                   result);
  if (!model.wells.empty())
    add(-1, normal_part(local.wells.flow, *local.rule), result);
  return result;
}

Vector WeakForm::residual(const CubeField &u, const CubeLoad &load) const
{
  Vector result(element.n_dofs, 0.);
  for (int piece = 0; piece < static_cast<int>(element.pieces.size()); ++piece)
  {
    const Piece::Kind kind = element.pieces[piece].kind;
    if (kind == Piece::held_wall)
      continue;
    const Local own = local(piece, u);
    Jet terms;
    if (kind == Piece::volume)
    {
      Rates given = rates(piece, own, load);
      terms[0] = std::move(given.source);
      add_unless_empty(-1, given.absorbed, terms[0]);
      add_unless_empty(-1, given.stored, terms[0]);
      for (int axis = 0; axis < 3; ++axis)
        add_unless_empty(-1, own.flow[axis], terms[axis + 1]);
    }
    else if (kind == Piece::flux_wall)
    {
      add_unless_empty(-1, outflow(piece, own, load), terms[0]);
      if (!model.wells.empty())
        add(-1, normal_part(own.wells.flow, *own.rule), terms[0]);
    }
    else
      terms = tied_terms(piece, own, load);
    for (Vector &entry : terms)
      if (!entry.empty())
        multiply(own.rule->weights, entry);
    element.add_tested(piece, std::move(terms), result);
  }
  return result;
}

std::vector<Term> WeakForm::volume_terms(const int piece, const CubeField &u) const
{
  const Medium &medium = model.media[element.pieces[piece].material];
  const Local own = model.is_nonlinear() ? local(piece, u) : plain_local(piece);
  const Places places = own.inside();
  std::vector<Term> terms;
  const Diffusions diffusion = model.is_nonlinear() ? own.diffusion : medium.diffusion_at(places);
  Components drift = medium.drift_at(places, own.gradient);
  const Components carried = medium.diffusion_has_u()
                                 ? times(medium.diffusion_slopes(places), own.gradient)
                                 : Components();
  for (int i = 0; i < 3; ++i)
  {
    for (int j = 0; j < 3; ++j)
      if (const Vector *entry = diffusion.entry(i, j))
        add_term(i + 1, j + 1, 1, *entry, *own.rule, terms);
    if (!carried.empty())
      add_term(i + 1, 0, 1, carried[i], *own.rule, terms);
    // In generator form the drift has that term, and so is quadratic in the gradient.
    if (!carried.empty() && medium.is_generator)
      add(1, carried[i], drift[i]);
    if (!drift.empty())
      add_term(0, i + 1, 1, drift[i], *own.rule, terms);
  }

  Vector reaction = medium.reaction_at(places);
  if (medium.reaction.has_u)
    add_products(1, medium.slopes_of(medium.reaction, places), own.u, reaction);
  if (medium.source.has_u)
    add_unless_empty(-1, medium.slopes_of(medium.source, places), reaction);
  if (rate > 0)
    add_unless_empty(rate, medium.capacity_at(places), reaction);
  if (rate > 0 && medium.capacity.has_u)
  {
    Vector change = own.u;
    add(-1, base_at(piece, own), change);
    add_products(rate, medium.capacity.slopes(places), change, reaction);
  }
  add_term(0, 0, 1, reaction, *own.rule, terms);
  return terms;
}

std::vector<Term> WeakForm::wall_terms(const int piece, const CubeField &u) const
{
  const Piece &kind = element.pieces[piece];
  const Local own = model.is_nonlinear() ? local(piece, u) : plain_local(piece);
  std::vector<Term> terms;
  if (kind.kind == Piece::flux_wall)
  {
    const Model::Walls &walls = model.walls(kind.id);
    Vector transfer = walls.transfer_at(own.on_wall());
    if (walls.transfer.has_u)
      add_products(1, walls.transfer.slopes(own.on_wall()), own.u, transfer);
    if (walls.flux_has_u())
      add(-1, walls.flux_slopes(own.on_wall()), transfer);
    add_term(0, 0, 1, transfer, *own.rule, terms);
    return terms;
  }
  // The change of K with u is left out here, since it multiplies jumps, which are small.
  const Components conormal =
      times(model.media[kind.material].diffusion_at(own.inside()), normals_of(*own.rule));
  add_term(0, 0, kind.penalty, normal_part(conormal, *own.rule), *own.rule, terms);
  for (int axis = 0; axis < 3; ++axis)
  {
    add_term(0, axis + 1, -1, conormal[axis], *own.rule, terms);
    add_term(axis + 1, 0, -1, conormal[axis], *own.rule, terms);
  }
  return terms;
}

Form WeakForm::linearised(const CubeField &u) const
{
  Form form(element.pieces.size());
  for (int piece = 0; piece < static_cast<int>(form.size()); ++piece)
    if (const Piece::Kind kind = element.pieces[piece].kind; kind != Piece::held_wall)
      form[piece] = kind == Piece::volume ? volume_terms(piece, u) : wall_terms(piece, u);
  return form;
}
} // namespace PDDSparse::internal::space
