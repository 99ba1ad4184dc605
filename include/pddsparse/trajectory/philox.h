// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The random numbers that start a path. They follow from its knot and its number alone.

#include <pddsparse/trajectory/types.h>

namespace PDDSparse::internal::trajectory
{
struct RandomWords
{
  std::uint32_t at[4];
};

/// Philox4x32-10, of Salmon, Moraes, Dror and Shaw (2011), with the counter (`index`, `knot`) and
/// the key (`seed`, `stream`). It is written out so that the kernels build with no library.
PDDSPARSE_PORTABLE RandomWords philox(const std::uint64_t index, const std::uint64_t knot,
                                      std::uint32_t seed, std::uint32_t stream)
{
  const auto low = [](const std::uint64_t word) { return static_cast<std::uint32_t>(word); };
  const auto high = [](const std::uint64_t word)
  { return static_cast<std::uint32_t>(word >> 32U); };
  RandomWords words = {{low(index), high(index), low(knot), high(knot)}};
  for (int round = 0; round < 10; ++round, seed += 0x9e3779b9U, stream += 0xbb67ae85U)
  {
    const std::uint64_t first = std::uint64_t{0xd2511f53U} * words.at[0];
    const std::uint64_t second = std::uint64_t{0xcd9e8d57U} * words.at[2];
    words = {{high(second) ^ words.at[1] ^ seed, low(second), high(first) ^ words.at[3] ^ stream,
              low(first)}};
  }
  return words;
}
} // namespace PDDSparse::internal::trajectory
