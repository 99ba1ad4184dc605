// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

// Lanes live in structs, which vectors of unknown length cannot.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV | HWY_SSSE3)
