// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// How a user's deal.II function depends on the time and on u, in either dimension.

#include <pddsparse/base/point.h>
#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/functions.h>

#include <map>
#include <mutex>
#include <shared_mutex>

namespace PDDSparse::internal
{
template <int dim>
dealii::Point<dim> to_deal_ii(const PointIn<dim> &point)
{
  dealii::Point<dim> result;
  for (int axis = 0; axis < dim; ++axis)
    result[axis] = point[axis];
  return result;
}

template <int dim>
PointIn<dim> from_deal_ii(const dealii::Point<dim> &point)
{
  PointIn<dim> result{};
  for (int axis = 0; axis < dim; ++axis)
    result[axis] = point[axis];
  return result;
}

/// A dealii::Function has one time for all threads, and data of several times may be in use.
template <int dim>
class TimedFunction
{
public:
  explicit TimedFunction(typename Functions<dim>::Pointer function) : function(std::move(function))
  {
  }

  double value(const PointIn<dim> &point, const int component, const double time)
  {
    if (const std::shared_lock<std::shared_mutex> reading(mutex); function->get_time() == time)
      return function->value(to_deal_ii<dim>(point), component);
    const std::unique_lock<std::shared_mutex> writing(mutex);
    // Functions::Pointer is to const, as release 0.2 has it.
    std::const_pointer_cast<dealii::Function<dim>>(function)->set_time(time);
    return function->value(to_deal_ii<dim>(point), component);
  }

private:
  typename Functions<dim>::Pointer function;
  std::shared_mutex mutex;
};

/// What a datum may depend on, beside the point.
enum class Freedom
{
  none,
  time,
  time_and_u
};

template <int dim>
struct FunctionLaw
{
  /// Empty if it depends on the point alone.
  std::function<double(const PointIn<dim> &, double time, double u)> function;
  bool has_time = false;
  bool has_u = false;
};

template <int dim>
class LawMaker
{
public:
  explicit LawMaker(const bool has_time) : has_time(has_time) {}

  /// Throws InputError if it depends on what it must not.
  FunctionLaw<dim> operator()(const char *name, const typename Functions<dim>::Pointer &function,
                              const int component, const Freedom freedom)
  {
    const auto own = std::dynamic_pointer_cast<const FunctionOfCallables<dim>>(function);
    if (!own)
    {
      if (!has_time)
        return {};
      std::shared_ptr<TimedFunction<dim>> &timed = by_function[function.get()];
      timed = timed ? timed : std::make_shared<TimedFunction<dim>>(function);
      // One that must not change is taken at t = 0.
      const bool varies = freedom != Freedom::none;
      return {[timed, component, varies](const PointIn<dim> &point, const double time, double)
              { return timed->value(point, component, varies ? time : 0); },
              varies, false};
    }
    if (own->has_u && freedom != Freedom::time_and_u)
      throw InputError(text("Functions::", name, ": this cannot depend on the solution"));
    if (own->has_time && (!has_time || freedom == Freedom::none))
      throw InputError(text("Functions::", name,
                            has_time ? ": this cannot depend on the time"
                                     : ": it depends on the time, which needs Time/End"));
    if (!own->has_u && !own->has_time)
      return {};
    return {[own, component](const PointIn<dim> &point, const double time, const double u)
            { return own->components[component](to_deal_ii<dim>(point), u, time); },
            own->has_time, own->has_u};
  }

private:
  bool has_time;
  std::map<const dealii::Function<dim> *, std::shared_ptr<TimedFunction<dim>>> by_function;
};
} // namespace PDDSparse::internal
