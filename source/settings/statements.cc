// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/base/text_file.h>
#include <pddsparse/exceptions.h>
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
  explicit Reader(const std::vector<Key> &keys) : keys(keys) {}

  void read(const std::filesystem::path &file)
  {
    std::istringstream stream(contents_of(file));
    const std::string section_before = section;
    std::map<const Key *, int> lines_of_keys;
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
        read(file.parent_path() / rest);
        continue;
      }
      try
      {
        if (word == "set")
        {
          statements.push_back(statement(rest, place));
          statements.back().folder = file.parent_path();
          const Key *key = statements.back().key;
          if (!lines_of_keys.emplace(key, number).second)
            throw InputError(
                text(key->path(), " is set twice; it is also on line ", lines_of_keys[key]));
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

  std::vector<Statement> statements;

private:
  Statement statement(const std::string &assignment, const std::string &place) const
  {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string::npos)
      throw InputError("'set " + assignment.substr(0, 60) + "' has no '='");
    return {&find_key(keys, section, trimmed(assignment.substr(0, equals))),
            trimmed(assignment.substr(equals + 1)),
            place,
            {}};
  }

  void change_section(const std::string &word, const std::string &rest)
  {
    if (word == "end" && rest.empty())
    {
      if (section.empty())
        throw InputError("'end' without a 'subsection'");
      section.clear();
      return;
    }
    if (word != "subsection")
      throw InputError("'" + word.substr(0, 60) +
                       "' starts the line, where set, subsection, end or include is due");
    if (!section.empty())
      throw InputError("subsection '" + section + "' has no 'end' before '" + rest + "'");
    std::vector<std::string> names;
    for (const Key &key : keys)
    {
      if (folded(key.section) == folded(rest))
        section = key.section;
      if (names.empty() || names.back() != key.section)
        names.push_back(key.section);
    }
    if (section.empty())
      throw InputError("there is no subsection '" + rest + "'; there are " + joined(names, ", "));
  }

  const std::vector<Key> &keys;
  std::string section;
  int n_includes = 0;
};
} // namespace

std::vector<Statement> read_statements(const std::string &file, const std::vector<Key> &keys)
{
  Reader reader(keys);
  reader.read(file);
  return reader.statements;
}
} // namespace PDDSparse::internal
