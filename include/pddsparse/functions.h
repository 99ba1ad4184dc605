// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The problem as C++ functions, in place of the expressions of a parameter file.

#include <pddsparse/shape.h>

#include <deal.II/base/function.h>
#include <deal.II/base/symmetric_tensor.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/grid/tria.h>

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <type_traits>

namespace PDDSparse
{
/**
 * The problem as code. Each function that is set takes the place of its expression in
 * Settings::Problem.
 *
 * @code
 * PDDSparse::Functions<2> functions;
 * functions.source = PDDSparse::make_function<2>([](const dealii::Point<2> &p) { return p[0]; });
 * @endcode
 *
 * A function's `value()` must be thread-safe, unless Settings::Execution::threads is 1. It must not
 * communicate, and must give the same value on every rank, anywhere in the domain. Nothing calls
 * `gradient()`.
 */
template <int dim>
struct Functions
{
  using Pointer = std::shared_ptr<const dealii::Function<dim>>;

  /// One component, or three: xx, xy, yy.
  Pointer diffusion;
  /// `dim` components.
  Pointer drift;
  Pointer reaction;
  Pointer source;
  Pointer boundary_values;
  Pointer exact_solution;

  /// Where the boundary has one of these ids, it takes that function's values.
  std::map<int, Pointer> boundary_values_by_id;

  /// Takes the place of Settings::Domain.
  std::shared_ptr<const Shape<dim>> shape;

  /// So does this, with its `boundary_id`s. It may be distributed, on the solver's communicator.
  /// Only its outlines are used, and only while the solver is constructed.
  const dealii::Triangulation<dim, dim> *triangulation = nullptr;
  /// Curves the triangulation's faces. Without one they are straight.
  const dealii::Mapping<dim, dim> *mapping = nullptr;

  /// A wall on which n . K grad u + alpha u = q.
  struct FluxWall
  {
    /// q, or a vector of `dim` components whose outward part it is.
    Pointer flux;
    /// alpha.
    Pointer transfer_coefficient;
  };

  /// Where this is not 0, the wall is a flux wall, with the data of `flux_wall`.
  Pointer flux_boundary = {};
  FluxWall flux_wall = {};
  /// Walls with these ids are flux walls in any case. Their data are 0 unless they are set here.
  std::map<int, FluxWall> flux_walls_by_id = {};

  /// A part of the domain with data of its own. What is not set is as in the rest of the domain.
  struct Material
  {
    /// If Settings::materials has this name, these functions change that material.
    std::string name;
    /// One of these three says where it is. A level set is negative in it.
    Pointer level_set = {};
    std::shared_ptr<const Shape<dim>> shape = {};
    /// The cells of `triangulation` that have this.
    std::optional<int> material_id = {};

    Pointer diffusion = {};
    Pointer drift = {};
    Pointer reaction = {};
    Pointer source = {};
  };
  /// They come after Settings::materials, and a later one covers an earlier one.
  std::vector<Material> materials = {};
};

/// From a callable that takes a `dealii::Point<dim>`. It returns a number, a `dealii::Tensor<1,
/// dim>` for the drift, or a `dealii::SymmetricTensor<2, dim>` for the diffusion.
template <int dim, typename Callable>
typename Functions<dim>::Pointer make_function(const Callable &callable)
{
  using Point = dealii::Point<dim>;
  using Value = std::decay_t<std::invoke_result_t<Callable, Point>>;
  std::vector<std::function<double(const Point &)>> components;
  if constexpr (std::is_arithmetic_v<Value>)
    components.emplace_back(callable);
  else if constexpr (std::is_same_v<Value, dealii::SymmetricTensor<2, dim>>)
    for (int i = 0; i < dim; ++i)
      for (int j = i; j < dim; ++j)
        components.emplace_back([=](const Point &point) { return double{callable(point)[i][j]}; });
  else
    for (int i = 0; i < dim; ++i)
      components.emplace_back([=](const Point &point) { return double{callable(point)[i]}; });
  return std::make_shared<dealii::FunctionFromFunctionObjects<dim>>(components);
}
} // namespace PDDSparse
