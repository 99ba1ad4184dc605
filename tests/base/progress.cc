// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/log.h>
#include <pddsparse/base/progress.h>

#include <boost/test/unit_test.hpp>

#include <regex>

using namespace PDDSparse::internal;

namespace
{
struct ClockedProgress
{
  double now = 0;
  Progress progress{[this] { return now; }};
};

/// What a ticker has written once it has shown two statuses, with a line between them.
std::string ticked(const bool is_terminal)
{
  std::ostringstream stream;
  const Log log(stream, is_terminal);
  std::promise<void> has_ticked;
  int n_ticks = 0;
  const auto status = [&]
  {
    if (++n_ticks == 2)
      log.line("a line");
    if (n_ticks == 3)
      has_ticked.set_value();
    return "working";
  };
  {
    const Ticker ticker(log, status, Ticker::Pace{0, 1e-3, 1e-3});
    has_ticked.get_future().wait();
  }
  return stream.str();
}
} // namespace

BOOST_FIXTURE_TEST_SUITE(progress_line, ClockedProgress)

BOOST_AUTO_TEST_CASE(even_work_is_forecast_by_its_pace)
{
  progress.begin("paths", 128);
  BOOST_TEST(progress.status() == "paths");
  for (now = 1; now <= 32; ++now)
    progress.advance(1);
  now = 32;
  BOOST_TEST(progress.status() == "paths: about 96 s left");
}

BOOST_AUTO_TEST_CASE(steps_that_grow_are_not_forecast_by_the_first_ones)
{
  // t goes as the square of the seconds, and so ends after 64.
  progress.begin("", 64 * 64);
  for (now = 1; now <= 16; ++now)
    progress.reach(now * now, "t");
  now = 16;
  BOOST_TEST(std::regex_match(progress.status(), std::regex("t: about 4[89] s left")));
}

BOOST_AUTO_TEST_CASE(the_solvers_notes_count_only_on_a_mesh)
{
  progress.begin("t = 1");
  progress.note(Progress::iteration);
  BOOST_TEST(progress.status() == "t = 1");

  progress.begin_mesh();
  progress.begin_mesh();
  progress.note(Progress::subdomains, 0);
  BOOST_TEST(progress.status() == "mesh 2, setting up the subdomains");
  // These are a quarter of a mesh's work.
  now = 5;
  progress.note(Progress::subdomains, 0.5);
  BOOST_TEST(progress.status() ==
             "mesh 2, setting up the subdomains: about 35 s left on this mesh");
  now = 10;
  progress.note(Progress::paths, 0);
  BOOST_TEST(progress.status() == "mesh 2, walking the paths: about 30 s left on this mesh");

  progress.begin_error_bars();
  for (int k = 0; k < 12; ++k)
    progress.note(Progress::iteration);
  now = 13;
  BOOST_TEST(progress.status() == "mesh 2, error bars, iteration 12: about 3 s left on this mesh");

  progress.restart("");
  progress.begin_mesh();
  BOOST_TEST(progress.status() == "mesh 1, setting up the subdomains");
}

BOOST_AUTO_TEST_CASE(a_log_gets_plain_lines)
{
  const std::string status = R"(  \[\d+ s\] working\n)";
  BOOST_TEST(std::regex_match(ticked(false), std::regex(status + "a line\n(" + status + "){2,}")));
}

BOOST_AUTO_TEST_CASE(a_terminal_gets_one_line_which_is_erased_before_others_and_at_the_end)
{
  const std::string erase = "\r\033\\[K";
  const std::string status = erase + "\033\\[\\?7l  \\[\\d+ s\\] working\033\\[\\?7h";
  BOOST_TEST(std::regex_match(ticked(true),
                              std::regex(status + erase + "a line\n(" + status + "){2,}" + erase)));
}

BOOST_AUTO_TEST_SUITE_END()
