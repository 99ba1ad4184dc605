// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/settings/keys.h>
#include <pddsparse/solver/identity.h>

#include <algorithm>
#include <set>

namespace PDDSparse::internal
{
namespace
{
/// Of the values with uneven weights, and of their sizes.
class Sums
{
public:
  void add(const double value)
  {
    sums[0] += std::cos(++count) * value;
    sums[1] += std::abs(value);
  }

  Vector sums = {0, 0};

private:
  double count = 0;
};
} // namespace

std::map<std::string, std::string> deciding_values(Settings settings)
{
  const std::set<std::string> sections = {"Problem", "Domain",      "Decomposition",
                                          "Method",  "Monte Carlo", "Time"};
  // Files may move; their contents are in the sums.
  const std::set<std::string> free = {"Exact solution", "Fields",    "Cell fields",
                                      "Mesh file",      "Tolerance", "Stop after"};
  // Checkpoints of format 1 leave out Rows = monte carlo, which was the default.
  if (settings.method.rows == Settings::Rows::monte_carlo)
    settings.method.rows = Settings::Rows::automatic;
  Settings defaults;
  const std::vector<Key> default_keys = keys_of(defaults);
  const auto compact = [](std::string value)
  {
    value.erase(std::remove(value.begin(), value.end(), ' '), value.end());
    return value;
  };
  std::map<std::string, std::string> values;
  for (const Key &key : keys_of(settings))
    if (sections.count(key.section) > 0 && free.count(key.name) == 0 &&
        compact(key.print()) != compact(find_key(default_keys, key.section, key.name).print()))
      values[key.path()] = compact(key.print());
  for (const Key &key : keys_of(settings))
    if (key.section.rfind("Material ", 0) == 0 && !key.print().empty() && key.print() != "auto")
      values[key.path()] = compact(key.print());
  return values;
}

Identity identity_of(const Settings &settings, const Survey &survey, const InitialValues *initial)
{
  // Any places serve that no symmetry ties together, but checkpoints hold the sums at these.
  constexpr std::array<double, 4> places = {0.113, 0.371, 0.619, 0.877};
  const Problem &problem = survey.problem();
  std::map<std::string, Sums> data;
  for (const Arc &arc : problem.domain().arcs())
    for (const double t : places)
    {
      for (const double coordinate : arc.at(t))
        data["Domain"].add(coordinate);
      if (!arc.is_flux)
        data["Problem/Boundary values"].add(problem.load().boundary_value(arc.at(t), arc.id()) +
                                            problem.load().offset());
      else
      {
        const OnWall wall = {arc.id(), arc.normal(t)};
        data["Problem/Transfer coefficient"].add(problem.equation().transfer(arc.at(t), wall));
        data["Problem/Flux"].add(problem.load().flux(arc.at(t), wall) +
                                 problem.load().offset() *
                                     problem.equation().transfer(arc.at(t), wall));
      }
    }
  for (const Arc &arc : problem.domain().interfaces())
    for (const double coordinate : arc.at(places[1]))
      data["Material"].add(coordinate);
  const Lattice lattice(problem, survey.team(), Lattice::fine, &survey.lattice());
  for (const Lattice::Samples &samples : lattice.samples())
  {
    Sums &sums = data[std::string("Problem/") + key_of(samples.term)];
    for (const double value : samples.values->values())
      sums.add(value);
  }
  // A formula is among the keys.
  if (initial != nullptr && !initial->field()[0].expression)
    for (const double value : {initial->range().from, initial->range().to})
      data["Problem/Initial values"].add(value);

  Identity identity{deciding_values(settings), {}};
  for (const auto &[key, sums] : data)
    identity.sums[key] = sums.sums;
  for (const auto &[name, field] : problem.gridded_data())
    identity.values["Problem/Fields: the checksum of " + name] = std::to_string(field->checksum());
  for (const auto &[name, field] : problem.cell_fields())
    identity.values["Problem/Cell fields: the checksum of " + name] =
        std::to_string(field->checksum());
  return identity;
}
} // namespace PDDSparse::internal
