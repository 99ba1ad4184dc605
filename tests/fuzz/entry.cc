// SPDX-License-Identifier: LGPL-2.1-or-later

// contrib/fuzz.sh builds this with libFuzzer.
#include "parsers.h"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const char *bytes, const std::size_t size)
{
  PDDSparse::tests::parse({bytes, size});
  return 0;
}
