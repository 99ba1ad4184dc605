// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/problem/lattice.h>

namespace PDDSparse::internal
{
Lattice::Lattice(const Problem &problem, const Team &team, const int n_points,
                 const Lattice *same_operator)
  : problem(&problem)
{
  PDDSPARSE_ASSERT(n_points > 1);
  const Box &box = problem.domain().bounding_box();
  for (int axis = 0; axis < 2; ++axis)
    for (int i = 0; i < n_points; ++i)
      lines[axis].push_back(box.at(axis, (i + 0.5) / n_points));
  problem.fetch(team, {{box.centre(), box.centre()}});
  for (int axis = 0; axis < 2; ++axis)
    problem.fetch_band(team, axis, n_points);

  using Term = DataGraph::Term;
  const Equation &equation = problem.equation();
  const Load &load = problem.load();
  std::vector<Index> constants;
  std::vector<Index> wanted;
  const auto add = [&](const Term term, const std::function<double(const Point &)> &inside)
  {
    const auto index = static_cast<Index>(all.size());
    const bool is_source = term == Term::source;
    Samples &added = all.emplace_back(
        Samples{term,
                [inside, &domain = problem.domain()](const Point &point)
                { return inside(domain.pulled_inside(point)); },
                nullptr, is_source ? load.source().is_opaque() : equation.is_opaque(term)});
    added.is_inherited = same_operator != nullptr && same_operator->n_points() == n_points &&
                         (!is_source || same_operator->problem == &problem ||
                          load.has_source_of(same_operator->problem->load()));
    if (added.is_inherited)
      added.values = same_operator->all[index].values;
    else
      ((is_source ? load.source().is_constant() : equation.is_constant(term)) ? constants : wanted)
          .push_back(index);
  };
  for (const auto entry : {&SymmetricTensor::xx, &SymmetricTensor::yy, &SymmetricTensor::xy})
    add(Term::diffusion,
        [&equation, entry](const Point &p) { return equation.diffusion(p).*entry; });
  for (int axis = 0; axis < 2; ++axis)
    add(Term::drift, [&equation, axis](const Point &p) { return equation.drift(p)[axis]; });
  add(Term::reaction, [&equation](const Point &p) { return equation.reaction(p); });
  add(Term::source, [&load](const Point &p) { return load.source().value(p); });

  team.collectively(
      [&]
      {
        for (const Index index : constants)
          all[index].values =
              std::make_shared<const Matrix>(Vector{all[index].function(box.centre())});
      });
  if (!wanted.empty())
    sample(team, wanted);
}

void Lattice::sample(const Team &team, const std::vector<Index> &wanted)
{
  const int n = n_points();
  std::vector<Matrix> values(wanted.size(), Matrix(n, n));
  // A rank samples only a band, so that it reads no more of gridded data.
  const std::pair<int, int> band = team.share_of(n);
  team.for_each(band.second - band.first,
                [&](const std::size_t in_band)
                {
                  const int row = band.first + static_cast<int>(in_band);
                  std::vector<Point> points;
                  for (const double x : lines[0])
                    points.push_back(problem->domain().pulled_inside({x, lines[1][row]}));
                  const Coefficients terms = wanted[0] == source
                                                 ? Coefficients()
                                                 : problem->equation().coefficients(points);
                  const Vector sources =
                      wanted.back() == source ? problem->load().source().values(points) : Vector();
                  const std::array by_index = {&terms.diffusion[0],
                                               &terms.diffusion[2],
                                               &terms.diffusion[1],
                                               &terms.drift[0],
                                               &terms.drift[1],
                                               &terms.reaction,
                                               &sources};
                  for (std::size_t k = 0; k < wanted.size(); ++k)
                    values[k].set_column(row, *by_index[wanted[k]]);
                });
  for (std::size_t k = 0; k < wanted.size(); ++k)
    all[wanted[k]].values = std::make_shared<const Matrix>(n, n, team.sum(values[k].values()));
}
} // namespace PDDSparse::internal
