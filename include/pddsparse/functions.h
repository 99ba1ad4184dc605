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
 *
 * In a problem in time, the solver calls each function's `set_time()`, and then its `value()`. So a
 * function must not serve two solvers at once. What make_nonlinear_function() returns may be the
 * diffusion, the reaction, the source, the capacity, a flux or a transfer coefficient.
 */
template <int dim>
struct Functions
{
  using Pointer = std::shared_ptr<const dealii::Function<dim>>;

  /// One component, or xx, xy, yy, or in three dimensions xx, xy, xz, yy, yz, zz.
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
  /// Only its outlines are used, and only while the solver is constructed. It is for the plane.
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
    Pointer capacity = {};
  };
  /// They come after Settings::materials, and a later one covers an earlier one.
  std::vector<Material> materials = {};

  Pointer capacity = {};
  Pointer initial_values = {};
};

namespace internal
{
/// What make_function() and make_nonlinear_function() return. A solver calls the components with
/// the time, and knows what they do not depend on.
template <int dim>
struct FunctionOfCallables : dealii::Function<dim>
{
  using Component = std::function<double(const dealii::Point<dim> &, double u, double t)>;

  template <typename Callable>
  FunctionOfCallables(const Callable &callable, const bool has_u, const bool has_time)
    : FunctionOfCallables(components_of(callable), has_u, has_time)
  {
  }
  FunctionOfCallables(std::vector<Component> given, const bool has_u, const bool has_time)
    : dealii::Function<dim>(given.size()), components(std::move(given)), has_u(has_u),
      has_time(has_time)
  {
  }

  double value(const dealii::Point<dim> &point, const unsigned component = 0) const override
  {
    AssertThrow(!has_u, dealii::ExcMessage("This function needs a value of u."));
    return components[component](point, 0, this->get_time());
  }

  template <typename Callable>
  static std::vector<Component> components_of(const Callable &callable)
  {
    using Point = dealii::Point<dim>;
    using Value = std::decay_t<std::invoke_result_t<Callable, Point, double, double>>;
    std::vector<Component> all;
    if constexpr (std::is_arithmetic_v<Value>)
      all.emplace_back(callable);
    else if constexpr (std::is_same_v<Value, dealii::SymmetricTensor<2, dim>>)
      for (int i = 0; i < dim; ++i)
        for (int j = i; j < dim; ++j)
          all.emplace_back([=](const Point &point, const double u, const double t)
                           { return double{callable(point, u, t)[i][j]}; });
    else
      for (int i = 0; i < dim; ++i)
        all.emplace_back([=](const Point &point, const double u, const double t)
                         { return double{callable(point, u, t)[i]}; });
    return all;
  }

  std::vector<Component> components;
  bool has_u;
  bool has_time;
};
} // namespace internal

/// From a callable that takes a `dealii::Point<dim>`, and perhaps the time after it. It returns a
/// number, a `dealii::Tensor<1, dim>` for the drift, or a `dealii::SymmetricTensor<2, dim>` for the
/// diffusion.
template <int dim, typename Callable>
typename Functions<dim>::Pointer make_function(const Callable &callable)
{
  using Point = dealii::Point<dim>;
  using Result = internal::FunctionOfCallables<dim>;
  if constexpr (std::is_invocable_v<Callable, Point>)
    return std::make_shared<Result>(
        // A std::function also takes a callable that is not const.
        [own = std::function<std::invoke_result_t<Callable, Point>(const Point &)>(callable)](
            const Point &point, double, double) { return own(point); },
        false, false);
  else
    return std::make_shared<Result>([callable](const Point &point, double, const double t)
                                    { return callable(point, t); },
                                    false, true);
}

/// The same from a callable that takes a point and u, and perhaps the time after them. Newton's
/// method takes its derivative by differences.
template <int dim, typename Callable>
typename Functions<dim>::Pointer make_nonlinear_function(const Callable &callable)
{
  using Point = dealii::Point<dim>;
  using Result = internal::FunctionOfCallables<dim>;
  if constexpr (std::is_invocable_v<Callable, Point, double>)
    return std::make_shared<Result>([callable](const Point &point, const double u, double)
                                    { return callable(point, u); },
                                    true, false);
  else
    return std::make_shared<Result>(callable, true, true);
}
} // namespace PDDSparse
