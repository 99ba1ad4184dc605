// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/base/text.h>
#include <pddsparse/base/text_file.h>
#include <pddsparse/checkpoint/manifest.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/problem/field.h>
#include <pddsparse/settings/statements.h>

#include <sstream>

namespace PDDSparse::tests
{
inline void parse_parameters(const std::string &contents)
{
  // The fuzzer has no business with other files.
  if (internal::folded(contents).find("include") != std::string::npos)
    return;
  Settings settings;
  internal::read_statements(internal::as_plain_text(contents), "fuzz.prm", settings);
  std::ostringstream printed;
  settings.print(printed);
  try
  {
    Settings again;
    internal::read_statements(printed.str(), "fuzz.prm", again);
  }
  catch (const InputError &error)
  {
    throw std::runtime_error(std::string("what was printed cannot be read: ") + error.what());
  }
  settings.check();
}

/// The first line holds the choices that follow a file's name.
inline void parse_table(const std::string &contents)
{
  const std::size_t end = std::min(contents.find('\n'), contents.size());
  internal::GridRequest request("k", "absent" + contents.substr(0, end));
  internal::parse_text_grid(internal::as_plain_text(contents.substr(end)), request)
      .read({0, 0}, {2, 2});
}

inline void parse_wall_data(const std::string &typed)
{
  const internal::Scope scope = {
      {{"k", 2}}, {}, {{{-1, {1, 2}}}, {{"hot", 2}, {"All walls", 1}}, {}}};
  for (const internal::Component &component :
       internal::parse_field("Key", typed, scope, internal::WallVariables::id_and_normal))
    component.value({0.3, 0.7}, {-1});
}

/// The first letter chooses the parser. Returns whether it took the rest. Anything but a refusal
/// comes out as an exception.
inline bool parse(const std::string &input)
{
  const std::string rest = input.substr(input.empty() ? 0 : 1);
  try
  {
    if (input[0] == 'p')
      parse_parameters(rest);
    else if (input[0] == 'e')
      parse_wall_data(rest);
    else if (input[0] == 'c')
      internal::parse_constants(rest);
    else if (input[0] == 't')
      parse_table(rest);
    else if (input[0] == 'm')
      internal::parse_manifest(rest);
    return true;
  }
  catch (const InputError &)
  {
    return false;
  }
  catch (const std::invalid_argument &)
  {
    return false;
  }
}
} // namespace PDDSparse::tests
