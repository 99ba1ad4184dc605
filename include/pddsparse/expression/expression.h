// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A formula that a user typed, compiled. Several threads may use one.

#include <pddsparse/base/dense.h>
#include <pddsparse/base/point.h>
#include <pddsparse/expression/graph.h>

#include <memory>
#include <optional>
#include <string>

namespace PDDSparse::internal
{
template <std::size_t dim>
struct EnclosureIn;
using Enclosure = EnclosureIn<2>;
using Enclosure3 = EnclosureIn<3>;

/// A function of the coordinates that an expression knows by a name.
class NamedField
{
public:
  virtual ~NamedField() = default;
  virtual double value_at(const Point3 &point) const = 0;
  /// See `enclose` in enclosure.h.
  virtual Enclosure enclose(const Enclosure &x, const Enclosure &y, double n_samples) const = 0;
  /// If it is constant on each cell of a grid: the lines between those along an axis.
  virtual const Vector *steps(int /*axis*/) const { return nullptr; }
};

/// The fields of a problem in three dimensions are of this kind.
class FieldInSpace : public NamedField
{
public:
  virtual Enclosure3 enclose_in_space(const Box3 &box, double n_samples) const = 0;
};

using Constants = std::map<std::string, double>;

/// What the words of an expression may stand for. A constant or a field hides a variable of its
/// name.
struct Names
{
  /// In the order of Expression::Arguments. An empty name leaves one out.
  std::vector<std::string> variables;
  Constants constants;
  std::map<std::string, std::shared_ptr<const NamedField>> fields = {};
};

class Expression
{
public:
  /// x, y, a wall's id, nx, ny, t, u, z and nz.
  using Arguments = std::array<double, 9>;
  static constexpr std::array<int, 3> coordinates = {0, 1, 7};
  static constexpr std::array<int, 3> normal = {3, 4, 8};
  static constexpr int wall_id = 2;
  static constexpr int time = 5;
  static constexpr int unknown = 6;
  using Fields = std::vector<std::shared_ptr<const NamedField>>;

  /// Throws std::invalid_argument with the cause.
  Expression(const std::string &typed, const Names &names);
  /// The function that a node of a graph computes.
  Expression(const expression::Graph &whole, int node, Fields fields);

  bool is_constant() const { return !has_variables; }
  double value(const Arguments &arguments) const;
  /// With the points as the first two arguments, and `others` as the rest. `unknowns` is empty, or
  /// has u at each point.
  Vector values(const std::vector<Point> &points, const Arguments &others = {},
                const Vector &unknowns = {}) const;
  /// One argument at many points. With a stride of 0 it is the same at all.
  struct Column
  {
    const double *first;
    std::size_t stride;
  };
  using Columns = std::array<Column, std::tuple_size_v<Arguments>>;
  Vector values_of_columns(std::size_t n_points, const Columns &columns) const;

  /// With numbers in place of t and u, or of any variables.
  Expression at(const double fixed_time, const double fixed_unknown) const
  {
    return with({{time, fixed_time}, {unknown, fixed_unknown}});
  }
  Expression with(const std::map<int, double> &fixed_variables) const;

  /// Of a variable that is a coordinate, and else -1.
  static int axis_of(const std::size_t variable)
  {
    return variable < 2 ? static_cast<int>(variable)
                        : (static_cast<int>(variable) == coordinates[2] ? 2 : -1);
  }
  bool uses(int variable) const;
  /// Between the jumps. Nothing if it has fields and `variable` is one of theirs.
  std::optional<Expression> derivative(int variable) const;

  /// Its last node is the result.
  const expression::Graph &graph() const { return nodes; }
  /// By their numbers in the graph.
  const Fields &fields() const { return named; }
  bool has(expression::Operation operation) const;
  /// Whether it holds anything at which it may jump or kink.
  bool has_switches() const;
  /// Whether it holds a field that is constant on cells.
  bool has_steps() const;
  bool has_branches() const { return has_switches() || has_steps(); }

private:
  void compile(const expression::Graph &whole, int node);

  expression::Graph nodes;
  Fields named;
  bool has_variables = true;
  /// Where each node's batch is kept. A place serves again once its node has been used.
  std::vector<int> places;
  int n_places = 0;
};
} // namespace PDDSparse::internal
