// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The options of the program `pddsparse`.

#include <pddsparse/settings.h>

namespace PDDSparse::internal
{
/// What the command line asks for.
struct Request
{
  /// If not empty, this is to be printed and nothing else done.
  std::string reply;
  Settings settings;
  bool only_validate = false;
  std::vector<Settings::Solver> rivals;
  bool resumes = false;
  bool is_verbose = false;
};

/// Also reads the parameter file. Throws InputError.
Request parse_command_line(int argc, const char *const *argv);
} // namespace PDDSparse::internal
