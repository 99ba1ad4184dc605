// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/base/landscape.h>
#include <pddsparse/discretisation/refinement.h>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
/// Reports these errors in turn, and then has no finer mesh.
class ScriptedTrial : public Trial
{
public:
  explicit ScriptedTrial(Vector errors) : errors(std::move(errors)) {}

  double estimate(MeshPlan &) override { return errors.at(n_rounds++); }
  std::string refine(MeshPlan &plan) override
  {
    return n_rounds < errors.size() ? "" : plan.remedy();
  }
  void keep_answer(bool) override {}
  void fall_back() override {}

private:
  Vector errors;
  std::size_t n_rounds = 0;
};

std::string remedy_after(const Vector &errors, const std::string &flux_boundary)
{
  const tests::Setting setting(
      tests::solved_by("x", {{"Problem/Flux boundary", flux_boundary}, {"Problem/Drift", "1; 0"}}));
  ScriptedTrial trial(errors);
  const Task task{setting.settings, *setting.survey, setting.probes};
  const TimeLimit no_limit(setting.team, 0);
  const Means means{no_limit, MemoryBudget(task)};
  return refine_to_target(*MeshPlan::make(*setting.survey, setting.settings.decomposition, 1e-5,
                                          GridRule::for_speed, means),
                          trial, means);
}
} // namespace

BOOST_AUTO_TEST_SUITE(tolerance)

BOOST_AUTO_TEST_CASE(errors_that_grow_with_refinement_are_put_down_to_a_trap)
{
  const Vector growing = {1e-2, 2e-4, 0.2, 30};
  BOOST_TEST(remedy_after(growing, "id == 0").find(remedy_for_trap) == 0U);
  BOOST_TEST(remedy_after(growing, "0").find("the shape or the data") == 0U);
  BOOST_TEST(remedy_after({1e-2, 2e-4, 3e-4}, "id == 0").find("the shape or the data") == 0U);
  BOOST_TEST(remedy_after({2e-4, 30, 1e-6}, "id == 0").empty());
}

BOOST_AUTO_TEST_SUITE_END()
