// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/exceptions.h>
#include <pddsparse/settings/statements.h>

#include <deal.II/base/parameter_handler.h>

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
  const std::vector<internal::Key> keys = internal::keys_of(updated);
  dealii::ParameterHandler handler;
  declare(keys, handler);
  for (const internal::Statement &statement : internal::read_statements(file, keys))
  {
    const internal::Key &key = *statement.key;
    try
    {
      handler.parse_input_from_string("subsection " + key.section + "\nset " + key.name + " = " +
                                      statement.value + "\nend\n");
      internal::assign(key, handler.get({key.section}, key.name));
      // So that the file works from any folder, and so does the copy written with the results.
      const auto anchor = [&](std::string &path)
      { path = std::filesystem::absolute(statement.folder / path).lexically_normal().string(); };
      if (key.name == "Mesh file" && !updated.domain.mesh_file.empty())
        anchor(updated.domain.mesh_file);
      if (key.name == "Fields")
        for (auto &field : updated.problem.fields)
          anchor(field.second);
    }
    catch (const dealii::ExceptionBase &)
    {
      throw InputError(statement.place + ": " + key.path() + ": cannot read the value");
    }
    catch (const InputError &error)
    {
      throw InputError(statement.place + ": " + error.what());
    }
  }
  *this = updated;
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
