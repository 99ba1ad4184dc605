// SPDX-License-Identifier: LGPL-2.1-or-later

#include "parsers.h"

#include <boost/test/unit_test.hpp>

#include <fstream>

BOOST_AUTO_TEST_SUITE(fuzz)

BOOST_AUTO_TEST_CASE(each_input_is_taken_or_refused_as_its_name_says)
{
  int n_files = 0;
  for (const auto &entry : std::filesystem::directory_iterator(PDDSPARSE_TESTS "/fuzz/corpus"))
  {
    std::ostringstream contents;
    contents << std::ifstream(entry.path(), std::ios::binary).rdbuf();
    BOOST_TEST(PDDSparse::tests::parse(contents.str()) == (entry.path().extension() == ".good"),
               entry.path());
    ++n_files;
  }
  BOOST_TEST(n_files >= 6);
}

BOOST_AUTO_TEST_SUITE_END()
