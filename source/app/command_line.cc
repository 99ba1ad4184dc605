// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/app/command_line.h>
#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/settings/keys.h>

#include <CLI/CLI.hpp>

#include <sstream>

namespace PDDSparse::internal
{
Request parse_command_line(const int argc, const char *const *argv)
{
  Request request;
  std::string file;
  std::vector<std::string> overrides;
  std::string directory;
  std::string rivals;
  bool print_parameters = false;
  bool prints_reference = false;

  CLI::App app("Solves a diffusion problem to a tolerance, by probabilistic domain decomposition.",
               "pddsparse");
  app.add_option("file", file, "The parameter file")->type_name("FILE.prm");
  app.add_option("--set", overrides, "Override a key of the file; may be repeated")
      ->type_name("'Section/Key=value'")
      ->allow_extra_args(false);
  const CLI::Option *output =
      app.add_option("--output", directory, "The folder for the results")->type_name("DIR");
  const CLI::Option *compare =
      app.add_option("--compare", rivals,
                     "Also solve with these, as schur,bddc,global, and write comparison.csv")
          ->type_name("LIST");
  app.add_flag("--validate", request.only_validate, "Check all input, and compute nothing");
  app.add_flag("--resume", request.resumes,
               "Go on from the checkpoint in the output folder, if there is one");
  app.add_flag("--verbose", request.is_verbose,
               "Also print each mesh, and the figures of the method");
  app.add_flag("--print-parameters", print_parameters,
               "Print every key with its default and its meaning");
  app.add_flag("--print-reference", prints_reference, "The same, as a page of Markdown");
  app.set_version_flag("--version", "pddsparse " PDDSPARSE_VERSION);
  app.footer("Exit status: 0 done, 1 failed or stopped, 2 input refused, 3 results written but "
             "above the tolerance.");

  std::ostringstream reply;
  try
  {
    app.parse(argc, argv);
  }
  catch (const CLI::ParseError &error)
  {
    if (app.exit(error, reply, reply) != 0)
      throw InputError(std::string(error.what()) + "; see --help");
    return {reply.str(), {}, false, {}};
  }

  if (file.empty() && !print_parameters && !prints_reference)
    throw InputError("no parameter file is given; see --help");
  if (!file.empty())
    request.settings.read(file);
  for (const std::string &assignment : overrides)
  {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string::npos)
      throw InputError(
          "--set: '" + assignment +
          "' is not of the form Section/Key=value; write it as --set Method/Tolerance=1e-4");
    request.settings.set(assignment.substr(0, equals), assignment.substr(equals + 1));
  }
  if (output->count() > 0)
    request.settings.output.directory = directory;
  for (const std::string &name :
       compare->count() > 0 ? split(rivals, ',') : std::vector<std::string>())
    try
    {
      Settings named;
      named.set("Method/Solver", name);
      request.rivals.push_back(named.method.solver);
    }
    catch (const InputError &error)
    {
      throw InputError(text("--compare: ", error.what()));
    }
  if (print_parameters)
    request.settings.print(reply);
  if (prints_reference)
    print_reference(reply);
  request.reply = reply.str();
  return request;
}
} // namespace PDDSparse::internal
