// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Pieces of data that find their rank by themselves, so that a checkpoint serves any number of
/// ranks.

#include <pddsparse/base/words.h>
#include <pddsparse/skeleton/partition.h>

#include <functional>

namespace PDDSparse::internal
{
/// Data that belong to an id, and so to whichever rank owns it.
struct Record
{
  std::uint64_t id;
  Words contents;
};

/// Made one at a time, so that they never take much memory.
struct Records
{
  std::size_t count;
  std::function<Record(std::size_t)> make;
};

using RecordSink = std::function<void(const Record &)>;

/// Packs the records into chunks of a few megabytes. Calls `action` equally often on all ranks, so
/// a chunk may be empty. Collective.
void for_each_chunk(const Team &team, const Records &records,
                    const std::function<void(const Words &)> &action);

/// Hands each record of a chunk to its owner's `sink`. Collective.
void deliver_chunk(const Owners &owners, const Words &chunk, const RecordSink &sink);

/// Both of the above.
void send_to_owners(const Partition &partition, const Records &records, const RecordSink &sink);
} // namespace PDDSparse::internal
