// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "support.h"

// Problems that every scheme must solve.
namespace PDDSparse::tests
{
/// Problems that were made to fool the error estimate.
inline std::map<std::string, Settings> hard_problems()
{
  return {{"a narrow feature of g", solved_by("(y + 0.001)*0.001/((x - 0.4)^2 + (y + 0.001)^2)",
                                              {{"Output/Probes", "0.4,0.001; 0.4,0"}})},
          {"a jump of g",
           solved_by("atan2(y + 1e-300, x - 0.5)/pi", {{"Output/Probes", "0.5005,0.0005"}})},
          {"strong anisotropy",
           solved_by("sin(pi*x)*exp(-100*pi*y)",
                     {{"Problem/Diffusion", "1; 0; 1e-4"}, {"Output/Probes", "0.5,0.003"}})},
          {"skew anisotropy",
           solved_by("sin(3*x)*sin(3*y)",
                     {{"Problem/Diffusion", "1; 0.99; 1"},
                      {"Problem/Source", "18*sin(3*x)*sin(3*y) - 17.82*cos(3*x)*cos(3*y)"}})},
          {"large offsets", solved_by("x", {{"Domain/Box", "1e6,-1e6; 1000001,-999999"},
                                            {"Problem/Reaction", "5"},
                                            {"Problem/Source", "5*x"}})},
          {"high contrast", solved_by("exp(-8*x)", {{"Problem/Diffusion", "exp(8*x)"}})},
          {"a step in the source",
           solved_by("4*(x > 0.31)*(x - 0.31)^2", {{"Problem/Source", "-8*(x > 0.31)"}})}};
}

inline Settings smooth_problem(const Keys &keys)
{
  return settings_of(keys,
                     solved_by("sin(2*x)*cos(y) + x", {{"Problem/Source", "5*sin(2*x)*cos(y)"}}));
}

inline Settings on_polygon(const std::string &vertices)
{
  return smooth_problem({{"Domain/Shape", "polygon"},
                         {"Domain/Vertices", vertices},
                         {"Decomposition/Subdomains", "4, 4"}});
}

inline Settings on_level_set(const std::string &expression)
{
  return smooth_problem({{"Domain/Shape", "level set"},
                         {"Domain/Box", "-1,-1; 1,1"},
                         {"Domain/Level set", expression}});
}

/// Boundaries that meet the grid in every way.
inline std::map<std::string, Settings> awkward_shapes()
{
  const std::string well = "log((x - 0.31)^2 + y^2)/10";
  return {
      {"through crossings", on_polygon("0,0; 1,0; 1,1")},
      {"slivers", on_polygon("0,0; 1,0; 1,0.5001; 0.3,0.500001; 0.3,1; 0,1")},
      {"almost along lines",
       on_polygon("0,0; 1,0; 1,0.5000000001; 0.25000000005,0.49999999995; 0.25,1; 0,1")},
      {"a comb", on_polygon("0,0; 1,0; 1,1; 0.7,1; 0.7,0.2; 0.65,0.2; 0.65,1; 0.6,1; 0.6,0.25; "
                            "0.55,0.25; 0.55,1; 0,1")},
      {"touching lines", example("annulus")},
      {"grazing lines", on_level_set("x^2 + y^2 - 0.50000001^2")},
      {"g that is zero only to rounding", settings_of({{"Problem/Boundary values", "1 - x^2 - y^2"},
                                                       {"Problem/Exact solution", "1 - x^2 - y^2"}},
                                                      example("disk"))},
      {"an island",
       on_level_set("min((x + 0.3)^2 + y^2 - 0.3, (x - 0.8)^2 + (y - 0.7)^2 - 0.0004)")},
      {"kinks", on_level_set("max((x - 0.6)^2 + y^2 - 1, (x + 0.6)^2 + y^2 - 1)")},
      {"a well", settings_of({{"Problem/Source", "0"},
                              {"Problem/Boundary values", well},
                              {"Problem/Exact solution", well},
                              {"Output/Probes", "0.312,0"}},
                             on_level_set("max(x^2 + y^2 - 1, 1e-6 - (x - 0.31)^2 - y^2)"))},
      {"ids", solved_by("atan2(y, x)",
                        {{"Domain/Shape", "polygon"},
                         {"Domain/Vertices", "0,0; 1,0; 1,1"},
                         {"Problem/Boundary values", "if(id == 1, atan2(y, x), id*pi/8)"}})}};
}
} // namespace PDDSparse::tests
