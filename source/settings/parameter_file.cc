// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/exceptions.h>
#include <pddsparse/settings/keys.h>
#include <pddsparse/settings/statements.h>

#include <deal.II/base/parameter_handler.h>

#include <boost/algorithm/string/replace.hpp>

namespace PDDSparse
{
namespace
{
void declare(const std::vector<internal::Key> &keys, dealii::ParameterHandler &handler)
{
  for (const internal::Key &key : keys)
  {
    handler.enter_subsection(key.section);
    handler.declare_entry(key.name, key.print(), dealii::Patterns::Anything(), key.help);
    handler.leave_subsection();
  }
}
} // namespace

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
  Settings copy = *this;
  dealii::ParameterHandler handler;
  declare(internal::keys_of(copy), handler);
  stream << "# PDDSparse parameters, format 1\n";
  handler.print_parameters(stream, dealii::ParameterHandler::PRM |
                                       dealii::ParameterHandler::KeepDeclarationOrder);
}
} // namespace PDDSparse
