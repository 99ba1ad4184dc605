// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/expression/branches.h>
#include <pddsparse/geometry/cusps.h>
#include <pddsparse/geometry/division.h>
#include <pddsparse/geometry/shapes.h>
#include <pddsparse/problem/zones.h>

#include <algorithm>
#include <cstring>

namespace PDDSparse::internal
{
namespace
{
/// Lines reach past the domain's box by this share of it.
constexpr double overhang_of_lines = 0.01;
/// In the domain's tolerances. A point that is right on a switch may show a formula that holds
/// nowhere else, so another is tried.
constexpr Point step_off_switch = {0.37, 0.61};
/// In them too: wider than the wedges at a contact.
constexpr double reach_of_contact = 1000;

/// Nothing if it misses the box.
std::optional<Arc> line_in(const Box &box, const StraightLine &line)
{
  const int axis =
      std::abs(line.normal[1]) * box.width(1) >= std::abs(line.normal[0]) * box.width(0) ? 0 : 1;
  const auto point_at = [&](const double fraction)
  {
    const double along = box.at(axis, fraction);
    return oriented(axis, along, (line.offset - line.normal[axis] * along) / line.normal[1 - axis]);
  };
  const Arc arc({point_at(-overhang_of_lines), point_at(1 + overhang_of_lines)}, 0);
  const Box span = arc.box();
  return span.upper[1 - axis] > box.lower[1 - axis] && span.lower[1 - axis] < box.upper[1 - axis]
             ? std::optional(arc)
             : std::nullopt;
}

void append_nodes(const Expression &expression, std::vector<std::int64_t> &words)
{
  for (const expression::Node &node : expression.graph().nodes())
  {
    words.insert(words.end(), {static_cast<int>(node.operation), node.operands[0], node.operands[1],
                               node.operands[2], 0});
    const double without_sign_of_zero = node.number + 0.;
    std::memcpy(&words.back(), &without_sign_of_zero, sizeof(double));
  }
}

/// Gathers curves, each once.
class Curves
{
public:
  explicit Curves(const Box &box) : box(box) {}

  void add(const std::string &key, const Expression &expression, const bool with_zeros)
  try
  {
    const Borders borders = borders_of(expression, box, with_zeros);
    for (const Expression &level : borders.levels)
    {
      std::vector<std::int64_t> formula;
      append_nodes(level, formula);
      if (traced.count(formula) == 0)
        add(zero_curves(key, level_function_of(level), box));
      traced.insert(formula);
    }
    for (const StraightLine &line : borders.lines)
      add(line);
  }
  catch (const std::invalid_argument &error)
  {
    throw InputError(key + ": " + error.what());
  }

  void add(const StraightLine &line)
  {
    if (const std::optional<Arc> arc = line_in(box, line); arc && lines.insert(line).second)
      straight.push_back(*arc);
  }

  void add(const std::vector<Arc> &arcs) { others.insert(others.end(), arcs.begin(), arcs.end()); }

  /// Of two that coincide the first is kept, and a line is the cheaper.
  std::vector<Arc> all() const
  {
    std::vector<Arc> arcs = straight;
    arcs.insert(arcs.end(), others.begin(), others.end());
    return arcs;
  }

private:
  Box box;
  std::set<StraightLine> lines;
  std::set<std::vector<std::int64_t>> traced;
  std::vector<Arc> straight;
  std::vector<Arc> others;
};

/// Returns false if the field's switches cannot be traced, and are left to the quadrature. That
/// serves for all but the diffusion.
bool add_switches(const Field &field, const DataGraph::Term term, Curves &curves)
try
{
  for (const Component &component : field)
    curves.add(component.section + "/" + key_of(term), *typed_formula(component), false);
  return true;
}
catch (const InputError &)
{
  if (term == DataGraph::Term::diffusion)
    throw;
  return false;
}
} // namespace

Zones::Division Zones::divide(const Domain &domain, std::vector<Material> materials,
                              const Terms &rest, std::array<Vector, 2> lines)
{
  const auto zones = std::make_shared<Zones>();
  zones->named = std::move(materials);
  zones->rest = rest;
  zones->lines = std::move(lines);
  const auto number_of = [&](const Point &point)
  {
    const auto [entry, is_new] =
        zones->numbers.try_emplace(zones->formula_at(point), zones->size());
    if (is_new)
      zones->all.push_back({zones->material_at(point), point});
    return entry->second;
  };
  try
  {
    Division result{zones, divided(domain, zones->curves_in(domain.extent()), number_of,
                                   [zones, tolerance = domain.tolerance()](const Point &point)
                                   { return zones->zone_at(point, tolerance); })};
    zones->check_materials(domain);
    return result;
  }
  catch (const TripleContact &contact)
  {
    const Box round = Box{contact.at, contact.at}.grown(reach_of_contact * domain.tolerance());
    int last = 0;
    for (const Point &step : {Point{0, 0}, Point{0, 1}, Point{1, 0}, Point{1, 1}})
      last = std::max(last, zones->material_at({round.at(0, step[0]), round.at(1, step[1])}));
    throw InputError(zones->key_of_material(last) + ": " + contact.what());
  }
}

std::string Zones::key_of_material(const int material) const
{
  return material == 0 ? "Problem/Diffusion" : named[material - 1].key;
}

std::vector<Arc> Zones::curves_in(const Box &box)
{
  Curves curves(box);
  for (int axis = 0; axis < 2; ++axis)
    for (const double line : lines[axis])
      curves.add({oriented(axis, 1., 0.), line});
  for (const Material &material : named)
    if (material.outline)
      curves.add(material.outline->arcs());
    else if (material.level.expression)
      curves.add(material.key, *material.level.expression, true);
    else
      curves.add(zero_curves(material.key,
                             {[&](const Point &at) { return material.level.value(at, {}); }}, box));

  divided_terms.resize(named.size() + 1);
  for (const DataGraph::Term term : Terms::all)
  {
    std::map<const Field *, bool> is_traced;
    for (int material = 0; material < static_cast<int>(divided_terms.size()); ++material)
    {
      const Field &field = in_material(material, term, rest[term]);
      if (is_traced.count(&field) == 0)
        is_traced[&field] = has_branches(field) && add_switches(field, term, curves);
      if (is_traced[&field])
        divided_terms[material].push_back(term);
    }
  }
  return curves.all();
}

void Zones::check_materials(const Domain &domain) const
{
  std::vector<bool> is_present(named.size() + 1, false);
  for (const Zone &zone : all)
  {
    is_present[zone.material] = is_present[zone.material] || domain.contains(zone.point);
    for (auto later = named.begin() + std::max(zone.material - 1, 0); later != named.end(); ++later)
      if (!later->outline && domain.contains(zone.point) &&
          std::isnan(later->level.value(zone.point, {})))
        throw InputError(later->key + ": the value at " + point_text(zone.point) +
                         " is not a number; it must be defined in all of the domain");
  }
  for (std::size_t k = 0; k < named.size(); ++k)
    if (!is_present[k + 1])
      throw InputError(named[k].key + ": it covers nothing: it lies outside the domain, or later "
                                      "materials cover all of it; move it, or leave it out");
}

int Zones::material_at(const Point &point) const
{
  return static_cast<int>(named.rend() - std::find_if(named.rbegin(), named.rend(),
                                                      [&](const Material &material)
                                                      { return material.contains(point); }));
}

std::map<int, Zones::Selection> Zones::by_material(const std::vector<Point> &points) const
{
  std::map<int, Selection> result;
  for (std::size_t q = 0; q < points.size(); ++q)
  {
    Selection &own = result[material_at(points[q])];
    own.points.push_back(points[q]);
    own.indices.push_back(static_cast<int>(q));
  }
  return result;
}

const Field &Zones::in_material(const int material, const DataGraph::Term term,
                                const Field &of_problem) const
{
  PDDSPARSE_ASSERT(is_index(material, named.size() + 1));
  return material == 0 || named[material - 1].terms[term].empty() ? of_problem
                                                                  : named[material - 1].terms[term];
}

Field Zones::in_zone(const int zone, const DataGraph::Term term, const Field &of_problem) const
{
  const std::vector<DataGraph::Term> &terms = divided_terms[material_of(zone)];
  const Field &field = in_material(material_of(zone), term, of_problem);
  return std::count(terms.begin(), terms.end(), term) > 0 ? branch_at(field, point_in(zone))
                                                          : field;
}

Zones::Formula Zones::formula_at(const Point &point) const
{
  const int material = material_at(point);
  Formula formula = {material};
  for (int axis = 0; axis < 2; ++axis)
    formula.push_back(std::count_if(lines[axis].begin(), lines[axis].end(),
                                    [&](const double line) { return line < point[axis]; }));
  for (const DataGraph::Term term : divided_terms[material])
    for (const Component &component : in_material(material, term, rest[term]))
      append_nodes(branch_at(*typed_formula(component), point), formula);
  return formula;
}

int Zones::zone_at(const Point &point, const double tolerance) const
{
  for (const double steps : {0, 1, -1})
    if (const auto entry =
            numbers.find(formula_at(moved(point, steps * tolerance, step_off_switch)));
        entry != numbers.end())
      return entry->second;
  throw InputError(key_of_material(material_at(point)) + ": a feature near " + point_text(point) +
                   " is too thin to trace; give it as a material with Vertices or a Tag");
}
} // namespace PDDSparse::internal
