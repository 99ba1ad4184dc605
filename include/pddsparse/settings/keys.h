// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The one table of keys: their names, explanations and members of Settings.

#include <pddsparse/base/limits.h>
#include <pddsparse/settings.h>

#include <functional>

namespace PDDSparse::internal
{
/// One key of the parameter file, bound to its member of Settings.
struct Key
{
  std::string section;
  std::string name;
  std::string help;
  /// Throws std::invalid_argument with the cause.
  std::function<void(const std::string &)> parse;
  std::function<std::string()> print;

  std::string path() const { return section + "/" + name; }
};

/// All keys, bound to `settings`, which must outlive them.
std::vector<Key> keys_of(Settings &settings);

/// Of the keys that only the statistical schemes read, those that are not at their defaults.
std::vector<std::string> statistical_keys_in_use(Settings settings);
/// With those at their defaults.
Settings without_statistical_keys(Settings settings);

/// If `section` is "Load case NAME" or "Material NAME", adds that unless it is there. Throws
/// InputError.
void open_section(Settings &settings, const std::string &section);

/// Throws InputError.
void check_section_names(const Settings &settings);

/// Ignores letter case and extra spaces. Throws InputError, with the nearest key, if there is none.
const Key &find_key(const std::vector<Key> &keys, const std::string &section,
                    const std::string &name);

/// Throws InputError with the key's name.
void assign(const Key &key, const std::string &value);

/// All keys with their defaults, as Markdown.
void print_reference(std::ostream &stream);

/// The value of a key as the parameter file spells it.
std::string value_text(Settings settings, const std::string &section, const std::string &name);
} // namespace PDDSparse::internal
