// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/checkpoint/records.h>

namespace PDDSparse::internal
{
namespace
{
void for_each_record(const Words &chunk, const RecordSink &action)
{
  for (WordReader reader(chunk); !reader.is_at_end();)
    action({reader.take<std::uint64_t>(), reader.take<Words>()});
}
} // namespace

void for_each_chunk(const Team &team, const Records &records,
                    const std::function<void(const Words &)> &action)
{
  PDDSPARSE_ASSERT(records.count == 0 || records.make);
  constexpr std::size_t full = 1 << 19;
  Words chunk;
  for (std::size_t next = 0; team.any(next < records.count); chunk.clear())
  {
    team.collectively(
        [&]
        {
          while (next < records.count && chunk.size() < full)
          {
            const Record record = records.make(next++);
            pack(chunk, record.id, record.contents);
          }
        });
    action(chunk);
  }
}

void deliver_chunk(const Owners &owners, const Words &chunk, const RecordSink &sink)
{
  const Team &team = *owners.team;
  std::map<int, Words> by_owner;
  team.collectively(
      [&]
      {
        for_each_record(chunk, [&](const Record &record)
                        { pack(by_owner[owners.rank_of(record.id)], record.id, record.contents); });
      });
  const std::map<int, Words> received = team.exchange(by_owner);
  team.collectively(
      [&]
      {
        for (const auto &message : received)
          for_each_record(message.second, sink);
      });
}

void send_to_owners(const Partition &partition, const Records &records, const RecordSink &sink)
{
  for_each_chunk(partition.team(), records,
                 [&](const Words &chunk) { deliver_chunk(partition.owners(), chunk, sink); });
}
} // namespace PDDSparse::internal
