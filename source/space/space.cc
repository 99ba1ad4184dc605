// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/cubes/cut_element.h>
#include <pddsparse/cubes/deal_ii_element.h>
#include <pddsparse/space/space.h>

namespace PDDSparse::internal::space
{
void Field::add(const double factor, const Field &other)
{
  PDDSPARSE_ASSERT(dofs.size() == other.dofs.size());
  for (std::size_t cube = 0; cube < dofs.size(); ++cube)
    add_by_blas(factor, other.dofs[cube], dofs[cube]);
  internal::add(factor, other.well_rates, well_rates);
  of_initial_values += factor * other.of_initial_values;
}

void Loading::add(const double factor, const Loading &other)
{
  of_cubes.resize(other.of_cubes.size());
  for (std::size_t cube = 0; cube < of_cubes.size(); ++cube)
  {
    of_cubes[cube].resize(other.of_cubes[cube].size());
    for (std::size_t piece = 0; piece < of_cubes[cube].size(); ++piece)
    {
      of_cubes[cube][piece].resize(other.of_cubes[cube][piece].size(), 0.);
      internal::add(factor, other.of_cubes[cube][piece], of_cubes[cube][piece]);
    }
  }
  well_rates.resize(other.well_rates.size(), 0.);
  internal::add(factor, other.well_rates, well_rates);
}

Space::Space(std::shared_ptr<const Grid> given, const int degree, const Settings::Elements kind,
             const double accuracy)
  : degree(degree), shared_grid(std::move(given)), elements(grid().cubes().size())
{
  const bool is_cut = grid().model.is_curved();
  std::vector<TensorElement::Axes> axes(n_cubes());
  AxisSpaces known(degree);
  for (std::size_t cube = 0; cube < n_cubes() && !is_cut; ++cube)
    for (int axis = 0; axis < 3; ++axis)
      axes[cube][axis] = known.of(grid().mesh.lines_of(axis, grid().cubes()[cube][axis]));
  const TensorElementMaker by_deal_ii =
      kind == Settings::Elements::deal_ii && !is_cut ? deal_ii_elements(degree) : nullptr;
  // Of the time to set up cut cubes, for each of the two degrees.
  constexpr double share_of_cutting = 0.3;
  team().for_each(n_cubes(),
                  [&](const std::size_t cube)
                  {
                    const Index3 &index = grid().cubes()[cube];
                    if (is_cut)
                    {
                      elements[cube] =
                          std::make_shared<const CutElement>(grid(), index, degree, accuracy);
                      team().progress().note(Progress::subdomains,
                                             share_of_cutting / static_cast<double>(n_cubes()));
                    }
                    else
                      elements[cube] =
                          by_deal_ii
                              ? by_deal_ii(grid(), index, axes[cube])
                              : std::make_shared<const TensorElement>(grid(), index, axes[cube]);
                  });

  std::vector<std::vector<std::uint64_t>> knot_ids;
  std::vector<std::vector<std::uint64_t>> held_ids;
  for (std::size_t cube = 0; cube < n_cubes(); ++cube)
  {
    knot_ids.push_back(ids_of(elements[cube]->knots));
    held_ids.push_back(ids_of(elements[cube]->held));
    for (const NodeGroup &group : elements[cube]->knots)
      for (std::size_t k = 0, n = owns(cube, group) ? group.dofs.size() : 0; k < n; ++k)
        owned_ids.push_back(grid().id_of(group.entity, group.first_ordinal) + k);
    first_knots.push_back(static_cast<int>(owned_ids.size()));
  }
  shared_knots.emplace(grid().owners(), knot_ids, owned_ids);
  shared_held.emplace(grid().owners(), held_ids);
  PDDSPARSE_ASSERT(has_size(owned_ids, shared_knots->n_owned()));
}

bool Space::owns(const std::size_t cube, const NodeGroup &group) const
{
  return grid().owner_of(group.entity) == grid().cubes()[cube];
}

std::vector<std::uint64_t> Space::ids_of(const std::vector<NodeGroup> &groups) const
{
  std::vector<std::uint64_t> ids;
  for (const NodeGroup &group : groups)
    for (std::uint64_t first = grid().id_of(group.entity, group.first_ordinal), k = 0;
         k < group.dofs.size(); ++k)
      ids.push_back(first + k);
  return ids;
}

std::vector<Vector> Space::summed_at_held_nodes(const std::vector<Vector> &values) const
{
  return shared_held->distributed(shared_held->summed(values));
}

double Space::n_dofs() const
{
  double count = shared_knots->n_owned() + shared_held->n_owned();
  for (const std::shared_ptr<const Element> &element : elements)
    count += element->n_dofs -
             static_cast<double>(element->knot_dofs.size() + element->held_dofs.size());
  return team().sum(count);
}

Field Space::interpolant(const Model &model, const PointFunction &function) const
{
  Field field{std::vector<Vector>(n_cubes()), Vector(model.wells.all().size(), 0.)};
  team().for_each(n_cubes(), [&](const std::size_t cube)
                  { field.dofs[cube] = elements[cube]->interpolant(function); });
  return field;
}

Field Space::raised(const Space &lower, const Field &field) const
{
  PDDSPARSE_ASSERT(&lower.grid() == &grid());
  Field result{std::vector<Vector>(n_cubes()), field.well_rates, field.of_initial_values};
  team().for_each(n_cubes(),
                  [&](const std::size_t cube) {
                    result.dofs[cube] = elements[cube]->raised_from(lower[cube], field.dofs[cube]);
                  });
  return result;
}

double Space::magnitude(const Field &field) const
{
  double largest = 0;
  for (std::size_t cube = 0; cube < n_cubes(); ++cube)
    largest = std::max(largest, std::isfinite(dot(field.dofs[cube], field.dofs[cube]))
                                    ? elements[cube]->magnitude(field.dofs[cube])
                                    : HUGE_VAL);
  return team().max(largest);
}

Loading Space::loading(const Model &model, const double time) const
{
  Loading result{std::vector<CubeLoad>(n_cubes()), {}};
  if (!model.wells.empty())
    team().collectively([&] { result.well_rates = model.wells.rates(time); });
  team().for_each(n_cubes(), [&](const std::size_t cube)
                  { result.of_cubes[cube] = WeakForm(model, *elements[cube], time).load(); });
  return result;
}

void Space::impose(const Model &model, const Loading &loading, Field &field) const
{
  field.well_rates = loading.well_rates;
  if (model.is_curved())
    return;
  // A node where walls meet gets their mean, by its area on each.
  std::vector<Vector> sums(n_cubes());
  std::vector<Vector> areas(n_cubes());
  team().on_threads(
      n_cubes(),
      [&](const std::size_t cube)
      {
        const auto &element = static_cast<const TensorElement &>(*elements[cube]);
        sums[cube] = areas[cube] = Vector(element.held_dofs.size(), 0.);
        for (int piece = 0; piece < static_cast<int>(element.pieces.size()); ++piece)
          if (element.pieces[piece].kind == Piece::held_wall)
          {
            Vector values = loading.of_cubes[cube][piece];
            if (!model.wells.empty())
              add(-1, model.wells.field(loading.well_rates, element.rule(piece)->points).values,
                  values);
            add(1, gathered(element.projected(piece, values), element.held_dofs), sums[cube]);
            add(1, gathered(element.projected(piece, Vector(values.size(), 1.)), element.held_dofs),
                areas[cube]);
          }
      });
  sums = summed_at_held_nodes(sums);
  areas = summed_at_held_nodes(areas);
  for (std::size_t cube = 0; cube < n_cubes(); ++cube)
    for (std::size_t k = 0; k < sums[cube].size(); ++k)
      field.dofs[cube][elements[cube]->held_dofs[k]] = sums[cube][k] / areas[cube][k];
}
} // namespace PDDSparse::internal::space
