// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/parameters.h>
#include <pddsparse/settings/keys.h>
#include <pddsparse/settings/statements.h>

#include <boost/algorithm/string/replace.hpp>

#include <utility>

namespace PDDSparse
{
void declare_parameters(dealii::ParameterHandler &prm)
{
  declare_parameters(prm, {});
}

void declare_parameters(dealii::ParameterHandler &prm, const Settings &defaults)
{
  Settings copy = defaults;
  for (const internal::Key &key : internal::keys_of(copy))
  {
    prm.enter_subsection(key.section);
    prm.declare_entry(key.name, key.print(), dealii::Patterns::Anything(), key.help);
    prm.leave_subsection();
  }
}

Settings parse_parameters(dealii::ParameterHandler &prm)
{
  return parse_parameters(prm, {});
}

Settings parse_parameters(dealii::ParameterHandler &prm, Settings defaults)
{
  for (const internal::Key &key : internal::keys_of(defaults))
  {
    if (!prm.subsection_path_exists({key.section}))
      throw InputError("parse_parameters: the handler's present subsection has no '" + key.section +
                       "'; call declare_parameters in the same subsection first");
    internal::assign(key, prm.get({key.section}, key.name));
  }
  return defaults;
}

void Settings::read(const std::string &file)
{
  // A refused file changes nothing.
  Settings updated = *this;
  internal::read_statements(file, updated);
  *this = updated;
}

void internal::print_reference(std::ostream &stream)
{
  stream << "# Parameter reference\n\n`pddsparse --print-reference` writes this page.\n";
  Settings defaults;
  defaults.loads = {{"NAME"}};
  defaults.materials = {{"NAME"}};
  std::string section;
  for (const Key &key : keys_of(defaults))
  {
    if (std::exchange(section, key.section) != key.section)
      stream << "\n## " << section << "\n\n| key | default | meaning |\n| --- | --- | --- |\n";
    stream << "| `" << key.name << "` | "
           << (key.print().empty() ? "empty" : "`" + key.print() + "`") << " | "
           << boost::replace_all_copy(key.help, "|", "\\|") << " |\n";
  }
}

void Settings::print(std::ostream &stream) const
{
  dealii::ParameterHandler handler;
  declare_parameters(handler, *this);
  stream << "# PDDSparse parameters, format 1\n";
  handler.print_parameters(stream, dealii::ParameterHandler::PRM |
                                       dealii::ParameterHandler::KeepDeclarationOrder);
}
} // namespace PDDSparse
