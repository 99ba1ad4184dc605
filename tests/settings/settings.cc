// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <boost/algorithm/string.hpp>

#include <fstream>

using namespace PDDSparse;

namespace
{
Settings read(const std::string &contents)
{
  const tests::Folder folder;
  std::ofstream(folder.path / "case.prm", std::ios::binary) << contents;
  Settings settings;
  settings.read(folder.path / "case.prm");
  return settings;
}
} // namespace

BOOST_AUTO_TEST_SUITE(settings)

BOOST_AUTO_TEST_CASE(what_is_printed_reads_back)
{
  Settings changed =
      tests::example("paper", {{"Output/Probes", "0.1,0.2; 1e-3,7"},
                               {"Decomposition/Extra cell lines", "; 0.1, 0.30000000000000004"},
                               {"Output/Directory", "my {results} é"}});
  for (const Settings &settings : {Settings(), changed})
    BOOST_TEST(tests::printed(read(tests::printed(settings))) == tests::printed(settings));
  BOOST_TEST(read(tests::printed(changed)).decomposition.extra_cell_lines->at(1).at(1) ==
             0.1 + 0.2);
}

BOOST_AUTO_TEST_CASE(files_read_alike_however_they_were_saved)
{
  const std::string clean =
      "subsection Monte Carlo\n  set Warm-up paths = 300\n  set Stop after = warm-up\nend\n";
  for (const std::string &variant :
       {"\xEF\xBB\xBF" + boost::replace_all_copy(clean, "\n", "\r\n"),
        boost::replace_all_copy(clean, "\n", "\r"), boost::to_upper_copy(clean),
        boost::replace_all_copy(clean, " ", " \t "),
        boost::replace_all_copy(clean, "= 3", "= \\\n 3"),
        boost::replace_all_copy(clean, "\n", " # why\n")})
    BOOST_TEST(tests::printed(read(variant)) == tests::printed(read(clean)));
  BOOST_TEST(*read(clean).monte_carlo.warm_up_paths == 300U);
}

BOOST_AUTO_TEST_CASE(mistakes_in_a_file_name_their_line_and_cause)
{
  const tests::Keys mistakes = {
      {"subsection Method\nset Tolerence = 1\nend",
       "line 2: there is no key 'Tolerence' in 'Method'; did you mean 'Method/Tolerance'?"},
      {"subsection Method\nset Tolerance = 1\n\nset tolerance = 2\nend",
       "line 4: Method/Tolerance is set twice; it is also on line 2"},
      {"subsection Method\nset Tolerance = 0,5\nend", "write decimals with a point"},
      {"subsection Method\nset Tolerance = nan\nend",
       "Method/Tolerance: 'nan' is not a finite number"},
      {"subsection Method\nset Rows = exact\nend",
       "one of auto, monte carlo, hybrid, deterministic"},
      {"subsection Method\nset Tolerance 1\nend", "has no '='"},
      {"subsection Method\n", "needs one 'end'"},
      {"subsection Methods\nend", "no subsection 'Methods'; did you mean 'Method'?"},
      {std::string((4 << 20) + 1, ' '), "limit of 4 MiB"},
      {"set Seed = 1", "did you mean 'Monte Carlo/Seed'?"},
      {"end", "'end' without"},
      {"include case.prm", "include itself"},
      {"include absent.prm", "absent.prm: cannot read"},
      {std::string("s\0e\0t\0", 6), "UTF-8"}};
  for (const auto &mistake : mistakes)
    tests::check_throws([&] { read(mistake.first); }, mistake.second);
}

BOOST_AUTO_TEST_CASE(members_that_a_program_set_are_checked)
{
  const auto check_refused = [](const auto &change, const std::string &key)
  {
    Settings settings;
    change(settings);
    tests::check_throws([&] { settings.check(); }, key);
  };
  check_refused([](Settings &s) { s.method.tolerance = -1; }, "Tolerance");
  check_refused([](Settings &s) { s.domain.box = {{0, 0}, {1}}; }, "Box");
  check_refused([](Settings &s) { s.domain.box = {{0, 0}, {1, NAN}}; }, "Box");
  check_refused([](Settings &s) { s.decomposition.subdomains = {{4}}; }, "Subdomains");

  Settings huge;
  huge.decomposition = {{{10000, 10000}}, 64, {}, {}, {}, {}, {}, {}};
  tests::check_throws([&] { const tests::Setting setting(huge); }, "Subdomains");
}

BOOST_AUTO_TEST_SUITE_END()
