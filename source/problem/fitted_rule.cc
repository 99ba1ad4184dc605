// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/polynomials.h>
#include <pddsparse/problem/jumps.h>
#include <pddsparse/problem/piece_verdict.h>

#include <queue>

namespace PDDSparse::internal
{
namespace
{
/// A piece must be this much smoother than a cell, since no second rule checks it.
constexpr double strictness_of_pieces = 2;
/// Gauss points that a piece has beyond the cell's: for the data, and for a curved wall.
constexpr int extra_points = 2;
constexpr int extra_points_on_curves = 3;
/// Enough to close in on a few points. Past it the rule admits its doubt, and smaller cells help.
constexpr std::size_t most_pieces = 600;
/// In the domain's tolerances: no piece is halved below this.
constexpr double narrowest_piece = 20;
/// A piece may miss the share of the negligible source that it has of the domain's width, or this.
constexpr double least_share_of_goal = 1e-3;
/// The Green's function falls off within this share of the domain's width of a wall with values.
constexpr double reach_of_walls = 0.1;

struct JudgedPiece
{
  SlabPiece piece;
  PieceVerdict verdict;
  Point lengths;
  double area;
  double depth = HUGE_VAL;
  /// The total of the source that it may miss, and that over what it is allowed.
  double missed = 0;
  double excess = 0;

  bool operator<(const JudgedPiece &other) const
  {
    return std::pair(excess, area) < std::pair(other.excess, other.area);
  }
};

class RuleFitter
{
public:
  RuleFitter(const DataGraph &data, const Domain &domain, const int n_points,
             const QuadratureGoal &goal)
    : data(data), domain(domain), goal(goal), judge(data, domain, goal), n_points(n_points)
  {
  }

  bool is_plain(const Slab &slab) const
  {
    const SlabPiece whole{&slab, {{0, 0}, {1, 1}}};
    return measured(whole, judge.plain(whole, n_points)).excess <= 1;
  }

  std::optional<FittedRule> fit(const Region &region)
  {
    is_near_wall = domain.is_near_boundary(region.box.grown(region.box.diameter()));
    std::priority_queue<JudgedPiece> open;
    for (const Slab &slab : region.slabs)
      open.push(judged({&slab, {{0, 0}, {1, 1}}}));
    std::vector<JudgedPiece> done;
    while (!open.empty())
    {
      const JudgedPiece worst = open.top();
      open.pop();
      const int axis = worst.verdict.axis;
      if (worst.excess <= 1 || open.size() + done.size() >= most_pieces + region.slabs.size() ||
          worst.lengths[axis] < narrowest_piece * domain.tolerance())
      {
        done.push_back(worst);
        continue;
      }
      rule.is_rough[axis] = true;
      for (const bool is_upper : {false, true})
      {
        SlabPiece half = worst.piece;
        (is_upper ? half.fractions.lower : half.fractions.upper)[axis] =
            worst.piece.fractions.at(axis, 0.5);
        open.push(judged(half));
      }
    }

    double area = 0;
    for (const JudgedPiece &piece : done)
    {
      add(piece);
      area += piece.area;
      rule.largest_piece = std::max(rule.largest_piece, piece.area);
    }
    rule.largest_piece /= area;
    return rule.is_rough[0] || rule.is_rough[1] ? std::optional(std::move(rule)) : std::nullopt;
  }

private:
  JudgedPiece measured(const SlabPiece &piece, PieceVerdict verdict) const
  {
    JudgedPiece result{piece, std::move(verdict), {}, piece.at({0.5, 0.5}).weight};
    for (int axis = 0; axis < 2; ++axis)
      result.lengths[axis] = distance(piece.at(oriented(axis, 0., 0.5)).point,
                                      piece.at(oriented(axis, 1., 0.5)).point);
    if (result.verdict.axis < 0)
      result.verdict.axis = result.lengths[0] >= result.lengths[1] ? 0 : 1;
    weigh(result);
    return result;
  }

  void weigh(JudgedPiece &piece) const
  {
    const Box &box = domain.bounding_box();
    const double share = std::max(piece.lengths[0], piece.lengths[1]) / box.diameter();
    piece.missed = piece.verdict.unseen * piece.area * share_of_effect(domain, piece.depth);
    piece.excess = piece.missed / (goal.negligible_source * std::max(share, least_share_of_goal));
  }

  JudgedPiece judged(const SlabPiece &piece) const
  {
    JudgedPiece result =
        measured(piece, judge.best(piece, n_points / strictness_of_pieces, n_points));
    if (is_near_wall)
    {
      result.depth = 0;
      for (const Point &place : {Point{0.5, 0.5}, {0, 0}, {1, 0}, {0, 1}, {1, 1}})
        result.depth = std::max(result.depth, domain.distance_to_fixed_wall(piece.at(place).point));
    }
    // An infinite range says nothing of the integral. Samples do, once they are close enough to the
    // singularity that nothing else can hide beside it.
    if (std::isinf(result.verdict.unseen) &&
        result.lengths[result.verdict.axis] < jump_width * domain.bounding_box().diameter())
      result.verdict.unseen = n_points * sampled_spread(piece);
    weigh(result);
    return result;
  }

  /// How far the data differ among the Gauss points, as a source.
  double sampled_spread(const SlabPiece &piece) const
  {
    std::vector<Point> points;
    for (const double s : gauss_rule(n_points).points)
      for (const double t : gauss_rule(n_points).points)
        points.push_back(piece.at({s, t}).point);
    double sum = 0;
    for (const DataGraph::Output &output : data.outputs)
    {
      const Vector values = part(output.node).values(points);
      const auto [lowest, highest] = std::minmax_element(values.begin(), values.end());
      sum += judge.weight_of(output.term, Range::hull(*lowest, *highest)) * (*highest - *lowest);
    }
    return std::isnan(sum) ? HUGE_VAL : sum;
  }

  const Expression &part(const int node) const
  {
    return parts.try_emplace(node, data.graph, node, data.fields).first->second;
  }

  void add(JudgedPiece piece)
  {
    if (piece.excess > 1)
    {
      if (std::isinf(piece.verdict.unseen))
        piece.verdict.unseen = n_points * sampled_spread(piece.piece);
      weigh(piece);
      // What hides from the points is narrower than their spacing.
      rule.doubt += piece.missed / n_points;
      rule.is_rough[piece.verdict.axis] = true;
    }

    std::vector<SwitchLines::Level> levels;
    for (const Switch &line : piece.verdict.switches)
      levels.push_back({&part(line.level), line.threshold});
    const SwitchLines lines(piece.piece, levels, domain.tolerance());
    const int axis = levels.empty() ? 1 : piece.verdict.line_axis;
    const Vector changes = levels.empty() ? Vector{0, 1} : lines.changes_across(axis, n_points);
    const Quadrature &gauss = gauss_rule(n_points + extra_points +
                                         (piece.piece.slab->is_box() ? 0 : extra_points_on_curves));
    for (std::size_t k = 0; k + 1 < changes.size(); ++k)
    {
      const double width = changes[k + 1] - changes[k];
      for (std::size_t q = 0; q < gauss.points.size(); ++q)
      {
        const double across = changes[k] + gauss.points[q] * width;
        add_line(piece, axis, across, lines.breaks_on(axis, across), gauss,
                 gauss.weights[q] * width);
      }
      const std::vector<SwitchLines::Break> breaks =
          note_crossings(piece, lines, axis, changes[k] + width / 2);
      for (std::size_t i = 0; i + 1 < breaks.size() && changes.size() > 2; ++i)
        note_crossings(piece, lines, 1 - axis, (breaks[i].place + breaks[i + 1].place) / 2);
    }
  }

  void add_line(const JudgedPiece &piece, const int axis, const double across,
                const std::vector<SwitchLines::Break> &breaks, const Quadrature &gauss,
                const double weight)
  {
    // Along the second axis a slab is straight, and its curves need not be found again.
    const WeightedPoint start = piece.piece.at(oriented(axis, 0., across));
    const Point step = moved(piece.piece.at(oriented(axis, 1., across)).point, -1, start.point);
    for (std::size_t k = 0; k + 1 < breaks.size(); ++k)
      for (std::size_t q = 0; q < gauss.points.size(); ++q)
      {
        const double length = breaks[k + 1].place - breaks[k].place;
        const double along = breaks[k].place + gauss.points[q] * length;
        const WeightedPoint at = axis == 1
                                     ? WeightedPoint{moved(start.point, along, step), start.weight}
                                     : piece.piece.at({along, across});
        rule.points.push_back(at.point);
        rule.weights.push_back(at.weight * weight * gauss.weights[q] * length);
        rule.depths.push_back(piece.depth);
      }
  }

  std::vector<SwitchLines::Break> note_crossings(const JudgedPiece &piece, const SwitchLines &lines,
                                                 const int axis, const double across)
  {
    std::vector<SwitchLines::Break> breaks = lines.breaks_on(axis, across);
    for (auto at = breaks.begin() + 1; at + 1 != breaks.end(); ++at)
    {
      const bool is_straight =
          piece.verdict.is_straight[at->level][axis] && piece.piece.slab->is_box();
      rule.crossings.push_back({piece.piece.at(oriented(axis, at->place, across)).point,
                                is_straight ? std::optional(axis) : std::nullopt});
      rule.is_rough[axis] = true;
      rule.is_rough[1 - axis] = rule.is_rough[1 - axis] || !is_straight;
    }
    return breaks;
  }

  const DataGraph &data;
  const Domain &domain;
  const QuadratureGoal &goal;
  PieceJudge judge;
  int n_points;
  bool is_near_wall = false;
  /// By their nodes.
  mutable std::map<int, Expression> parts;
  FittedRule rule;
};
} // namespace

FittedRule FittedRule::plain(const Region &region, const int degree)
{
  FittedRule rule;
  for (const auto &[point, weight] : region.quadrature(degree))
  {
    rule.points.push_back(point);
    rule.weights.push_back(weight);
  }
  rule.depths.assign(rule.points.size(), HUGE_VAL);
  return rule;
}

double share_of_effect(const Domain &domain, const double depth)
{
  return std::min(1., depth / (reach_of_walls * domain.bounding_box().diameter()));
}

bool is_plain(const DataGraph &data, const Domain &domain, const Box &box, const int n_points,
              const QuadratureGoal &goal)
{
  PDDSPARSE_ASSERT(n_points >= 2 && goal.negligible_source > 0);
  return data.outputs.empty() || std::isinf(goal.negligible_source) ||
         RuleFitter(data, domain, n_points, goal).is_plain(Slab::of_box(box));
}

std::optional<FittedRule> fitted_rule(const DataGraph &data, const Domain &domain,
                                      const Region &region, const int n_points,
                                      const QuadratureGoal &goal)
{
  if (is_plain(data, domain, region.box, n_points, goal))
    return std::nullopt;
  RuleFitter fitter(data, domain, n_points, goal);
  if (!region.is_box() && std::all_of(region.slabs.begin(), region.slabs.end(),
                                      [&](const Slab &slab) { return fitter.is_plain(slab); }))
    return std::nullopt;
  return fitter.fit(region);
}
} // namespace PDDSparse::internal
