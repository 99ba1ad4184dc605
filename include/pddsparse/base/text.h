// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Small helpers that make and take apart text.

#include <cstdint>
#include <optional>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

namespace PDDSparse::internal
{
/// Its arguments, streamed one after another. Numbers get three digits.
template <typename... Parts>
std::string text(const Parts &...parts)
{
  std::ostringstream stream;
  stream.imbue(std::locale::classic());
  stream.precision(3);
  (stream << ... << parts);
  return stream.str();
}

/// The shortest text that reads back as the same number.
std::string exact_text(double value);

/// As "12 s", "3.5 min" or "2 h".
std::string duration_text(double seconds);

/// As "11,277".
std::string count_text(double count);

std::string trimmed(const std::string &line);

/// Trimmed, and without a pair of quotes round it.
std::string unquoted(const std::string &path);

/// Lower case, with single spaces between words.
std::string folded(const std::string &name);

/// Trimmed parts. A separator inside parentheses does not count.
std::vector<std::string> split(const std::string &line, char separator);

std::string joined(const std::vector<std::string> &parts, const std::string &separator);

/// Nothing unless all of `word` is one finite number.
std::optional<double> to_number(const std::string &word);

/// CRC-32.
std::uint32_t checksum(std::string_view bytes);

/// The name that `word` is most likely a misspelling of, or an empty string.
std::string nearest_name(const std::string &word, const std::vector<std::string> &names);
} // namespace PDDSparse::internal
