// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/cubes/deal_ii_element.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_tools.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>

#include <mutex>

namespace PDDSparse::internal::space
{
namespace
{
/// An FEValues of a high degree takes long to make, so the cubes take turns with a few.
class ValuesPool
{
public:
  explicit ValuesPool(const int degree) : element(degree), quadrature(degree + 2) {}

  /// It comes back when it is let go.
  std::shared_ptr<dealii::FEValues<3>> take()
  {
    std::unique_ptr<dealii::FEValues<3>> values;
    if (const std::lock_guard<std::mutex> lock(mutex); !idle.empty())
    {
      values = std::move(idle.back());
      idle.pop_back();
    }
    if (!values)
      values = std::make_unique<dealii::FEValues<3>>(
          element, quadrature, dealii::update_values | dealii::update_gradients);
    return {values.release(), [this](dealii::FEValues<3> *used)
            {
              const std::lock_guard<std::mutex> lock(mutex);
              idle.emplace_back(used);
            }};
  }

  const dealii::FE_Q<3> element;
  /// deal.II's signals, which FEValues and DoFHandler listen to, are for one thread at a time.
  std::mutex for_signals;

private:
  const dealii::QGauss<3> quadrature;
  std::mutex mutex;
  std::vector<std::unique_ptr<dealii::FEValues<3>>> idle;
};

class DealIIElement : public TensorElement
{
public:
  DealIIElement(const Grid &grid, const Index3 &cube, const Axes &axes,
                std::shared_ptr<ValuesPool> shared)
    : TensorElement(grid, cube, axes), pool(std::move(shared))
  {
    std::vector<std::vector<double>> steps(3);
    dealii::Point<3> far_corner;
    for (int axis = 0; axis < 3; ++axis)
    {
      const Vector &lines = axes[axis]->lines;
      std::transform(lines.begin() + 1, lines.end(), lines.begin(), std::back_inserter(steps[axis]),
                     std::minus<>());
      far_corner[axis] = lines.back();
    }
    dealii::GridGenerator::subdivided_hyper_rectangle(triangulation, steps, {}, far_corner, false);
    const std::lock_guard<std::mutex> lock(pool->for_signals);
    dof_handler.reinit(triangulation);
    dof_handler.distribute_dofs(pool->element);
    PDDSPARSE_ASSERT(static_cast<int>(dof_handler.n_dofs()) == n_dofs);
  }

  bool is_fast() const override { return false; }

  Jet at_points(const int piece, const Vector &dofs, const int wanted) const override
  {
    if (piece > 0)
      return TensorElement::at_points(piece, dofs, wanted);
    Jet jet;
    jet.fill(Vector(weights(0).size(), 0.));
    for_each_cell(
        [&](const Cell &cell)
        {
          for (int entry = 0; entry < 4; ++entry)
            add_at(1, product(cell.shapes[entry], gathered(dofs, cell.nodes)), cell.points,
                   jet[entry]);
        });
    return jet;
  }

  void add_tested(const int piece, Jet weighted, Vector &result) const override
  {
    if (piece > 0)
      return TensorElement::add_tested(piece, std::move(weighted), result);
    for_each_cell(
        [&](const Cell &cell)
        {
          for (int entry = 0; entry < 4; ++entry)
            if (!weighted[entry].empty())
              add_at(1,
                     product(cell.shapes[entry], gathered(weighted[entry], cell.points),
                             Transpose::first),
                     cell.nodes, result);
        });
  }

  std::vector<DenseBlock> matrices(const Form &form) const override
  {
    Form of_walls = form;
    of_walls[0].clear();
    std::vector<DenseBlock> blocks = TensorElement::matrices(of_walls);
    for_each_cell(
        [&](const Cell &cell)
        {
          Matrix &matrix =
              blocks[place_in({axes[0]->n_cells(), axes[1]->n_cells(), axes[2]->n_cells()},
                              cell.index)]
                  .matrix;
          for (const Term &term : form[0])
            add_product(
                1, cell.shapes[term.test],
                with_rows_scaled(cell.shapes[term.trial], gathered(term.factors, cell.points)),
                matrix, Transpose::first);
        });
    return blocks;
  }

private:
  /// Its nodes and points are in the order of the cube's lattices.
  struct Cell
  {
    Index3 index;
    std::vector<int> nodes;
    std::vector<int> points;
    /// For each entry of a jet: a row for each point, and a column for each node.
    std::array<Matrix, 4> shapes;
  };

  void for_each_cell(const std::function<void(const Cell &)> &action) const
  {
    const std::shared_ptr<dealii::FEValues<3>> values = pool->take();
    const std::vector<unsigned> columns =
        dealii::FETools::hierarchic_to_lexicographic_numbering<3>(degree);
    for (const auto &own : dof_handler.active_cell_iterators())
    {
      if (const std::lock_guard<std::mutex> lock(pool->for_signals); true)
        values->reinit(own);
      Cell cell{};
      Index3 first{};
      for (int axis = 0; axis < 3; ++axis)
      {
        cell.index[axis] = interval_at(axes[axis]->lines, own->center()[axis]);
        first[axis] = cell.index[axis] * degree;
      }
      cell.nodes = places_in(n_nodes, first,
                             {first[0] + degree + 1, first[1] + degree + 1, first[2] + degree + 1});
      cell.points = points_of(0, cell.index);
      cell.shapes.fill(
          Matrix(static_cast<int>(cell.points.size()), static_cast<int>(cell.nodes.size())));
      for (const unsigned i : values->dof_indices())
        for (const unsigned q : values->quadrature_point_indices())
        {
          cell.shapes[0].column_data(static_cast<int>(columns[i]))[q] = values->shape_value(i, q);
          for (int axis = 0; axis < 3; ++axis)
            cell.shapes[axis + 1].column_data(static_cast<int>(columns[i]))[q] =
                values->shape_grad(i, q)[axis];
        }
      action(cell);
    }
  }

  std::shared_ptr<ValuesPool> pool;
  dealii::Triangulation<3> triangulation;
  dealii::DoFHandler<3> dof_handler;
};
} // namespace

TensorElementMaker deal_ii_elements(const int degree)
{
  return [pool = std::make_shared<ValuesPool>(degree)](const Grid &grid, const Index3 &cube,
                                                       const TensorElement::Axes &axes)
  { return std::make_shared<const DealIIElement>(grid, cube, axes, pool); };
}
} // namespace PDDSparse::internal::space
