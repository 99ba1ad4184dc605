// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/cubes/cut_element.h>

#include <numeric>

namespace PDDSparse::internal::space
{
namespace
{
/// A part of a face below this share of it is left out, as if it were an insulated wall.
constexpr double least_share_of_face = 1e-8;
/// A volume below this share of the cube is left out if it has no face.
constexpr double least_share_of_island = 1e-10;
/// Over the least penalty that is stable with a constant diffusion.
constexpr double margin_of_penalty = 2;
constexpr int n_power_iterations = 25;

double area_of(const Box3 &box, const int face)
{
  return box.width((face / 2 + 1) % 3) * box.width((face / 2 + 2) % 3);
}

/// Of a symmetric matrix, from below.
double largest_eigenvalue(const Matrix &matrix)
{
  Vector vector(matrix.n_rows());
  for (std::size_t k = 0; k < vector.size(); ++k)
    vector[k] = 1.5 + std::cos(static_cast<double>(k * k));
  double growth = 0;
  for (int k = 0; k < n_power_iterations; ++k)
  {
    const double length = std::sqrt(dot(vector, vector));
    vector = product(matrix, vector);
    for (double &entry : vector)
      entry /= length;
    growth = std::sqrt(dot(vector, vector));
  }
  return growth;
}

Rule reversed(Rule rule)
{
  for (Point3 &normal : rule.normals)
    normal = moved(Point3{}, -1, normal);
  return rule;
}
} // namespace

CutElement::CutElement(const Grid &grid, const Index3 &cube, const int own_degree,
                       const double accuracy)
  : model(&grid.model)
{
  box = grid.mesh.box_of(cube);
  degree = own_degree;
  const CutRules rules = cut_rules(model->body, model->layout, box, degree, accuracy);
  FaceRules faces;
  for (int face = 0; face < n_faces; ++face)
    for (auto &[signs, rule] :
         cut_rules(model->body, model->layout, face_of(box, face), degree, accuracy).parts)
      if (rule.measure() > least_share_of_face * area_of(box, face))
      {
        rule.normals.assign(rule.points.size(), outward_normal(face));
        faces[face].emplace(signs, std::move(rule));
      }

  add_volumes(rules, faces);
  for (int face = 0; face < n_faces; ++face)
    add_face(grid, cube, face, faces[face]);
  for (const auto &[where, rule] : rules.surfaces)
    add_surface(where.first, where.second, rule, rules.parts);
  for (int part = 0; part < n_volumes; ++part)
    choose_penalties(part);
  list_dofs();
}

int CutElement::add_part(const Signs &signs, const int face, const int material, const Rule &rule)
{
  parts.push_back({signs, face, material, PolynomialBasis(rule, degree), n_dofs});
  n_dofs += parts.back().basis.size();
  return static_cast<int>(parts.size()) - 1;
}

int CutElement::find_part(const Signs &signs, const int face) const
{
  const auto found =
      std::find_if(parts.begin(), parts.end(),
                   [&](const Part &part) { return part.face == face && part.signs == signs; });
  return found == parts.end() ? -1 : static_cast<int>(found - parts.begin());
}

void CutElement::add_volumes(const CutRules &rules, const FaceRules &faces)
{
  for (const auto &own : rules.parts)
  {
    const Rule &rule = own.second;
    const bool has_face =
        std::any_of(faces.begin(), faces.end(),
                    [&](const std::map<Signs, Rule> &face) { return face.count(own.first) > 0; });
    if (!model->body.holds(rule.middle()) ||
        (!has_face && rule.measure() < least_share_of_island * area_of(box, 0) * box.width(0)))
      continue;
    const int material = model->body.material_at(rule.middle());
    supports.push_back(
        {std::make_shared<const Rule>(rule), add_part(own.first, -1, material, rule)});
    pieces.push_back({Piece::volume, material});
    ++n_volumes;
  }
}

void CutElement::add_face(const Grid &grid, const Index3 &cube, const int face,
                          const std::map<Signs, Rule> &rules)
{
  const Body &body = model->body;
  int n_knots = 0;
  for (const auto &[signs, rule] : rules)
  {
    const int volume = find_part(signs, -1);
    if (!body.holds(moved(rule.middle(), -body.nudge, outward_normal(face))))
      continue;
    if (!body.holds(moved(rule.middle(), body.nudge, outward_normal(face))))
    {
      if (volume >= 0)
        add_wall(volume, rule, face);
      continue;
    }
    if (!grid.is_active(beyond(cube, face)))
      continue;
    Part &facet = parts[add_part(
        signs, face, body.material_at(moved(rule.middle(), body.nudge, along_axis<3>(face / 2, 1))),
        rule)];
    facet.nodes.points = facet.basis.make_nodal(rule);
    facet.nodes.weights = facet.basis.tested({rule.weights}, rule.points);

    NodeGroup &group =
        knots.emplace_back(NodeGroup{Entity::face_of(cube, face), n_knots,
                                     std::vector<int>(facet.basis.size()), facet.material});
    std::iota(group.dofs.begin(), group.dofs.end(), facet.first_dof);
    n_knots += facet.basis.size();
    if (volume >= 0)
      add_joint(volume, static_cast<int>(parts.size()) - 1, rule, face);
  }
}

void CutElement::add_surface(const int number, const Signs &signs, Rule rule,
                             const std::map<Signs, Rule> &volumes)
{
  std::array<Signs, 2> sides = {signs, signs};
  sides[1][number] = true;
  const std::array<int, 2> own = {find_part(sides[0], -1), find_part(sides[1], -1)};
  if (own[0] >= 0 && own[1] >= 0)
  {
    // The flux is taken from the side that needs the smaller penalty.
    const auto need = [&](const int part)
    {
      const Rule &inside = *supports[part].rule;
      const Data &diffusion = model->media[parts[part].material].diffusion;
      return std::abs(diffusion[0].at(inside.middle(), 0, 1)) / inside.measure();
    };
    const bool is_second = need(own[1]) < need(own[0]);
    return add_joint(own[is_second ? 1 : 0], own[is_second ? 0 : 1],
                     is_second ? reversed(std::move(rule)) : std::move(rule), -1);
  }
  for (int side = 0; side < 2; ++side)
    if (const auto other = volumes.find(sides[1 - side]);
        own[side] >= 0 && (other == volumes.end() || !model->body.holds(other->second.middle())) &&
        model->body.level)
      add_wall(own[side], side == 1 ? reversed(rule) : rule, -1);
}

void CutElement::add_wall(const int part, Rule rule, const int face)
{
  const Body &body = model->body;
  const auto id_at = [&](const std::size_t q)
  {
    return body.wall_id(rule.points[q],
                        moved(Point3{}, face >= 0 ? body.nudge : 0, rule.normals[q]));
  };
  const int id = id_at(&rule.middle() - rule.points.data());
  for (const std::size_t q : {std::size_t{0}, rule.points.size() / 2, rule.points.size() - 1})
    if (body.has_own_ids && id_at(q) != id)
      throw InputError("Functions::shape: its id changes within a wall, near " +
                       point_text(rule.points[q]) +
                       "; in three dimensions give each closed surface one id");
  const bool is_flux = model->is_flux_wall({rule.points, 0, nullptr, id, &rule.normals});
  const double thickness = std::min(
      {supports[part].rule->measure() / rule.measure(), box.width(0), box.width(1), box.width(2)});
  pieces.push_back({is_flux ? Piece::flux_wall : Piece::tied_wall, parts[part].material, id, 0,
                    thickness / (degree * (degree + 1)), face});
  supports.push_back({std::make_shared<const Rule>(std::move(rule)), part});
}

void CutElement::add_joint(const int part, const int other, Rule rule, const int face)
{
  pieces.push_back({Piece::joint, parts[part].material, parts[other].material, 0, 0, face});
  supports.push_back({std::make_shared<const Rule>(std::move(rule)), part, other});
}

void CutElement::choose_penalties(const int part)
{
  // The squares of a polynomial on the tied pieces, each over its penalty, must sum to less than
  // its square inside.
  const PolynomialBasis &basis = parts[part].basis;
  Matrix sum(basis.size(), basis.size());
  std::vector<Piece *> tied;
  for (std::size_t k = 0; k < pieces.size(); ++k)
    if (supports[k].own == part &&
        (pieces[k].kind == Piece::joint || pieces[k].kind == Piece::tied_wall))
    {
      const Matrix mass = basis.mass_matrix(*supports[k].rule);
      pieces[k].penalty = largest_eigenvalue(mass);
      sum.add(1 / pieces[k].penalty, mass);
      tied.push_back(&pieces[k]);
    }
  const double factor = tied.empty() ? 0 : margin_of_penalty * largest_eigenvalue(sum);
  for (Piece *piece : tied)
    piece->penalty *= factor;
}

Vector CutElement::dofs_of(const int part, const Vector &dofs) const
{
  PDDSPARSE_ASSERT(has_size(dofs, n_dofs));
  const auto first = dofs.begin() + parts[part].first_dof;
  return {first, first + parts[part].basis.size()};
}

Jet CutElement::at(const int piece, const Vector &dofs, const std::vector<Point3> &points) const
{
  const int part = supports.at(piece).own;
  return parts[part].basis.evaluate(dofs_of(part, dofs), points);
}

Jet CutElement::at_points(const int piece, const Vector &dofs, const int wanted) const
{
  const Support &support = supports.at(piece);
  Jet jet = at(piece, dofs, support.rule->points);
  if (support.other >= 0 && (wanted & value) != 0)
    add(-1,
        parts[support.other].basis.evaluate(dofs_of(support.other, dofs), support.rule->points)[0],
        jet[0]);
  return jet;
}

void CutElement::add_tested(const int piece, Jet weighted, Vector &result) const
{
  const Support &support = supports.at(piece);
  const auto add_to = [&](const Part &part, const double factor, const Jet &jet)
  {
    const Vector sums = part.basis.tested(jet, support.rule->points);
    for (std::size_t k = 0; k < sums.size(); ++k)
      result[part.first_dof + k] += factor * sums[k];
  };
  add_to(parts[support.own], 1, weighted);
  if (support.other >= 0)
    add_to(parts[support.other], -1, {std::move(weighted[0])});
}

Matrix CutElement::across_joint(const int piece, const std::vector<Term> &terms) const
{
  // So many points at a time keep their matrices in the cache.
  constexpr int points_at_once = 512;
  const Support &support = supports[piece];
  const PolynomialBasis &own = parts[support.own].basis;
  const PolynomialBasis &other = parts[support.other].basis;
  const auto n_points = static_cast<int>(support.rule->points.size());
  Matrix sum(own.n_products(), other.n_products());
  for (int first = 0; first < n_points; first += points_at_once)
  {
    const int count = std::min(points_at_once, n_points - first);
    const Point3 *const points = &support.rule->points[first];
    Matrix weighted(count, own.n_products());
    for (const Term &term : terms)
      if (term.trial == 0)
        weighted.add(1,
                     with_rows_scaled(own.products_at(points, count, term.test),
                                      Vector(&term.factors[first], &term.factors[first] + count)));
    add_product(-1, weighted, other.products_at(points, count, 0), sum, Transpose::first);
  }
  return own.tested(other.tested(sum.transposed()).transposed());
}

std::vector<DenseBlock> CutElement::matrices(const Form &form) const
{
  std::vector<DenseBlock> blocks = {{std::vector<int>(n_dofs), Matrix(n_dofs, n_dofs)}};
  std::iota(blocks[0].unknowns.begin(), blocks[0].unknowns.end(), 0);
  const auto add_block = [&](const int test, const int trial, const Matrix &block)
  {
    for (int j = 0; j < block.n_columns(); ++j)
      for (int i = 0; i < block.n_rows(); ++i)
        blocks[0].matrix(parts[test].first_dof + i, parts[trial].first_dof + j) += block(i, j);
  };
  for (int part = 0; part < static_cast<int>(parts.size()); ++part)
  {
    const PolynomialBasis &basis = parts[part].basis;
    Matrix sum(basis.n_products(), basis.n_products());
    for (std::size_t piece = 0; piece < pieces.size(); ++piece)
      for (const Term &term : form.at(piece))
        // Beyond a joint only the value counts.
        if (supports[piece].own == part ||
            (supports[piece].other == part && term.test == 0 && term.trial == 0))
          basis.add_term(term, supports[piece].rule->points, sum);
    add_block(part, part, basis.tested(basis.tested(sum.transposed()).transposed()));
  }
  // A joint's terms are symmetric.
  for (int piece = 0; piece < static_cast<int>(pieces.size()); ++piece)
    if (const Support &support = supports[piece]; support.other >= 0)
    {
      const Matrix block = across_joint(piece, form[piece]);
      add_block(support.own, support.other, block);
      add_block(support.other, support.own, block.transposed());
    }
  return blocks;
}

int CutElement::piece_at(const Point3 &point) const
{
  const int own = find_part(signs_at(model->layout, point), -1);
  return own >= 0 || n_volumes == 0 ? own : 0;
}

std::vector<Samples> CutElement::samples(const Vector &dofs) const
{
  std::vector<Samples> result;
  for (int piece = 0; piece < static_cast<int>(pieces.size()); ++piece)
  {
    const Support &support = supports[piece];
    for (const int part : {support.own, support.other})
      if (part >= 0 && parts[part].face < 0)
        result.push_back(
            {parts[part].material, support.rule->points,
             parts[part].basis.evaluate(dofs_of(part, dofs), support.rule->points)[0]});
  }
  for (int part = n_volumes; part < static_cast<int>(parts.size()); ++part)
    if (const int volume = find_part(parts[part].signs, -1); volume >= 0)
      result.push_back({parts[volume].material, parts[part].nodes.points, dofs_of(part, dofs)});
  return result;
}

double CutElement::magnitude(const Vector &dofs) const
{
  constexpr double peak_per_root_mean_square = 3;
  double largest = largest_magnitude(gathered(dofs, knot_dofs));
  for (int part = 0; part < n_volumes; ++part)
    largest = std::max(largest, peak_per_root_mean_square *
                                    std::sqrt(dot(dofs_of(part, dofs), dofs_of(part, dofs)) /
                                              supports[part].rule->measure()));
  return largest;
}

const CutElement::Part &CutElement::facet_of(const NodeGroup &group) const
{
  PDDSPARSE_ASSERT(is_index(&group - knots.data(), knots.size()));
  return parts[n_volumes + (&group - knots.data())];
}

const NodeGroup *CutElement::group_at(const Entity &face, const Point3 &point) const
{
  const Signs signs = signs_at(model->layout, point);
  const auto found = std::find_if(knots.begin(), knots.end(),
                                  [&](const NodeGroup &group)
                                  {
                                    return group.entity.vertex == face.vertex &&
                                           group.entity.axes == face.axes &&
                                           facet_of(group).signs == signs;
                                  });
  return found == knots.end() ? nullptr : &*found;
}

Matrix CutElement::interpolation(const NodeGroup &group, const std::vector<Point3> &points) const
{
  const PolynomialBasis &basis = facet_of(group).basis;
  return basis
      .tested(basis.products_at(points.data(), static_cast<int>(points.size()), 0).transposed())
      .transposed();
}

std::vector<Point3> CutElement::outward_areas() const
{
  std::vector<Point3> result;
  for (const NodeGroup &group : knots)
    for (const double area : facet_of(group).nodes.weights)
      result.push_back(moved(Point3{}, area, outward_normal(facet_of(group).face)));
  return result;
}

Vector CutElement::interpolant(const PointFunction &function) const
{
  Vector dofs;
  for (int part = 0; part < static_cast<int>(parts.size()); ++part)
  {
    Vector own =
        function(part < n_volumes ? supports[part].rule->points : parts[part].nodes.points);
    if (part < n_volumes)
    {
      multiply(supports[part].rule->weights, own);
      own = parts[part].basis.tested({own}, supports[part].rule->points);
    }
    dofs.insert(dofs.end(), own.begin(), own.end());
  }
  return dofs;
}

Vector CutElement::raised_from(const Element &lower, const Vector &dofs) const
{
  const auto &other = dynamic_cast<const CutElement &>(lower);
  std::size_t next = 0;
  return interpolant(
      [&](const std::vector<Point3> &points)
      {
        const Part &own = parts[next++];
        // A sliver at the limit may be in one of the two alone.
        const int same = other.find_part(own.signs, own.face);
        return same < 0 ? Vector(points.size(), 0.)
                        : other.parts[same].basis.evaluate(other.dofs_of(same, dofs), points)[0];
      });
}
} // namespace PDDSparse::internal::space
