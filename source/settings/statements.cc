// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/base/text_file.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/settings/keys.h>
#include <pddsparse/settings/statements.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <map>
#include <system_error>

namespace PDDSparse::internal
{
namespace
{

constexpr int include_limit = 64;

std::string contents_of(const std::filesystem::path &file)
{
  try
  {
    return read_text_file(file, 4);
  }
  catch (const std::invalid_argument &error)
  {
    throw InputError(file.string() + ": " + error.what());
  }
}

/// The next line without its comment, joined with those that a final backslash continues it on.
bool next_line(std::istream &stream, std::string &line, int &n_lines_read)
{
  line.clear();
  for (std::string part; std::getline(stream, part);)
  {
    ++n_lines_read;
    std::replace(part.begin(), part.end(), '\t', ' ');
    line += trimmed(part.substr(0, part.find('#')));
    if (line.empty() || line.back() != '\\')
      return true;
    line.pop_back();
  }
  return !line.empty();
}

class Reader
{
public:
  explicit Reader(Settings &settings) : settings(settings) {}

  void read(const std::string &contents, const std::filesystem::path &file)
  {
    std::istringstream stream(contents);
    const std::string section_before = section;
    std::map<std::string, int> lines_of_keys;
    std::string line;
    for (int n_read = 0, number = 1; next_line(stream, line, n_read); number = n_read + 1)
    {
      const std::string word = folded(line.substr(0, line.find(' ')));
      const std::string rest = trimmed(line.substr(word.size()));
      const std::string place = text(file.string(), ", line ", number);
      if (word == "include")
      {
        if (++n_includes > include_limit)
          throw InputError(text(place, ": past the limit of ", include_limit,
                                " includes; does a file include itself?"));
        const std::filesystem::path included = file.parent_path() / unquoted(rest);
        read(contents_of(included), included);
        continue;
      }
      try
      {
        if (word == "set")
        {
          const std::string key = set(rest, file.parent_path());
          if (!lines_of_keys.emplace(key, number).second)
            throw InputError(text(key, " is set twice; it is also on line ", lines_of_keys[key]));
        }
        else if (!word.empty())
          change_section(word, rest);
      }
      catch (const InputError &error)
      {
        throw InputError(place + ": " + error.what());
      }
    }
    if (section != section_before)
      throw InputError(file.string() + ": each 'subsection' needs one 'end'; see '" + section +
                       section_before + "'");
  }

private:
  /// Returns the key's path.
  std::string set(const std::string &assignment, const std::filesystem::path &folder)
  {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string::npos)
      throw InputError("'set " + assignment.substr(0, 60) + "' has no '='; write set Key = value");
    const std::vector<Key> keys = keys_of(settings);
    const std::string name = trimmed(assignment.substr(0, equals));
    const Key &key = find_key(keys, section, name);
    assign(key, assignment.substr(equals + 1));

    // So that the file works from any folder, and so does the copy written with the results.
    const auto anchor = [&](std::string &path)
    { path = std::filesystem::absolute(folder / path).lexically_normal().string(); };
    if (key.name == "Mesh file" && !settings.domain.mesh_file.empty())
      anchor(settings.domain.mesh_file);
    if (key.name == "Fields")
      for (auto &field : settings.problem.fields)
        anchor(field.second);
    if (key.name == "Cell fields")
      for (auto &field : settings.problem.cell_fields)
        anchor(field.second);
    return key.path();
  }

  void change_section(const std::string &word, const std::string &rest)
  {
    if (word == "end" && rest.empty())
    {
      if (section.empty())
        throw InputError("'end' without a 'subsection'; remove it, or open one");
      section.clear();
      return;
    }
    if (word != "subsection")
      throw InputError("'" + word.substr(0, 60) +
                       "' starts the line, where set, subsection, end or include is due");
    if (!section.empty())
      throw InputError("subsection '" + section + "' has no 'end' before '" + rest + "'");
    open_section(settings, rest);
    std::vector<std::string> names;
    for (const Key &key : keys_of(settings))
    {
      if (folded(key.section) == folded(rest))
        section = key.section;
      if (names.empty() || names.back() != key.section)
        names.push_back(key.section);
    }
    names.insert(names.end(), {"Load case NAME", "Material NAME"});
    if (section.empty())
    {
      const std::string nearest = nearest_name(rest, names);
      throw InputError("there is no subsection '" + rest.substr(0, 60) + "'; " +
                       (nearest.empty() ? "there are " + joined(names, ", ")
                                        : "did you mean '" + nearest + "'?"));
    }
  }

  Settings &settings;
  std::string section;
  int n_includes = 0;
};
} // namespace

void read_statements(const std::filesystem::path &file, Settings &settings)
{
  read_statements(contents_of(file), file, settings);
}

void read_statements(const std::string &contents, const std::filesystem::path &file,
                     Settings &settings)
{
  Reader(settings).read(contents, file);
}
} // namespace PDDSparse::internal
