// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/words.h>
#include <pddsparse/space/solution.h>

namespace PDDSparse::internal::space
{
Index3 cube_of(const Grid &grid, const Probe &probe)
{
  return grid.mesh.cube_at(probe.inside);
}

Jet Solution::with_wells(Jet jet, const std::vector<Point3> &points) const
{
  if (model().wells.empty())
    return jet;
  const WellField wells = model().wells.field(field.well_rates, points);
  for (int entry = 0; entry < 4; ++entry)
    if (!jet[entry].empty())
      add(1, entry == 0 ? wells.values : wells.gradient[entry - 1], jet[entry]);
  return jet;
}

Components Solution::flux(const Jet &jet, const int material,
                          const std::vector<Point3> &inside) const
{
  // K may vanish or not be defined on the very wall, which must not cost the results.
  const Medium &medium = model().media[material];
  Diffusions diffusion;
  for (const Datum &datum : medium.diffusion)
    diffusion.entries.push_back(datum.raw_values({inside, time, jet.data()}));
  Components result(3);
  for (int i = 0; i < 3; ++i)
    for (int j = 0; j < 3; ++j)
      if (const Vector *entry = diffusion.entry(i, j))
        add_products(medium.is_generator ? -0.5 : -1, *entry, jet[j + 1], result[i]);
  return result;
}

SampleIn<3> Solution::sample_at(const Probe &probe, const bool with_flux) const
{
  const int cube = space().grid().index_of(cube_of(space().grid(), probe));
  const Element &element = space()[cube];
  const int piece = element.piece_at(probe.inside);
  if (piece < 0)
    throw InputError(
        point_text(probe.at) +
        " lies in a part of the domain that is too thin for the cells; move it inward");
  const Jet jet = with_wells(
      element.on_lattice(piece, field.dofs[cube], {{{probe.at[0]}, {probe.at[1]}, {probe.at[2]}}}),
      {probe.at});
  const Components own_flux =
      with_flux ? flux(jet, element.pieces[piece].material, {probe.inside}) : Components(3, {0.});
  return {jet[0][0],
          {jet[1][0], jet[2][0], jet[3][0]},
          {own_flux[0][0], own_flux[1][0], own_flux[2][0]}};
}

Vector Solution::values(const std::vector<Probe> &probes) const
{
  Vector result(probes.size(), 0.);
  team().for_each(probes.size(),
                  [&](const std::size_t k)
                  {
                    if (space().grid().index_of(cube_of(space().grid(), probes[k])) >= 0)
                      result[k] = sample_at(probes[k], false).value;
                  });
  return team().sum(std::move(result));
}

std::vector<SampleIn<3>> Solution::samples_at_own(const std::vector<Probe> &probes) const
{
  std::map<int, Words> questions;
  for (std::size_t k = 0; k < probes.size(); ++k)
    pack(questions[space().grid().rank_of(cube_of(space().grid(), probes[k]))], k, probes[k]);
  const std::map<int, Words> asked = team().exchange(questions);
  std::map<int, Words> answers;
  team().collectively(
      [&]
      {
        for (const auto &[asker, message] : asked)
          for (WordReader reader(message); !reader.is_at_end();)
          {
            const auto number = reader.take<std::size_t>();
            pack(answers[asker], number, sample_at(reader.take<Probe>(), true));
          }
      });
  std::vector<SampleIn<3>> result(probes.size());
  for (const auto &message : team().exchange(answers))
    for (WordReader reader(message.second); !reader.is_at_end();)
    {
      const auto number = reader.take<std::size_t>();
      result[number] = reader.take<SampleIn<3>>();
    }
  return result;
}
} // namespace PDDSparse::internal::space
