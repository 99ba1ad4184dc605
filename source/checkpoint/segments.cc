// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/shared_file.h>
#include <pddsparse/base/text.h>
#include <pddsparse/checkpoint/segments.h>
#include <pddsparse/exceptions.h>

#include <fstream>

namespace PDDSparse::internal
{
namespace
{
struct IndexEntry
{
  std::uint64_t offset;
  std::uint64_t n_words;
  std::uint64_t checksum;
};

std::string_view bytes_of(const Words &words)
{
  return {reinterpret_cast<const char *>(words.data()), 8 * words.size()};
}

Words read_chunk(const std::filesystem::path &path, const Segment &segment,
                 const std::uint64_t number)
{
  PDDSPARSE_ASSERT(number < segment.n_chunks);
  std::ifstream stream(path, std::ios::binary);
  if (!stream)
    throw InputError(path.string() +
                     ": cannot read the checkpoint: " + std::generic_category().message(errno));
  const auto read = [&](const std::uint64_t offset, void *bytes, const std::size_t size)
  {
    return static_cast<bool>(
        stream.seekg(static_cast<std::streamoff>(offset))
            .read(static_cast<char *>(bytes), static_cast<std::streamsize>(size)));
  };
  IndexEntry entry{};
  if (read(segment.index_offset + number * sizeof entry, &entry, sizeof entry) &&
      entry.n_words > 0 && entry.n_words <= segment.index_offset / 8)
    if (Words chunk(entry.n_words); read(entry.offset, chunk.data(), 8 * chunk.size()) &&
                                    checksum(bytes_of(chunk)) == entry.checksum)
      return chunk;
  throw InputError(path.string() + ": the checkpoint is damaged or cut short");
}
} // namespace

Segment write_segment(const Team &team, const std::filesystem::path &path, const PassIdentity &pass,
                      const Records &records)
{
  SharedFile file(team, path, "");
  Words index;
  double n_chunks = 0;
  for_each_chunk(team, records,
                 [&](const Words &chunk)
                 {
                   const std::uint64_t offset = file.append(bytes_of(chunk));
                   if (chunk.empty())
                     return;
                   pack(index, IndexEntry{offset, chunk.size(), checksum(bytes_of(chunk))});
                   ++n_chunks;
                 });
  Segment segment{pass, static_cast<std::uint64_t>(team.sum(n_chunks)), file.size()};
  file.append(bytes_of(index));
  file.finish(Durability::on_disk);
  return segment;
}

void read_segment(const Team &team, const std::filesystem::path &path, const Segment &segment,
                  const std::function<void(const Words &)> &action)
{
  for (std::uint64_t first = 0; first < segment.n_chunks; first += team.n_ranks())
  {
    Words chunk;
    team.collectively(
        [&]
        {
          if (first + team.rank() < segment.n_chunks)
            chunk = read_chunk(path, segment, first + team.rank());
        });
    action(chunk);
  }
}
} // namespace PDDSparse::internal
