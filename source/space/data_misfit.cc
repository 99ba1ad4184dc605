// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/polynomials.h>
#include <pddsparse/base/words.h>
#include <pddsparse/cubes/element.h>
#include <pddsparse/expression/branches.h>
#include <pddsparse/space/data_misfit.h>

#include <queue>
#include <set>

namespace PDDSparse::internal::space
{
namespace
{
/// Of the target: a formula's range that could do less than this is not searched.
constexpr double negligible_share = 0.05;
/// The search ends at boxes that so many samples a side follow, and then takes these.
constexpr double samples_of_leaves = 4;
const Vector leaf_samples = {0.02, 0.5, 0.98};
constexpr int most_searched_parts = 250;
/// A misfit within this is one that the highest modes show, and so is the next degree.
constexpr double most_misfit_per_tail = 2;
constexpr int most_cells_from_cube = 600;
/// Along the body's box, for a user's function.
constexpr int leaves_of_functions = 16;
/// In the body's roundings.
constexpr double narrowest_leaf = 2000;
/// In a cut cube, what is narrower than this share of it counts in full.
constexpr double narrow_share = 0.15;
/// A misfit this close to an end of its cell is closed in on by a cut at the second share.
constexpr double near_end = 0.1;
constexpr double share_of_cut = 0.25;
/// The error that it causes is smaller away from the wall, and the estimate measures it too.
constexpr double share_of_wall_misfit = 0.4;
/// On a curved wall, for a formula that uses the normal.
constexpr Point3 any_normal = {0.48, 0.6, 0.64};

/// One datum at one time, on one kind of piece.
struct Subject
{
  Datum datum;
  /// Empty for the initial values.
  std::optional<Laws::Role> role;
  int material;
  /// Of the cube, for a flat wall.
  int face = -1;
  bool is_on_curve = false;
  /// Whether the datum is the inverse of a diffusion, in which a barrier is a peak.
  bool is_inverse = false;
};

Datum inverse_of(const Datum &datum)
{
  if (!datum.formula)
    return {datum.key, [datum](const Point3 &point, double, double) { return 1 / datum.at(point); },
            false, false};
  expression::Graph graph = datum.formula->graph();
  const int own = graph.size() - 1;
  const int inverse = graph.add(expression::Operation::divide, graph.constant(1), own);
  return {datum.key, Expression(graph, inverse, datum.formula->fields())};
}

struct Worst
{
  double error = 0;
  Point3 place = {};
  Box3 leaf = {};
};

/// Searches the cells of one cube.
class CubeSearch
{
public:
  CubeSearch(const Task &task, const Mesh &mesh, const Index3 &cube, const double target)
    : survey(task.survey), model(task.model()), exclusions(task.exclusions.near(mesh.box_of(cube))),
      whole(mesh.box_of(cube)), target(target), n_samples(mesh.keys.degree + 3),
      basis(gauss_rule(n_samples).points)
  {
    is_cut = std::any_of(model.layout.surfaces.begin(), model.layout.surfaces.end(),
                         [&](const Surface &surface)
                         { return zero_in(surface.bounds(whole.grown(-model.body.nudge)).value); });
    if (is_cut || model.body.holds(whole.centre()))
      list_subjects();
  }

  bool is_idle() const { return subjects.empty(); }

  void add_cell(const Box3 &cell, const int depth, const int most_depth, std::vector<DataCut> &cuts,
                Worst &left)
  {
    Worst worst;
    for (const Subject &subject : subjects)
      if (subject.face < 0 || face_of(cell, subject.face).lower[subject.face / 2] ==
                                  face_of(whole, subject.face).lower[subject.face / 2])
        search(subject, subject.face < 0 ? cell : face_of(cell, subject.face), worst);
    std::vector<Box3> parts = {cell};
    if (worst.error > target && depth < most_depth && ++n_cells < most_cells_from_cube)
      for (const int axis : axes_to_cut(cell, worst.leaf))
      {
        const double share = (worst.place[axis] - cell.lower[axis]) / cell.width(axis);
        const double line = cell.at(axis, worst.leaf.width(axis) > near_end * cell.width(axis) ||
                                                  std::abs(share - 0.5) < 0.5 - near_end
                                              ? 0.5
                                              : (share < 0.5 ? share_of_cut : 1 - share_of_cut));
        cuts.push_back({axis, depth, line});
        for (std::size_t k = parts.size(); k-- > 0;)
          parts[k].upper[axis] = parts.emplace_back(parts[k]).lower[axis] = line;
      }
    if (parts.size() == 1 && worst.error > left.error)
      left = worst;
    for (std::size_t k = 0; k < parts.size() && parts.size() > 1; ++k)
      add_cell(parts[k], depth + 1, most_depth, cuts, left);
  }

private:
  void add_subject(const Datum &datum, Subject subject, const int id = 0, const Point3 &normal = {})
  {
    const bool varies = !datum.formula ||
                        !Datum("", datum.formula->at(0.5, survey.level + 0.5)).is_uniform ||
                        (datum.has_time && !datum.is_uniform && !datum.has_u);
    for (std::size_t k = 0;
         k < (datum.has_time && subject.role ? survey.times.size() : 1) && varies; ++k)
    {
      const double time = subject.role ? survey.times[k] : 0;
      subject.datum =
          datum.formula
              ? Datum(datum.key, datum.formula->with({{Expression::time, time},
                                                      {Expression::unknown, survey.level},
                                                      {Expression::wall_id, id},
                                                      {Expression::normal[0], normal[0]},
                                                      {Expression::normal[1], normal[1]},
                                                      {Expression::normal[2], normal[2]}}))
              : Datum(
                    datum.key,
                    [&datum, time, u = survey.level](const Point3 &point, double, double)
                    { return datum.at(point, time, u); },
                    false, false);
      subjects.push_back(subject);
    }
  }

  void add_wall(const WallPoint &wall, const int face)
  {
    const Model::Walls &walls = model.walls(wall.id);
    const auto add = [&](const Datum &datum, const Laws::Role role)
    {
      add_subject(datum, {datum, role, wall.material, face, face < 0}, wall.id,
                  face < 0 ? any_normal : wall.normal);
    };
    if (!wall.is_flux)
      return add(walls.values, Laws::boundary_values);
    add(walls.transfer, Laws::transfer);
    for (const Datum &datum : walls.flux)
      add(datum, Laws::flux);
  }

  bool is_on_diagonal_of_k(const Model::Entry &entry) const
  {
    const Data &diffusion = model.media[entry.material].diffusion;
    for (int axis = 0; axis < 3; ++axis)
      if (const auto place = static_cast<std::size_t>(Symmetric::place(axis, axis));
          place < diffusion.size() && entry.datum == &diffusion[place])
        return true;
    return false;
  }

  void list_subjects()
  {
    const Body &body = model.body;
    for (const Model::Entry &entry : model.entries())
      if (!Laws::is_on_walls(entry.role) && entry.role != Laws::wells && !entry.datum->is_uniform &&
          (entry.role != Laws::capacity || model.has_time) &&
          (is_cut || entry.material == body.material_at(whole.centre())))
      {
        const std::size_t first = subjects.size();
        add_subject(*entry.datum, {*entry.datum, entry.role, entry.material});
        for (std::size_t k = first, end = subjects.size(); k < end && is_on_diagonal_of_k(entry);
             ++k)
          subjects.push_back(
              {inverse_of(subjects[k].datum), entry.role, entry.material, -1, false, true});
      }
    if (model.has_time)
      add_subject(*model.initial_values, {*model.initial_values, std::nullopt, -1});

    std::set<std::tuple<int, int, bool>> known;
    const auto add_once = [&](const WallPoint &wall, const int face)
    {
      if (known.insert({face, wall.id, wall.is_flux}).second)
        add_wall(wall, face);
    };
    for (int face = 0; face < n_faces; ++face)
      for (const double share : {0.5, 0.02, 0.98})
      {
        const Point3 point = face_of(whole, face).at({share, share, share});
        const Point3 step = moved(Point3{}, body.nudge, outward_normal(face));
        if (!body.holds(moved(point, -1, step)) || body.holds(moved(point, 1, step)))
          continue;
        WallPoint wall{point, outward_normal(face), body.wall_id(point, step), false,
                       body.material_at(moved(point, -1, step))};
        wall.is_flux = wall.value_of(model.walls(wall.id).is_flux, 0, 0) != 0;
        add_once(wall, face);
      }
    for (std::size_t k = 0; k < survey.on_walls.size() && is_cut && body.level; ++k)
      if (const WallPoint &wall = survey.on_walls[k];
          std::count(wall.normal.begin(), wall.normal.end(), 0.) < 2 &&
          distance(whole, wall.at) < whole.diameter())
        add_once(wall, -1);
  }

  /// What a misfit of 1 on a leaf of a cell may do to u.
  double influence(const Subject &subject, const Box3 &leaf, const Box3 &cell,
                   const bool is_noticed = false) const
  {
    Point3 widths{};
    // What the cell's own points notice changes its sign from each of them to the next.
    for (int axis = 0; axis < 3; ++axis)
      widths[axis] =
          std::min(leaf.width(axis), is_noticed ? cell.width(axis) / (M_PI * n_samples) : HUGE_VAL);
    std::sort(widths.begin(), widths.end());
    if (!subject.role)
    {
      const double reach = survey.scales.diffusion_length(survey.times[0]);
      return std::min(1., widths[0] / reach) * std::min(1., widths[1] / reach) *
             std::min(1., widths[2] / reach);
    }
    const double diffusion = std::isfinite(survey.least_diffusion[subject.material])
                                 ? survey.least_diffusion[subject.material]
                                 : survey.scales.least_diffusion;
    const double of_source =
        widths[0] * widths[1] * std::max(1 / diffusion, widths[2] * survey.resistance);
    const double of_flux = widths[subject.is_on_curve ? 0 : 1] *
                           std::max(1 / diffusion, widths[2] * survey.resistance);
    const double of_u = survey.size + std::abs(survey.level);
    switch (*subject.role)
    {
    case Laws::diffusion:
      return survey.size * widths[0] * (subject.is_inverse ? diffusion : 1 / diffusion) /
             model.body.box.diameter();
    case Laws::drift:
      return survey.size * of_source / cell.diameter();
    case Laws::reaction:
      return of_u * of_source;
    case Laws::capacity:
      return survey.size * of_source / survey.times[0];
    case Laws::source:
      return of_source;
    case Laws::transfer:
      return of_u * of_flux;
    case Laws::flux:
      return of_flux;
    default:
      return share_of_wall_misfit *
             exclusions.weight(leaf.centre(), std::min(cell.width((subject.face + 2) / 2 % 3),
                                                       cell.width((subject.face + 4) / 2 % 3)));
    }
  }

  /// Off the planes at which the data jump.
  Box3 just_inside(Box3 box) const
  {
    for (int axis = 0; axis < 3; ++axis)
      if (box.width(axis) > 0)
        std::tie(box.lower[axis], box.upper[axis]) =
            std::pair(box.lower[axis] + model.body.nudge, box.upper[axis] - model.body.nudge);
    return box;
  }

  bool may_matter(const Subject &subject, const Box3 &box) const
  {
    return !is_cut ||
           (model.body.may_reach(box) &&
            (!subject.is_on_curve || zero_in(Surface::bounds_of(*model.body.level, box).value)));
  }

  /// The elements follow a switch in a cut cube, so there each side counts alone.
  Datum smooth_round(const Subject &subject, const Point3 &point) const
  {
    const Datum &datum = subject.datum;
    return is_cut && model.layout.not_followed.count(datum.key) == 0 && datum.formula &&
                   datum.formula->has_branches()
               ? Datum(datum.key, branch_at(*datum.formula, point))
               : datum;
  }

  Point3 unseen_in(const Subject &subject, const Box3 &box, const double n) const
  {
    const auto of = [&](const Expression &formula)
    {
      return enclose(formula.graph(), formula.fields(), arguments_in(just_inside(box)), n)
          .back()
          .unseen;
    };
    return of(is_cut ? *smooth_round(subject, box.centre()).formula : *subject.datum.formula);
  }

  /// Boxes in which a few samples show all that the datum does.
  std::vector<Box3> leaves_of(const Subject &subject, const Box3 &cell) const
  {
    std::vector<Box3> leaves;
    if (!subject.datum.formula)
    {
      Index3 n{};
      for (int axis = 0; axis < 3; ++axis)
        n[axis] = std::max(
            1, static_cast<int>(std::ceil(
                   leaves_of_functions * cell.width(axis) / model.body.box.width(axis) - 1e-6)));
      for_each_index({}, is_cut ? Index3{} : n,
                     [&](const Index3 &i)
                     {
                       leaves.push_back(
                           {cell.at({1. * i[0] / n[0], 1. * i[1] / n[1], 1. * i[2] / n[2]}),
                            cell.at({(i[0] + 1.) / n[0], (i[1] + 1.) / n[1], (i[2] + 1.) / n[2]})});
                     });
      return leaves;
    }
    struct Open
    {
      bool operator<(const Open &other) const { return effect < other.effect; }
      double effect;
      int axis;
      Box3 box;
    };
    std::priority_queue<Open> open;
    const auto look_at = [&](const Box3 &box, const double n)
    {
      const Point3 unseen = unseen_in(subject, box, n);
      const auto axis =
          static_cast<int>(std::max_element(unseen.begin(), unseen.end()) - unseen.begin());
      const double effect = (unseen[0] + unseen[1] + unseen[2]) * influence(subject, box, cell);
      const bool is_open = effect > negligible_share * target &&
                           box.width(axis) > narrowest_leaf * model.body.rounding;
      if (is_open)
        open.push({effect, axis, box});
      return is_open;
    };
    look_at(cell, n_samples);
    for (int count = 0; !open.empty(); ++count)
    {
      const Open next = open.top();
      open.pop();
      if (count >= most_searched_parts)
        leaves.push_back(next.box);
      else
        for (const bool is_upper : {false, true})
          if (const Box3 half = next.box.half(next.axis, is_upper);
              may_matter(subject, half) && !look_at(half, samples_of_leaves))
            leaves.push_back(half);
    }
    return leaves;
  }

  static std::array<Vector, 3> coordinates_in(const Box3 &box, const Vector &fractions)
  {
    std::array<Vector, 3> coordinates;
    for (int axis = 0; axis < 3; ++axis)
      for (const double fraction : box.width(axis) > 0 ? fractions : Vector{0})
        coordinates[axis].push_back(box.at(axis, fraction));
    return coordinates;
  }

  /// Of the polynomial through `on_cell`.
  Vector interpolated(const Box3 &cell, const Vector &on_cell,
                      const std::array<Vector, 3> &coordinates) const
  {
    std::array<Matrix, 3> matrices;
    for (int axis = 0; axis < 3; ++axis)
    {
      Vector fractions = coordinates[axis];
      for (double &fraction : fractions)
        fraction = (fraction - cell.lower[axis]) / cell.width(axis);
      matrices[axis] = cell.width(axis) > 0 ? basis.values(fractions) : Matrix::identity(1);
    }
    return times_along_each({matrices.data(), &matrices[1], &matrices[2]}, on_cell);
  }

  /// The size of that polynomial's two highest modes.
  double tail_of(const Box3 &cell, const Vector &on_cell) const
  {
    const Index3 n = {cell.width(0) > 0 ? n_samples : 1, cell.width(1) > 0 ? n_samples : 1,
                      cell.width(2) > 0 ? n_samples : 1};
    const Matrix highest =
        legendre_coefficients(basis.nodes()).block(n_samples - 2, 0, 2, n_samples);
    double sum = 0;
    for (int axis = 0; axis < 3; ++axis)
      sum += n[axis] > 1 ? largest_magnitude(times_along(axis, highest, on_cell, n)) : 0;
    return sum;
  }

  void search(const Subject &subject, const Box3 &cell, Worst &worst) const
  {
    const std::vector<Box3> leaves = leaves_of(subject, cell);
    // Outside the body a datum may be anything, so no polynomial through a cut cube tells.
    const Vector on_cell =
        leaves.empty() || is_cut
            ? Vector()
            : subject.datum.raw_values({lattice_of(coordinates_in(cell, basis.nodes()))});
    const double tail = on_cell.empty() ? 0 : tail_of(cell, on_cell);
    for (const Box3 &leaf : leaves)
    {
      const std::array<Vector, 3> coordinates = coordinates_in(leaf, leaf_samples);
      const std::vector<Point3> points = lattice_of(coordinates);
      const std::vector<int> narrow = axes_to_cut(cell, leaf);
      if (is_cut &&
          (narrow.empty() || leaf.width(narrow[0]) > narrow_share * cell.width(narrow[0])))
        continue;
      Vector misfits =
          (is_cut ? smooth_round(subject, leaf.centre()) : subject.datum).raw_values({points});
      add(-1,
          is_cut ? Vector(misfits.size(), misfits[misfits.size() / 2])
                 : interpolated(cell, on_cell, coordinates),
          misfits);
      const double factor =
          influence(subject, leaf, cell,
                    !is_cut && largest_magnitude(misfits) <= most_misfit_per_tail * tail);
      for (std::size_t q = 0; q < points.size(); ++q)
        if (const double error = factor * std::abs(misfits[q]);
            error > worst.error && std::isfinite(error) &&
            (!is_cut || counts_at(subject, points[q])))
          worst = {error, points[q], leaf};
    }
  }

  bool counts_at(const Subject &subject, Point3 point) const
  {
    point =
        subject.face >= 0 ? moved(point, -model.body.nudge, outward_normal(subject.face)) : point;
    return model.body.holds(point) &&
           (subject.material < 0 || model.body.material_at(point) == subject.material);
  }

  /// Those along which the leaf is narrowest for the cell.
  std::vector<int> axes_to_cut(const Box3 &cell, const Box3 &leaf) const
  {
    const auto share = [&](const int axis)
    {
      return leaf.width(axis) > 0 && cell.width(axis) > 4 * narrowest_leaf * model.body.rounding
                 ? leaf.width(axis) / cell.width(axis)
                 : HUGE_VAL;
    };
    std::vector<int> axes;
    for (int axis = 0; axis < 3; ++axis)
      if (std::isfinite(share(axis)) &&
          share(axis) <= 2.5 * std::min({share(0), share(1), share(2)}))
        axes.push_back(axis);
    return axes;
  }

  const Survey &survey;
  const Model &model;
  Exclusions exclusions;
  Box3 whole;
  double target;
  int n_samples;
  LagrangeBasis basis;
  bool is_cut = false;
  std::vector<Subject> subjects;
  int n_cells = 0;
};
} // namespace

DataMisfit misfit_of_data(const Task &task, const Mesh &mesh, const double target,
                          const int most_depth)
{
  const Team &team = task.team;
  const Index3 n = mesh.n_cubes();
  const std::pair<int, int> share = team.share_of(size_of(n));
  std::vector<std::vector<DataCut>> cuts(share.second - share.first);
  std::vector<Worst> left(cuts.size());
  team.for_each(
      cuts.size(),
      [&](const std::size_t k)
      {
        const int place = share.first + static_cast<int>(k);
        const Index3 cube = index_at(n, place);
        if (!task.model().body.may_reach(mesh.box_of(cube)))
          return;
        CubeSearch search(task, mesh, cube, target);
        const std::array<Vector, 3> lines = {mesh.lines_of(0, cube[0]), mesh.lines_of(1, cube[1]),
                                             mesh.lines_of(2, cube[2])};
        const Index3 n_cells = {static_cast<int>(lines[0].size()) - 1,
                                static_cast<int>(lines[1].size()) - 1,
                                static_cast<int>(lines[2].size()) - 1};
        for_each_index({}, search.is_idle() ? Index3{} : n_cells,
                       [&](const Index3 &i)
                       {
                         search.add_cell(
                             {{lines[0][i[0]], lines[1][i[1]], lines[2][i[2]]},
                              {lines[0][i[0] + 1], lines[1][i[1] + 1], lines[2][i[2] + 1]}},
                             0, most_depth, cuts[k], left[k]);
                       });
      });

  DataMisfit result;
  Words own;
  Vector counts(3, 0.);
  for (const std::vector<DataCut> &of_cube : cuts)
  {
    for (const DataCut &cut : of_cube)
      pack(own, cut);
    for (int axis = 0; axis < 3; ++axis)
      counts[axis] += std::any_of(of_cube.begin(), of_cube.end(),
                                  [&](const DataCut &cut) { return cut.axis == axis; })
                          ? 1. / size_of(n)
                          : 0;
  }
  const Words all = team.concatenated(own);
  for (WordReader reader(all); !reader.is_at_end();)
    result.cuts.push_back(reader.take<DataCut>());
  counts = team.sum(counts);
  result.shares_cut = {counts[0], counts[1], counts[2]};
  left.emplace_back();
  const Worst &worst = *std::max_element(
      left.begin(), left.end(), [](const Worst &a, const Worst &b) { return a.error < b.error; });
  result.error = team.max(worst.error);
  result.place = team.text_of_largest(worst.error, point_text(worst.place));
  return result;
}
} // namespace PDDSparse::internal::space
