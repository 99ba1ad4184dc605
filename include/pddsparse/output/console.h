// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What a run prints at its start and at its end.

#include <pddsparse/discretisation/outcome.h>
#include <pddsparse/space/task.h>

namespace PDDSparse::internal
{
std::string seconds_text(double seconds);

/// Rows of cells in columns: the first to the left, the others to the right.
void print_table(const Log &log, const std::vector<std::vector<std::string>> &rows);

/// What is about to be solved, and as a detail how.
void print_opening(const Task &task, const Run &run);
void print_opening(const space::Task &task, const Run &run);

/// The answers, and then as details the phases and the error budget.
template <std::size_t dim>
void print_closing(const Log &log, const Results<dim> &outcome, double offset);
} // namespace PDDSparse::internal
