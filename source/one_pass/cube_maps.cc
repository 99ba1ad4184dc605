// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/cubes/cut_element.h>
#include <pddsparse/cubes/tensor_element.h>
#include <pddsparse/one_pass/cube_knots.h>

#include <numeric>

namespace PDDSparse::internal::space
{
namespace
{

/// It was fitted to the iterations of the problems in the tests.
constexpr double share_of_slab = 0.4;

/// Calls `action(cube, group, knots)` for the groups of knots that the rank owns.
template <typename Action>
void for_each_owned_group(const Space &space, const Action &action)
{
  for (std::size_t cube = 0; cube < space.n_cubes(); ++cube)
  {
    int first = space.first_knot(cube);
    for (const NodeGroup &group : space[cube].knots)
      if (const int end = first + static_cast<int>(group.dofs.size()); space.owns(cube, group))
        action(cube, group, KnotRange{std::exchange(first, end), end});
  }
}

/// The part of the inverse of S that paths cannot see. A knot stands for a slab of some depth
/// across its face, and a wave that is shorter than that feels the slab alone. Cut elements are not
/// continuous along a face, and for them it is a step of Jacobi's method, by faces.
class CubeShortWaves
{
public:
  explicit CubeShortWaves(const CubeKnots &knots) : knots(knots)
  {
    const Space &space = knots.linearisation().space();
    if (!knots.system().is_continuous())
      add_cut_faces();
    else
      for_each_owned_group(
          space,
          [&](const std::size_t cube, const NodeGroup &group, const KnotRange &range)
          {
            add_slab(static_cast<const TensorElement &>(space[cube]), knots.sketches.own[cube].mean,
                     group.entity, range);
          });
  }

  Vector solve(const Vector &defect) const
  {
    Vector error(defect.size());
    knots.system().team().on_threads_in_ranges(
        blocks.size(),
        [&](const std::size_t first, const std::size_t end)
        {
          for (std::size_t k = first; k < end; ++k)
          {
            const auto &[range, inverse] = blocks[k];
            const Vector own = inverse({defect.begin() + range.first, defect.begin() + range.end});
            std::copy(own.begin(), own.end(), error.begin() + range.first);
          }
        });
    return error;
  }

private:
  /// At each knot: its entry in that column of the block of S on its own part of a face.
  Vector column_of_blocks(const int column) const
  {
    const Linearisation &system = knots.linearisation();
    return system.unknowns().summed(
        system.for_each(Pieces(system.n_parts()),
                        [&](const std::size_t cube, const Vector &)
                        {
                          Vector entries;
                          for (const NodeGroup &group : system.space()[cube].knots)
                            for (int first = static_cast<int>(entries.size()),
                                     n = static_cast<int>(group.dofs.size()), k = 0;
                                 k < n; ++k)
                              entries.push_back(column < n ? system.solver(cube).schur_complement()(
                                                                 first + k, first + column)
                                                           : 0);
                          return entries;
                        }));
  }

  void add_cut_faces()
  {
    const Space &space = knots.linearisation().space();
    std::vector<Vector> columns((space.degree + 1) * (space.degree + 2) / 2);
    for (std::size_t column = 0; column < columns.size(); ++column)
      columns[column] = column_of_blocks(static_cast<int>(column));
    space.team().collectively(
        [&]
        {
          for_each_owned_group(
              space,
              [&](std::size_t, const NodeGroup &, const KnotRange &range)
              {
                Matrix block(range.size(), range.size());
                for (int j = 0; j < range.size(); ++j)
                  std::copy_n(&columns[j][range.first], range.size(), block.column_data(j));

                blocks.emplace_back(range, [factors = Factorisation(block)](Vector load)
                                    { return factors.solve(std::move(load)); });
              });
        });
  }

  void add_slab(const TensorElement &element, const SketchCell &mean, const Entity &entity,
                const KnotRange &range)
  {
    std::array<std::shared_ptr<const AxisModes>, 3> modes;
    for (int axis = 0; axis < 3; ++axis)
    {
      const AxisSpace *const along =
          entity.extends_along(axis) ? element.axes[axis].get() : nullptr;
      const double depth = along != nullptr ? 0 : knots.depth(axis, entity.vertex[axis]);
      std::shared_ptr<const AxisModes> &known = known_modes[{along, depth}];
      if (const int n = along != nullptr ? along->size() - 2 : 1; !known)
        known = along != nullptr
                    ? std::make_shared<const AxisModes>(
                          along->stiffness.block(1, 1, n, n), along->mass.block(1, 1, n, n),
                          along->lines.back(), std::array{false, false})
                    : std::make_shared<const AxisModes>(Matrix(Vector{1 / depth}),
                                                        Matrix(Vector{depth}), depth,
                                                        std::array{false, false});
      modes[axis] = known;
    }
    const Symmetric shape = mean.diffusion.scaled(1 / mean.conductivity);
    Vector scales;
    for (int knot = range.first; knot < range.end; ++knot)
      scales.push_back(std::sqrt(share_of_slab / knots[knot].conductivity));
    blocks.emplace_back(range,
                        [scales = std::move(scales),
                         inverse = FastInverse(modes, {shape(0, 0), shape(1, 1), shape(2, 2)},
                                               mean.reaction / mean.conductivity)](Vector load)
                        {
                          multiply(scales, load);
                          load = inverse.solve(load);
                          multiply(scales, load);
                          return load;
                        });
  }

  const CubeKnots &knots;
  std::map<std::pair<const AxisSpace *, double>, std::shared_ptr<const AxisModes>> known_modes;
  std::vector<std::pair<KnotRange, std::function<Vector(Vector)>>> blocks;
};

/// Interpolates from one degree's knots to a higher one's, one entity at a time.
class CubeInterpolation
{
public:
  CubeInterpolation(const CubeKnots &knots, const CubeKnots &finer)
    : team(knots.system().team()), n_knots(knots.size()), n_finer(finer.n_owned())
  {
    const Space &lower = knots.linearisation().space();
    const Space &higher = finer.linearisation().space();
    for_each_owned_group(higher,
                         [&](const std::size_t cube, const NodeGroup &group, const KnotRange &range)
                         {
                           Block &block = blocks.emplace_back(Block{range, {}, {unit, unit, unit}});
                           if (const auto *cut = dynamic_cast<const CutElement *>(&lower[cube]))
                             return fill_cut(*cut, knots.on(group.entity), group,
                                             higher[cube].nodes_of(group).points, block);
                           block.from = knots.on_closure_of(group.entity);
                           for (int axis = 0; axis < 3; ++axis)
                             if (group.entity.extends_along(axis))
                               block.matrices[axis] = along(
                                   *static_cast<const TensorElement &>(lower[cube]).axes[axis],
                                   *static_cast<const TensorElement &>(higher[cube]).axes[axis]);
                         });
  }

  Vector times(const Vector &values) const
  {
    Vector result(n_finer, 0.);
    team.on_threads_in_ranges(
        blocks.size(),
        [&](const std::size_t first, const std::size_t end)
        {
          for (std::size_t k = first; k < end; ++k)
          {
            Vector own(blocks[k].from.size());
            std::transform(blocks[k].from.begin(), blocks[k].from.end(), own.begin(),
                           [&](const int knot) { return knot >= 0 ? values[knot] : 0; });
            own = blocks[k].times(0, own);
            std::copy(own.begin(), own.end(), result.begin() + blocks[k].to.first);
          }
        });
    return result;
  }

  Vector transposed_times(const Vector &defect) const
  {
    Vector result(n_knots, 0.);
    for (const Block &block : blocks)
    {
      const Vector own =
          block.times(1, {defect.begin() + block.to.first, defect.begin() + block.to.end});
      for (std::size_t k = 0; k < own.size(); ++k)
        if (block.from[k] >= 0)
          result[block.from[k]] += own[k];
    }
    return result;
  }

private:
  /// With its transpose.
  using Pair = std::shared_ptr<const std::array<Matrix, 2>>;

  struct Block
  {
    Vector times(const int which, const Vector &values) const
    {
      return times_along_each(
          {&(*matrices[0])[which], &(*matrices[1])[which], &(*matrices[2])[which]}, values);
    }

    KnotRange to;
    std::vector<int> from;
    std::array<Pair, 3> matrices;
  };

  static Pair pair_of(const Matrix &matrix)
  {
    return std::make_shared<const std::array<Matrix, 2>>(std::array{matrix, matrix.transposed()});
  }

  Pair along(const AxisSpace &lower, const AxisSpace &higher)
  {
    Pair &pair = known[{&lower, &higher}];
    if (!pair)
      pair = pair_of(lower.at({higher.nodes.begin() + 1, higher.nodes.end() - 1}).matrices[0]);
    return pair;
  }

  static void fill_cut(const CutElement &lower, const KnotRange &on_face, const NodeGroup &group,
                       const std::vector<Point3> &points, Block &block)
  {
    // A sliver at the limit may be in the higher degree alone.
    block.from = {-1};
    block.matrices[0] = pair_of(Matrix(block.to.size(), 1));
    if (const NodeGroup *const same = lower.group_at(group.entity, points[0]))
    {
      block.from.resize(same->dofs.size());
      std::iota(block.from.begin(), block.from.end(), on_face.first + same->first_ordinal);
      block.matrices[0] = pair_of(lower.interpolation(*same, points));
    }
  }

  const Team &team;
  int n_knots;
  int n_finer;
  Pair unit = pair_of(Matrix::identity(1));
  std::map<std::pair<const AxisSpace *, const AxisSpace *>, Pair> known;
  std::vector<Block> blocks;
};
} // namespace

KnotMap CubeKnots::short_waves() const
{
  return [own = std::make_shared<const CubeShortWaves>(*this)](const Vector &defect)
  { return own->solve(defect); };
}

std::optional<RaisedDegree> CubeKnots::raised_to(const KnotSet &finer) const
{
  const auto own =
      std::make_shared<const CubeInterpolation>(*this, dynamic_cast<const CubeKnots &>(finer));
  return RaisedDegree{[own](const Vector &values) { return own->times(values); },
                      [own](const Vector &defect) { return own->transposed_times(defect); }};
}
} // namespace PDDSparse::internal::space
