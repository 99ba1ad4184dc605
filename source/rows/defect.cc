// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/rows/defect.h>
#include <pddsparse/subdomain/from_knots.h>
#include <pddsparse/subdomain/joined_squares.h>

namespace PDDSparse::internal
{
namespace
{
/// In sides: floats resolve no narrower leaf.
constexpr double narrowest_leaf = 5e-7;
/// A leaf is split while a lump in it is narrower than this many leaves.
constexpr double leaves_per_lump = 3;
/// In sides: paths from a knot this close to a wall end at once, and so give g.
constexpr double thinnest_shell = 2e-6;
/// Cut elements are stiffer than the equation for their shortest waves. The true Green's function
/// would overshoot on those, so their lumps are widened by this. It was chosen by trial on the
/// shapes in the tests.
constexpr double blur_of_cut_elements = 1.1;
/// Enough for the narrowest lumps of a whole square, which are beside its corners.
constexpr int bins_per_interval = 8;

/// A node's share of the source, spread evenly over the length that the node stands for.
struct Lump
{
  double centre;
  double width;
  double mass;
};

/// A tree whose leaves interpolate the lumps' integral. With `is_graded`, leaves are much finer
/// than their lumps: coarser ones average away the error of a knot between two panels.
void append_tree(const std::vector<Lump> &lumps, const int n_bins, const double bin,
                 const bool is_graded, std::vector<float> &table)
{
  const auto integral = [&](const double end)
  {
    double sum = 0;
    for (const Lump &lump : lumps)
      sum += lump.mass * std::clamp((end - lump.centre) / lump.width + 0.5, 0., 1.);
    return sum;
  };
  struct Node
  {
    Interval span;
    Interval values;
  };
  std::vector<Node> nodes;
  nodes.reserve(n_bins);
  for (int k = 0; k < n_bins; ++k)
    nodes.push_back({{k * bin, (k + 1) * bin},
                     {k == 0 ? 0 : nodes.back().values.to,
                      integral(k + 1 == n_bins ? HUGE_VAL : (k + 1) * bin)}});

  for (std::size_t i = 0; i < nodes.size(); ++i)
  {
    const auto [span, values] = nodes[i];
    const double centre = (span.from + span.to) / 2;
    const double width = span.to - span.from;
    const bool is_split =
        is_graded && width > narrowest_leaf &&
        std::any_of(lumps.begin(), lumps.end(),
                    [&](const Lump &lump)
                    {
                      return std::abs(lump.centre - centre) <= (width + lump.width) / 2 &&
                             lump.width < leaves_per_lump * width;
                    });
    table.insert(table.end(),
                 {static_cast<float>(centre), is_split ? static_cast<float>(nodes.size()) : 0.F,
                  static_cast<float>((values.from + values.to) / 2),
                  static_cast<float>((values.to - values.from) / width)});
    if (const double middle = is_split ? integral(centre) : 0; is_split)
    {
      nodes.push_back({{span.from, centre}, {values.from, middle}});
      nodes.push_back({{centre, span.to}, {middle, values.to}});
    }
  }
}
} // namespace

Defect::Defect(const Skeleton &skeleton, const Solution &solution, const Vector &knot_values,
               const double relaxation)
  : skeleton(skeleton), subdomains(solution.subdomains()), relaxation(relaxation),
    gaps(values_at_knots(skeleton, solution, Places::starts)), residuals(subdomains.size())
{
  PDDSPARSE_ASSERT(subdomains.size() == skeleton.partition().squares().size() && relaxation > 0);
  const Domain &domain = skeleton.partition().domain();
  const double shell = thinnest_shell * std::min(skeleton.grid().side(0), skeleton.grid().side(1));
  subdomains.team().for_each(subdomains.mesh().is_continuous() ? 0 : gaps.size(),
                             [&](const std::size_t knot)
                             {
                               if (const Point point = skeleton.position(static_cast<int>(knot));
                                   domain.distance_to_fixed_wall(point) < shell)
                                 gaps[knot] = subdomains.problem().load().boundary_value(point);
                             });
  for (int knot = 0; knot < skeleton.n_owned(); ++knot)
    gaps[knot] -= skeleton.start_row(knot).times(knot_values);
  subdomains.team().on_threads(residuals.size(), [&](const std::size_t square)
                               { residuals[square] = solution.residual(square); });
}

void Defect::append_lines(const Patch &patch, const double factor,
                          trajectory::PatchTables &tables) const
{
  const Grid &grid = skeleton.grid();
  const JoinedSquares joined(subdomains, patch);
  const Vector masses =
      joined.assemble([&](const std::size_t square) { return residuals[square]; });
  // A crossing's mass is shared between its two lines.
  std::array<Vector, 2> lengths;
  for (int axis = 0; axis < 2; ++axis)
    lengths[axis] = joined.assemble(
        [&](const std::size_t square)
        {
          Vector own;
          for (const TraceNode &node : subdomains.trace(square))
            own.push_back(std::abs(node.flux_weight[1 - axis]) / 2);
          return own;
        });

  const bool is_cut = !subdomains.mesh().is_continuous();
  const double blur = is_cut ? blur_of_cut_elements : 1;
  tables.layout.bins_per_side = bins_per_interval * skeleton.intervals_per_side();
  for (int axis = 0; axis < 2; ++axis)
  {
    if (patch.n_squares[1 - axis] == 1)
      continue;
    std::vector<Lump> lumps;
    for (int k = 0; k < joined.size(); ++k)
      if (lengths[axis][k] > 0)
        lumps.push_back({joined.unknowns()[k]->at[axis] - patch.lower[axis],
                         blur * lengths[axis][k] / grid.side(axis),
                         relaxation * factor * masses[k] * lengths[axis][k] /
                             ((lengths[0][k] + lengths[1][k]) * grid.side(0) * grid.side(1))});
    tables.layout.line_offsets[axis] = static_cast<int>(tables.cells.size());
    append_tree(lumps, patch.n_squares[axis] * tables.layout.bins_per_side,
                1. / tables.layout.bins_per_side, is_cut, tables.cells);
  }
}
} // namespace PDDSparse::internal
