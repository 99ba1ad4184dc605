// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/parameters.h>

using namespace PDDSparse;

namespace
{
/// Our keys lie two subsections deep, beside one of the user's.
Settings through_handler(const std::string &contents, const Settings &defaults = {})
{
  dealii::ParameterHandler prm;
  prm.declare_entry("Mine", "1");
  const auto in_ours = [&](const auto &action)
  {
    prm.enter_subsection("Solvers");
    prm.enter_subsection("PDDSparse");
    action();
    prm.leave_subsection();
    prm.leave_subsection();
  };
  in_ours([&] { declare_parameters(prm, defaults); });
  prm.parse_input_from_string("set Mine = 2\nsubsection Solvers\nsubsection PDDSparse\n" +
                              contents + "\nend\nend\n");
  Settings settings;
  in_ours([&] { settings = parse_parameters(prm, defaults); });
  BOOST_TEST(prm.get_integer("Mine") == 2);
  return settings;
}
} // namespace

BOOST_AUTO_TEST_SUITE(settings)

BOOST_AUTO_TEST_CASE(a_users_handler_reads_every_example_as_we_do)
{
  for (const auto &file : std::filesystem::directory_iterator(PDDSPARSE_EXAMPLES))
    if (file.path().extension() == ".prm")
    {
      const Settings ours = tests::example(file.path().stem());
      Settings defaults;
      for (const Settings::Load &load : ours.loads)
        defaults.loads.push_back({load.name});
      for (const Settings::Material &material : ours.materials)
        defaults.materials.push_back({material.name});
      BOOST_TEST(tests::printed(through_handler(tests::printed(ours), defaults)) ==
                     tests::printed(ours),
                 file.path());
    }
}

BOOST_AUTO_TEST_CASE(a_programs_defaults_hold_where_the_file_is_silent)
{
  const Settings settings = through_handler("subsection Decomposition\nset Elements = deal.II\nend",
                                            tests::settings_of({{"Method/Tolerance", "1e-7"}}));
  BOOST_TEST((settings.method.tolerance == 1e-7 &&
              settings.decomposition.elements == Settings::Elements::deal_ii));
}

BOOST_AUTO_TEST_CASE(a_handlers_mistakes_are_named)
{
  tests::check_throws([] { through_handler("subsection Method\nset Tolerance = 0,1\nend"); },
                      "Method/Tolerance: '0,1'");
  dealii::ParameterHandler prm;
  declare_parameters(prm);
  BOOST_TEST(tests::printed(parse_parameters(prm)) == tests::printed({}));
  prm.enter_subsection("Elsewhere");
  tests::check_throws([&] { parse_parameters(prm); },
                      "call declare_parameters in the same subsection");
}

BOOST_AUTO_TEST_SUITE_END()
