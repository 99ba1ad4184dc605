// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The summary's outflows and materials, as CSV files.

#include <pddsparse/summary.h>

#include <string>

namespace PDDSparse::internal
{
std::string flux_table(const Summary &summary);
std::string loop_table(const Summary &summary);
std::string material_table(const Summary &summary);
} // namespace PDDSparse::internal
