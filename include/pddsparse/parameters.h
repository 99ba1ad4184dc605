// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Makes our keys a part of your own parameter file.
///
/// @code
/// prm.enter_subsection("PDDSparse");
/// PDDSparse::declare_parameters(prm);
/// prm.leave_subsection();
///
/// prm.parse_input("mine.prm");
///
/// prm.enter_subsection("PDDSparse");
/// const PDDSparse::Settings settings = PDDSparse::parse_parameters(prm);
/// prm.leave_subsection();
/// @endcode

#include <pddsparse/exceptions.h>
#include <pddsparse/settings.h>

#include <deal.II/base/parameter_handler.h>

namespace PDDSparse
{
/// Declares every key, with its default and its explanation, in the handler's present subsection.
void declare_parameters(dealii::ParameterHandler &prm);

/// The same with your own defaults. A handler knows only the subsections that were declared, so
/// a file may have a `Load case NAME` for each of `defaults.loads`, a `Material NAME` for each of
/// `defaults.materials`, and no other.
void declare_parameters(dealii::ParameterHandler &prm, const Settings &defaults);

/// Reads the keys from the handler's present subsection. The name of a file counts from the working
/// directory. Throws InputError, with the key.
Settings parse_parameters(dealii::ParameterHandler &prm);

/// The same, and also the load cases and materials of the `defaults` that were declared.
Settings parse_parameters(dealii::ParameterHandler &prm, Settings defaults);
} // namespace PDDSparse
