// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>

#include <zlib.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>

namespace PDDSparse::internal
{
namespace
{
std::size_t edit_distance(const std::string &a, const std::string &b)
{
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a)
  {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j)
    {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}
} // namespace

std::string exact_text(const double value)
{
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
}

std::string duration_text(const double seconds)
{
  if (seconds < 1)
    return text(std::round(seconds * 100) / 100, " s");
  if (seconds < 100)
    return text(std::round(seconds * 10) / 10, " s");
  if (seconds < 6000)
    return text(std::round(seconds / 6) / 10, " min");
  return seconds < 2e5 ? text(seconds / 3600, " h") : text(seconds / 86400, " days");
}

std::string count_text(const double count)
{
  if (count >= 1e8)
    return text(count);
  std::string digits = std::to_string(std::llround(count));
  for (auto place = static_cast<long>(digits.size()) - 3; place > 0; place -= 3)
    digits.insert(place, ",");
  return digits;
}

std::string trimmed(const std::string &line)
{
  const char *const blanks = " \t\r\n";
  const std::size_t first = line.find_first_not_of(blanks);
  return first == std::string::npos ? ""
                                    : line.substr(first, line.find_last_not_of(blanks) - first + 1);
}

std::string unquoted(const std::string &path)
{
  const std::string bare = trimmed(path);
  const bool is_quoted = bare.size() > 1 && bare.front() == bare.back() &&
                         (bare.front() == '"' || bare.front() == '\'');
  return is_quoted ? bare.substr(1, bare.size() - 2) : bare;
}

std::string folded(const std::string &name)
{
  std::istringstream words(name);
  std::string result;
  for (std::string word; words >> word;)
    result += (result.empty() ? "" : " ") + word;
  for (char &letter : result)
    if (letter >= 'A' && letter <= 'Z')
      letter += 'a' - 'A';
  return result;
}

std::vector<std::string> split(const std::string &line, const char separator)
{
  std::vector<std::string> parts(1);
  int depth = 0;
  for (const char letter : line)
  {
    depth += (letter == '(' ? 1 : 0) - (letter == ')' ? 1 : 0);
    if (letter == separator && depth <= 0)
      parts.emplace_back();
    else
      parts.back() += letter;
  }
  std::transform(parts.begin(), parts.end(), parts.begin(), trimmed);
  return parts;
}

std::string joined(const std::vector<std::string> &parts, const std::string &separator)
{
  std::string result;
  for (std::size_t i = 0; i < parts.size(); ++i)
    result += (i > 0 ? separator : "") + parts[i];
  return result;
}

std::optional<double> to_number(const std::string &word)
{
  const char *const end = word.data() + word.size();
  const bool has_plus = word.size() > 1 && word[0] == '+' && word[1] != '-';
  double value = 0;
  const auto result = std::from_chars(word.data() + (has_plus ? 1 : 0), end, value);
  if (result.ec != std::errc() || result.ptr != end || !std::isfinite(value))
    return std::nullopt;
  return value;
}

std::uint32_t checksum(const std::string_view bytes)
{
  return static_cast<std::uint32_t>(
      crc32_z(0, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size()));
}

std::string nearest_name(const std::string &word, const std::vector<std::string> &names)
{
  std::string nearest;
  std::size_t least = 1 + std::max<std::size_t>(1, word.size() / 3);
  for (const std::string &name : names)
    if (const std::size_t distance =
            word.size() > 200 ? least : edit_distance(folded(word), folded(name));
        distance < least)
    {
      least = distance;
      nearest = name;
    }
  return nearest;
}
} // namespace PDDSparse::internal
