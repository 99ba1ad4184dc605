// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/output/figure_tables.h>

#include <boost/algorithm/string/replace.hpp>

namespace PDDSparse::internal
{
const char *const flow_columns =
    "outflow,error_bar,leaving,entering,leaving_error_bar,entering_error_bar";

namespace
{
std::string cell_of(const std::optional<double> &number)
{
  return number ? exact_text(*number) : "";
}

/// In quotes, as RFC 4180 has them, unless it is plain words. A spreadsheet would take some for a
/// formula even so, and those get an apostrophe in front.
std::string cell_of_name(const std::string &name)
{
  if (name.empty() || (std::isalpha(static_cast<unsigned char>(name[0])) != 0 &&
                       name.find_first_of(",;\"\t\r\n") == std::string::npos))
    return name;
  const bool is_like_formula = name.find_first_of("=+-@") == name.find_first_not_of(" \t\r\n");
  return text("\"", is_like_formula ? "'" : "", boost::replace_all_copy(name, "\"", "\"\""), "\"");
}
} // namespace

std::string cells_of(const std::optional<Summary::Figure> &figure)
{
  return figure ? cell_of(figure->value) + "," + cell_of(figure->error_bar) : ",";
}

std::string cells_of(const Summary::BoundaryFlux &flux)
{
  return joined({std::to_string(flux.id), cell_of(flux.outflow), cell_of(flux.error_bar),
                 cell_of(flux.leaving.value), cell_of(flux.entering.value),
                 cell_of(flux.leaving.error_bar), cell_of(flux.entering.error_bar)},
                ",");
}

std::string flux_table(const Summary &summary)
{
  std::string lines = text("id,", flow_columns, "\n");
  for (const Summary::BoundaryFlux &flux : summary.boundary_fluxes)
    lines += cells_of(flux) + "\n";
  return lines;
}

std::string loop_table(const Summary &summary)
{
  std::string lines = text("loop,", flow_columns, ",x_min,y_min,x_max,y_max\n");
  for (const Summary::Loop &loop : summary.loops)
    lines += joined({cells_of(loop.flux), cell_of(loop.lower[0]), cell_of(loop.lower[1]),
                     cell_of(loop.upper[0]), cell_of(loop.upper[1])},
                    ",") +
             "\n";
  return lines;
}

std::string material_table(const Summary &summary)
{
  std::string lines =
      "material,name,volume,mean,mean_error_bar,least,least_error_bar,largest,largest_error_bar\n";
  for (const Summary::Material &material : summary.materials)
    lines += joined({std::to_string(material.number), cell_of_name(material.name),
                     cell_of(material.volume), cells_of(material.mean), cells_of(material.least),
                     cells_of(material.largest)},
                    ",") +
             "\n";
  return lines;
}
} // namespace PDDSparse::internal
