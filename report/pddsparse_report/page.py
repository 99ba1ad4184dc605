"""Puts the pictures and tables into one page, which needs no other file and runs no script."""
from html import escape
from typing import Callable, Optional

from matplotlib.figure import Figure

from . import answers, curve_figures, method_figures, plane_figures, space_figures
from .markup import paragraph, picture, table
from .results import Results

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 1100px; margin: 2em auto; padding: 0 1em;
       color: #222; background: #fff; overflow-wrap: anywhere }
h1 { margin-bottom: .3em } h2 { border-bottom: 1px solid #ccc; margin-top: 1.4em }
nav a { margin-right: 1em; display: inline-block } img { max-width: 100% }
figure { margin: 1em 0 } figcaption { color: #555; font-size: 90% }
.wide { overflow-x: auto } pre { white-space: pre-wrap }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin: .7em 0;
        white-space: nowrap }
caption { text-align: left; font-weight: bold }
td, th { padding: .15em .7em; text-align: right; border-bottom: 1px solid #e4e4e4 }
th { font-weight: normal; color: #555 } td:first-child, th:first-child { text-align: left }
.swatch { display: inline-block; width: .9em; height: .9em; margin-right: .5em }
.good, .bad, .warning { padding: .5em 1em } .good { background: #e2f3e2 }
.bad { background: #fbd9d3 } .warning { background: #fdf1d0 }
"""


def pictures(results: Results, *drawers: Callable[[Results], Optional[Figure]]) -> str:
    """A function's docstring is its picture's caption."""
    return "".join(picture(figure, draw.__doc__ or "") for draw in drawers
                   if (figure := draw(results)) is not None)


def method(results: Results) -> str:
    summary, compared = results.summary, results.tables["comparison"]
    names = [name for name in ("solver", "scheme", "rows", "backend", "ranks", "threads",
                               "subdomains", "knots", "dofs", "seconds", "peak_memory_mb")
             if name in summary]
    parts = {name: size for name, size in summary["budget"].items() if size or name == "total"}
    counts = ["name", "paths", "steps", "iterations", "variance_reduction"]
    rivals = [[name.replace("_", " "), *column] for name, column in compared.items()]
    return (table("The run", names, [[summary[name] for name in names]])
            + table("The largest size of each part of the error bars", list(parts),
                    [parts.values()])
            + pictures(results, method_figures.error_bars, method_figures.errors,
                       method_figures.variance, method_figures.effort, method_figures.times)
            + table("Phases", counts, [[phase[name] for name in counts]
                                       for phase in summary["phases"]])
            + pictures(results, method_figures.comparison)
            + (table("Solvers", rivals[0], rivals[1:]) if rivals else ""))


def parameters(results: Results) -> str:
    keys = "\n".join(line for line in results.parameters.splitlines()
                     if line.strip()[:1] not in "#")
    return (f"<details><summary>Every key, as it was used</summary><pre>{escape(keys)}</pre>"
            "</details>" if keys else "")


def page(results: Results, title: str) -> str:
    summary, tables = results.summary, results.tables
    sections = {
        "Solution": pictures(results, plane_figures.solution, plane_figures.bare_solution,
                             space_figures.surface, space_figures.materials_and_walls),
        "Answers": (answers.values_at_points("Probes", tables["probes"]) + answers.walls(results)
                    + answers.loops(results) + answers.balance(results)
                    + answers.materials(results)),
        "Flux lines": pictures(results, plane_figures.flux_lines),
        "Along lines": pictures(results, curve_figures.profiles),
        "History": (pictures(results, curve_figures.history)
                    + answers.values_at_points("Probes in time", tables["history"], "txyz")),
        "Slices": pictures(results, space_figures.slices),
        "Method": method(results) + parameters(results),
    }
    anchors = {name: name.lower().replace(" ", "-") for name in sections if sections[name]}
    moment = (paragraph(f"The pictures and answers are of t = {summary['time']:g}.")
              if "time" in summary else "")
    return ('<!DOCTYPE html>\n<html lang=en><head><meta charset=utf-8>'
            '<meta name=viewport content="width=device-width, initial-scale=1">'
            f"<title>{escape(title)}</title><style>{STYLE}</style></head>\n"
            f"<body><h1>{escape(title)}</h1><nav>"
            + "".join(f'<a href="#{anchor}">{name}</a>' for name, anchor in anchors.items())
            + f"</nav>{answers.verdict(results)}{moment}\n"
            + "".join(f"<h2 id={anchor}>{name}</h2>{sections[name]}\n"
                      for name, anchor in anchors.items())
            + "</body></html>\n")
