// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/problem/piece_verdict.h>

#include <cfloat>

namespace PDDSparse::internal
{
namespace
{
/// A piece with more switches than this on the way to any formula is halved instead.
constexpr std::size_t most_nested_switches = 6;
/// A level whose slope along the lines varies by more than this factor may soon turn back, and the
/// breaks of the lines then move too fast for Gauss points.
constexpr double most_change_of_slope = 2.5;
/// A poor conductor blocks in proportion to its contrast, which counts up to this.
constexpr double most_contrast = 1e6;
/// Slopes that agree to this share are the same but for rounding.
constexpr double rounding_of_slopes = 1e-5;

using Slopes = std::array<Range, 2>;

/// A switch within `rounding` of a box's side is on it.
EnclosedArguments arguments_on(const SlabPiece &piece, const double rounding)
{
  if (piece.slab->is_box())
    return arguments_in(Box{piece.at({0, 0}).point, piece.at({1, 1}).point}.grown(-rounding));
  std::array<std::array<double, 9>, 2> coordinates{};
  for (int j = 0; j < 3; ++j)
    for (int i = 0; i < 3; ++i)
    {
      const Point point = piece.at({i / 2., j / 2.}).point;
      for (int axis = 0; axis < 2; ++axis)
        coordinates[axis][i + 3 * j] = point[axis];
    }
  return {Enclosure::of_samples(coordinates[0]), Enclosure::of_samples(coordinates[1])};
}

bool is_flat(const Range &slope)
{
  return width(slope) <= rounding_of_slopes * norm(slope);
}

/// Whether two switches may cross twice, round a lens that lies between two lines.
bool may_touch(const Slopes &a, const Slopes &b)
{
  const auto are_same = [&](const double sign)
  { return equal(a[0], sign * b[0]) && equal(a[1], sign * b[1]); };
  return zero_in(a[0] * b[1] - a[1] * b[0]) && !are_same(1) && !are_same(-1) &&
         !(is_flat(a[0]) && is_flat(a[1]) && is_flat(b[0]) && is_flat(b[1]));
}
} // namespace

/// What the formulas on all sides of a piece's switches show.
struct PieceJudge::Cases
{
  /// The worst of them.
  PieceVerdict smooth;
  /// A level is listed again for each side of the switches before it.
  std::vector<std::pair<Switch, Slopes>> levels;

  /// The least slope along lines over that across them, of the levels that the lines cross. It is
  /// zero if one is not monotone.
  double steepness(const int axis) const
  {
    double least = HUGE_VAL;
    for (const auto &[line, slopes] : levels)
    {
      const int crossed = norm(slopes[axis]) > 0 ? axis : 1 - axis;
      const double slope = abs(slopes[crossed]).lower();
      if (!(most_change_of_slope * slope >= norm(slopes[crossed])))
        return 0;
      least = std::min(least, crossed == axis ? slope / norm(slopes[1 - axis]) : 1);
    }
    return least;
  }

  bool may_turn(const int axis) const
  {
    return std::any_of(levels.begin(), levels.end(),
                       [&](const auto &level) {
                         return level.second[axis].lower() < 0 && level.second[axis].upper() > 0;
                       });
  }

  bool may_have_lens() const
  {
    for (const auto &[line, slopes] : levels)
      for (const auto &[other, other_slopes] : levels)
        if (other.level != line.level && may_touch(slopes, other_slopes))
          return true;
    return false;
  }
};

double PieceJudge::weight_of(const DataGraph::Term term, const Range &value) const
{
  const Box &box = domain.bounding_box();
  const double wave_number = M_PI / std::min(box.width(0), box.width(1));
  if (term == DataGraph::Term::diffusion)
    return goal.variation * wave_number * wave_number *
           (zero_in(value) ? 1 : std::min(most_contrast, norm(value) / abs(value).lower()));
  if (term == DataGraph::Term::drift)
    return goal.variation * wave_number;
  return term == DataGraph::Term::reaction ? goal.size : 1;
}

PieceVerdict PieceJudge::weighed(const std::vector<Enclosure> &nodes) const
{
  Point unseen = {0, 0};
  for (const auto &[term, node] : data.outputs)
    unseen = moved(unseen, weight_of(term, nodes[node].value), nodes[node].unseen);
  return {unseen[0] + unseen[1], unseen[0] == unseen[1] ? -1 : (unseen[0] > unseen[1] ? 0 : 1)};
}

PieceVerdict PieceJudge::plain(const SlabPiece &piece, const double n_samples) const
{
  return weighed(enclose(
      data.graph, data.fields,
      arguments_on(piece, SwitchLines::rounding_per_closeness * domain.tolerance()), n_samples));
}

bool PieceJudge::add_cases(const EnclosedArguments &arguments, const double n_samples,
                           const std::vector<Enclosure> &nodes, std::vector<Side> &sides,
                           Cases &cases) const
{
  const auto open = std::find_if(data.outputs.begin(), data.outputs.end(),
                                 [&](const DataGraph::Output &output)
                                 { return nodes[output.node].open_switch.has_value(); });
  if (open == data.outputs.end())
  {
    if (const PieceVerdict own = weighed(nodes); own.unseen > cases.smooth.unseen)
      cases.smooth = own;
    return true;
  }
  const Switch line = *nodes[open->node].open_switch;
  const Enclosure &level = nodes[line.level];
  cases.levels.emplace_back(line, level.slopes);
  if (sides.size() == most_nested_switches || level.unseen != Point{0, 0} ||
      std::max(cases.steepness(0), cases.steepness(1)) == 0)
    return false;
  for (const bool is_above : {false, true})
  {
    sides.push_back({line, is_above});
    if (!add_cases(arguments, n_samples,
                   enclose(data.graph, data.fields, arguments, n_samples, sides), sides, cases))
      return false;
    sides.pop_back();
  }
  return true;
}

PieceVerdict PieceJudge::best(const SlabPiece &piece, const double n_samples,
                              const int n_lines) const
{
  const EnclosedArguments arguments = arguments_on(piece, 0);
  const std::vector<Enclosure> nodes = enclose(data.graph, data.fields, arguments, n_samples);
  PieceVerdict whole = weighed(nodes);
  Cases cases;
  std::vector<Side> sides;
  const bool is_regular = add_cases(arguments, n_samples, nodes, sides, cases);
  if (!is_regular && std::isinf(whole.unseen))
  {
    const Switch line = cases.levels[0].first;
    whole.behind_switch = DBL_MIN;
    for (const bool is_above : {false, true})
    {
      const std::vector<Enclosure> on_side =
          enclose(data.graph, data.fields, arguments, n_samples, {{line, is_above}});
      for (const auto &[term, node] : data.outputs)
        if (const Range &value = on_side[node].value;
            nodes[node].open_switch && std::isfinite(norm(value)))
          whole.behind_switch += weight_of(term, value) * norm(value);
    }
  }
  if (!is_regular || cases.levels.empty())
    return whole;

  PieceVerdict result = cases.smooth;
  result.line_axis = cases.steepness(1) > cases.steepness(0) ? 1 : 0;
  // A lens is as thick as the square of its length.
  if (const double in_lens = whole.unseen / std::pow(n_lines, 3);
      in_lens > result.unseen && cases.may_have_lens())
    result = {in_lens, -1, {}, {}, result.line_axis};
  if (cases.may_turn(1 - result.line_axis))
    result.at_turning_switches = whole.unseen;
  if (result.unseen > whole.unseen)
    return whole;

  std::map<std::pair<int, double>, std::array<bool, 2>> ordered;
  for (const auto &[line, slopes] : cases.levels)
  {
    std::array<bool, 2> &is_straight =
        ordered.try_emplace({line.level, line.threshold}, std::array{true, true}).first->second;
    for (int axis = 0; axis < 2; ++axis)
      is_straight[axis] = is_straight[axis] && norm(slopes[1 - axis]) == 0;
  }
  for (const auto &[line, is_straight] : ordered)
  {
    result.switches.push_back({line.first, line.second});
    result.is_straight.push_back(is_straight);
  }
  return result;
}
} // namespace PDDSparse::internal
