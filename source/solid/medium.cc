// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/tensor.h>
#include <pddsparse/solid/medium.h>

namespace PDDSparse::internal::space
{
namespace
{
void scale(const double factor, Vector &values)
{
  for (double &value : values)
    value *= factor;
}
} // namespace

Vector Medium::with_sign(Vector values) const
{
  if (is_generator)
    scale(-1, values);
  return values;
}

Diffusions Medium::diffusion_at(const Places &places) const
{
  Diffusions result;
  for (const Datum &datum : diffusion)
    result.entries.push_back(datum.values(places));
  const bool is_uniform =
      std::all_of(diffusion.begin(), diffusion.end(), std::mem_fn(&Datum::is_uniform));
  for (std::size_t q = 0;
       q < std::min<std::size_t>(places.points.size(), is_uniform ? 1 : SIZE_MAX); ++q)
    if (diffusion.size() == 1 ? !(result.entries[0][q] > 0) : !result.at(q).is_positive())
      std::max_element(diffusion.begin(), diffusion.end(),
                       [](const Datum &a, const Datum &b) { return !a.has_u && b.has_u; })
          ->refuse(places, q,
                   "is not positive definite; one value must be above 0, and so must the "
                   "eigenvalues of a tensor");
  for (Vector &entry : result.entries)
    if (is_generator)
      scale(0.5, entry);
  return result;
}

Symmetric Medium::diffusion_at(const Point3 &point, const double time, const double u) const
{
  const Vector level = {u};
  return diffusion_at({{point}, time, &level}).at(0);
}

Diffusions Medium::diffusion_slopes(const Places &places) const
{
  Diffusions result;
  for (const Datum &datum : diffusion)
    scale(is_generator ? 0.5 : 1,
          result.entries.emplace_back(datum.has_u ? datum.slopes(places)
                                                  : Vector(places.points.size(), 0.)));
  return result;
}

Components Medium::drift_at(const Places &places, const Components &gradient) const
{
  if (!has_drift())
    return {};
  Components result;
  for (const Datum &datum : drift)
    result.push_back(with_sign(datum.values(places)));
  if (!is_generator)
    return result;
  const Diffusions slopes =
      diffusion_has_u() && !gradient.empty() ? diffusion_slopes(places) : Diffusions();
  for (int i = 0; i < 3; ++i)
    for (int j = 0; j < 3; ++j)
      if (diffusion.size() > 1 || i == j)
      {
        add(0.5,
            diffusion[diffusion.size() > 1 ? Symmetric::place(i, j) : 0].derivatives(i, places,
                                                                                     length),
            result[j]);
        if (!slopes.entries.empty())
          add_products(1, *slopes.entry(i, j), gradient[i], result[j]);
      }
  return result;
}

Vector Medium::reaction_at(const Places &places) const
{
  if (reaction.is_zero())
    return {};
  Vector values = with_sign(reaction.values(places));
  for (std::size_t q = 0; q < values.size() && !reaction.has_u; ++q)
    if (values[q] < 0)
      reaction.refuse(places, q,
                      is_generator ? "is positive, and c must not be"
                                   : "is negative, and gamma must not be");
  return values;
}

Vector Medium::source_at(const Places &places) const
{
  return source.is_zero() ? Vector() : with_sign(source.values(places));
}

Vector Medium::capacity_at(const Places &places) const
{
  Vector values = capacity.values(places);
  for (std::size_t q = 0; q < values.size(); ++q)
    if (values[q] <= 0)
      capacity.refuse(places, q, "is not positive; a capacity must be above 0");
  return values;
}

bool Medium::has_drift() const
{
  return !std::all_of(drift.begin(), drift.end(), std::mem_fn(&Datum::is_zero)) ||
         (is_generator &&
          !std::all_of(diffusion.begin(), diffusion.end(), std::mem_fn(&Datum::is_uniform)));
}

bool Medium::diffusion_has_u() const
{
  return std::any_of(diffusion.begin(), diffusion.end(), std::mem_fn(&Datum::has_u));
}

std::vector<const Datum *> Medium::of_operator() const
{
  std::vector<const Datum *> all = {&reaction, &capacity};
  for (const Data *data : {&diffusion, &drift})
    for (const Datum &datum : *data)
      all.push_back(&datum);
  return all;
}

bool Medium::has_uniform_operator() const
{
  const std::vector<const Datum *> all = of_operator();
  return !source.has_u && std::all_of(all.begin(), all.end(), std::mem_fn(&Datum::is_uniform));
}
} // namespace PDDSparse::internal::space
