// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/space/stage.h>

namespace PDDSparse::internal::space
{
void Stage::for_each_cube(const std::function<void(std::size_t, const WeakForm &)> &work) const
{
  std::vector<std::string> faults(space.n_cubes());
  space.team().for_each(
      space.n_cubes(),
      [&](const std::size_t cube)
      {
        const std::optional<CubeField> own_base =
            base != nullptr ? std::optional(base->on(cube)) : std::nullopt;
        try
        {
          work(cube, WeakForm(model, space[cube], time, rate, own_base ? &*own_base : nullptr));
        }
        catch (const BadState &error)
        {
          faults[cube] = error.what();
        }
      });
  const auto fault = std::find_if(faults.begin(), faults.end(),
                                  [](const std::string &own) { return !own.empty(); });
  if (const bool has_fault = fault != faults.end();
      model.is_nonlinear() && space.team().any(has_fault))
    throw NoConvergence(space.team().text_of_largest(has_fault ? 1 : 0, has_fault ? *fault : ""));
}

std::vector<Vector> Stage::residual(const Field &u) const
{
  std::vector<Vector> result(space.n_cubes());
  for_each_cube([&](const std::size_t cube, const WeakForm &form)
                { result[cube] = form.residual(u.on(cube), loading.of_cubes[cube]); });
  return result;
}
} // namespace PDDSparse::internal::space
