// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/problem/jumps.h>
#include <pddsparse/problem/piece_rule.h>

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
/// So many singular pieces at once lie along a curve, which halving cannot close in on.
constexpr std::size_t most_singular_pieces = 48;
/// In the domain's tolerances: no piece is halved below this.
constexpr double narrowest_piece = 20;
/// A piece may miss the share of the negligible source that it has of the domain's width, or this.
constexpr double least_share_of_goal = 1e-3;
/// The error of a rule at a singularity, over its change from a rule with half the points.
constexpr double least_error_per_change = 3;
// In lengths of a singular piece: the two distances from which the singularity's power is measured.
// That it lies off the piece's middle spoils the power by the next. A power is taken for no less
// than the last.
constexpr double near_probe = 30;
constexpr double far_probe = 3000;
constexpr double accuracy_of_power = 0.005;
constexpr double least_power = 1e-6;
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
  /// Whether the data's range is infinite.
  bool is_singular = false;
  /// Whether it would be no better in a smaller cell.
  bool is_stuck = false;

  /// Singular pieces come last, and then the largest first, so that they starve no others.
  bool operator<(const JudgedPiece &other) const
  {
    const auto urgency = [](const JudgedPiece &piece)
    { return std::pair(piece.is_singular ? 0 : piece.excess, piece.area); };
    return urgency(*this) < urgency(other);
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
    std::vector<JudgedPiece> done;
    const auto consider = [&](const SlabPiece &piece)
    {
      if (JudgedPiece own = judged(piece); own.excess > 1)
        open.push(std::move(own));
      else
        done.push_back(std::move(own));
    };
    for (const Slab &slab : region.slabs)
      consider({&slab, {{0, 0}, {1, 1}}});
    for (bool is_along_curve = false; !open.empty();)
    {
      JudgedPiece worst = open.top();
      open.pop();
      const int axis = worst.verdict.axis;
      is_along_curve = is_along_curve || (worst.is_singular && open.size() >= most_singular_pieces);
      worst.is_stuck = (worst.is_singular && is_along_curve) ||
                       worst.lengths[axis] < narrowest_piece * domain.tolerance();
      if (worst.is_stuck || open.size() + done.size() >= most_pieces + region.slabs.size())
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
        consider(half);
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
    const PieceVerdict &verdict = result.verdict;
    if (const double in_caps = verdict.at_turning_switches > 0
                                   ? lines_of(result).share_of_caps(verdict.line_axis, n_points)
                                   : 0;
        in_caps > 0 && in_caps * verdict.at_turning_switches > verdict.unseen)
      std::tie(result.verdict.unseen, result.verdict.axis) =
          std::pair(in_caps * verdict.at_turning_switches, 1 - verdict.line_axis);

    // An infinite range says nothing of the integral. Samples do, once they are so close to the
    // singularity that nothing else can hide beside it.
    // On the axis, rounding may keep the range of a quotient such as sin(x)/x just finite.
    const double narrow = jump_width * domain.bounding_box().diameter();
    result.is_singular =
        std::isinf(verdict.unseen) || (domain.interior().is_revolved && verdict.unseen > 0 &&
                                       verdict.axis == 0 && piece.at({1, 0.5}).point[0] < narrow);
    if (result.is_singular && verdict.behind_switch == 0 && result.lengths[verdict.axis] < narrow)
      result.verdict.unseen = sampled_error(result);
    weigh(result);
    return result;
  }

  SwitchLines lines_of(const JudgedPiece &piece) const
  {
    std::vector<SwitchLines::Level> levels;
    for (const Switch &line : piece.verdict.switches)
      levels.push_back({&part(line.level), line.threshold});
    return {piece.piece, levels, domain.tolerance()};
  }

  PieceRule rule_on(const JudgedPiece &piece, const int n) const
  {
    return {piece.piece,
            lines_of(piece),
            piece.verdict,
            n_points,
            n + (piece.piece.slab->is_box() ? 0 : extra_points_on_curves),
            piece.is_singular};
  }

  /// Of the rule on a singular piece, as a source.
  double sampled_error(const JudgedPiece &piece) const
  {
    const std::array<PieceRule, 2> rules = {rule_on(piece, n_points + extra_points),
                                            rule_on(piece, n_points / 2)};
    double sum = 0;
    for (const DataGraph::Output &output : data.outputs)
    {
      Point integrals = {0, 0};
      Range range = Range::empty();
      for (int k = 0; k < 2; ++k)
      {
        const Vector values = part(output.node).values(rules[k].points);
        for (std::size_t q = 0; q < values.size(); ++q)
        {
          integrals[k] += rules[k].weights[q] * std::abs(values[q]);
          range = hull(range, values[q]);
        }
      }
      sum += judge.weight_of(output.term, range) * std::abs(integrals[0] - integrals[1]) *
             error_per_change(piece, part(output.node));
    }
    return std::isnan(sum) ? HUGE_VAL : sum / piece.area;
  }

  /// The integral within a distance d of a singularity goes as a power of d. As that nears zero,
  /// ever more lies closer than any point.
  double error_per_change(const JudgedPiece &piece, const Expression &function) const
  {
    const int axis = piece.verdict.axis;
    const Point centre = piece.piece.at({0.5, 0.5}).point;
    const auto change_at = [&](const double lengths)
    {
      std::vector<Point> points;
      for (const double factor : {1, 2, -1, -2})
        points.push_back(
            moved(centre, factor * lengths * piece.lengths[axis], oriented(axis, 1., 0.)));
      const Vector values = function.values(points);
      const auto gap = [&](const int k) {
        return std::isfinite(values[k] - values[k + 1]) ? std::abs(values[k] - values[k + 1]) : 0;
      };
      return gap(0) + gap(2);
    };
    if (piece.lengths[axis] > jump_width * domain.bounding_box().diameter())
      return least_error_per_change;
    const int dimensions = (piece.lengths[1 - axis] < near_probe * piece.lengths[axis] ? 2 : 1) +
                           (piece.depth < near_probe * piece.lengths[axis] ? 1 : 0);
    const double power = dimensions - std::log(change_at(near_probe) / change_at(far_probe)) /
                                          std::log(far_probe / near_probe);
    return std::isnan(power) ? least_error_per_change
                             : std::max(least_error_per_change,
                                        1 / std::max(power - accuracy_of_power, least_power));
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
        piece.verdict.unseen = sampled_error(piece) + piece.verdict.behind_switch;
      weigh(piece);
      // What hides from the points is narrower than their spacing.
      (piece.is_singular && piece.is_stuck ? rule.singular_doubt : rule.doubt) +=
          piece.missed / (piece.is_singular ? 1 : n_points);
      rule.is_rough[piece.verdict.axis] = true;
    }
    const PieceRule own = rule_on(piece, n_points + extra_points);
    rule.points.insert(rule.points.end(), own.points.begin(), own.points.end());
    rule.weights.insert(rule.weights.end(), own.weights.begin(), own.weights.end());
    rule.depths.resize(rule.points.size(), piece.depth);
    for (const Crossing &crossing : own.crossings)
    {
      rule.crossings.push_back(crossing);
      for (int axis = 0; axis < 2; ++axis)
        rule.is_rough[axis] = rule.is_rough[axis] || crossing.axis != 1 - axis;
    }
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
