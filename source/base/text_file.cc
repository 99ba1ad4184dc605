// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/text.h>
#include <pddsparse/base/text_file.h>

#include <algorithm>
#include <array>
#include <fstream>

namespace PDDSparse::internal
{
std::string read_file(const std::filesystem::path &file, const std::size_t most_mebibytes)
{
  PDDSPARSE_ASSERT(most_mebibytes > 0);
  std::error_code error;
  if (std::filesystem::is_directory(file, error))
    throw std::invalid_argument("this is a folder, not a file; name the file in it");
  std::ifstream stream(file, std::ios::binary);
  if (!stream)
    throw std::invalid_argument("cannot read the file: " + std::generic_category().message(errno) +
                                "; check its path");

  // A pipe or a device has no size to ask for.
  const std::uintmax_t size = std::filesystem::file_size(file, error);
  const std::size_t limit = most_mebibytes << 20U;
  std::string contents;
  for (std::array<char, 65536> block{};
       stream && contents.size() <= limit && (error || size <= limit);)
    contents.append(block.data(), stream.read(block.data(), block.size()).gcount());
  if (stream || contents.size() > limit)
    throw std::invalid_argument(text("the file is past the limit of ", most_mebibytes, " MiB"));
  return contents;
}

std::string read_text_file(const std::filesystem::path &file, const std::size_t most_mebibytes)
{
  return as_plain_text(read_file(file, most_mebibytes));
}

std::string as_plain_text(std::string contents)
{
  if (contents.find('\0') != std::string::npos)
    throw std::invalid_argument("the file is not plain text; save it as UTF-8");
  const std::string byte_order_mark = "\xEF\xBB\xBF";
  if (contents.rfind(byte_order_mark, 0) == 0)
    contents.erase(0, byte_order_mark.size());
  if (contents.find('\n') == std::string::npos)
    std::replace(contents.begin(), contents.end(), '\r', '\n');
  contents.erase(std::remove(contents.begin(), contents.end(), '\r'), contents.end());
  // A no-break space comes with text that is pasted from a web page.
  for (std::size_t at = 0; (at = contents.find("\xC2\xA0", at)) != std::string::npos;)
    contents.replace(at, 2, "  ");
  return contents;
}
} // namespace PDDSparse::internal
