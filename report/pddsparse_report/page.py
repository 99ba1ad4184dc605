"""Puts the pictures and tables into one page, which needs no other file and runs no script."""
import base64
import io
from html import escape
from typing import Any, Callable, Iterable, Optional, Sequence

from matplotlib.figure import Figure

from . import figures
from .results import Results, Table

MOST_ROWS = 200
STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 1100px; margin: 2em auto; padding: 0 1em;
       color: #222; background: #fff }
img { max-width: 100% } h2 { border-bottom: 1px solid #ccc; margin-top: 1.6em }
.wide { overflow-x: auto } pre { white-space: pre-wrap; overflow-wrap: anywhere }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin: 1em 0 }
td, th { padding: .15em .7em; text-align: right; border-bottom: 1px solid #e4e4e4 }
td:first-child, th:first-child { text-align: left }
.good, .bad { padding: .5em 1em } .good { background: #e2f3e2 } .bad { background: #fce5d8 }
"""


def cell(value: object, digits: int) -> str:
    if not isinstance(value, (int, float)):
        return escape(str(value))
    if value != value:
        return "–"
    return f"{value:,.0f}" if abs(value) < 1e9 and value == int(value) else f"{value:.{digits}g}"


def table(header: Sequence[str], rows: Iterable[Iterable[object]], digits: int = 3) -> str:
    lines = ["".join(f"<th>{escape(name.replace('_', ' '))}</th>" for name in header)]
    lines += ["".join(f"<td>{cell(value, digits)}</td>" for value in row) for row in rows]
    return "<div class=wide><table><tr>" + "</tr>\n<tr>".join(lines) + "</tr></table></div>"


def columns(data: Table) -> str:
    if not data:
        return ""
    rows = list(zip(*data.values()))
    more = f"<p>And {len(rows) - MOST_ROWS:,} more.</p>" if len(rows) > MOST_ROWS else ""
    return table(list(data), rows[:MOST_ROWS], 8) + more


def picture(draw: Callable[[Results], Optional[Figure]], results: Results) -> str:
    figure = draw(results)
    if figure is None:
        return ""
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=100)
    caption = escape(draw.__doc__ or "")
    return (f'<p>{caption}</p><img alt="{caption}" '
            f'src="data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}">')


def overview(summary: dict[str, Any]) -> str:
    is_good = summary["meets_tolerance"]
    verdict = "The run ended as asked" if is_good else "The run fell short of its tolerance"
    names = [name for name in ("solver", "scheme", "rows", "backend", "ranks", "threads",
                               "subdomains", "knots", "dofs", "seconds", "peak_memory_mb")
             if name in summary]
    return (f"<p class={'good' if is_good else 'bad'}>{verdict}. The largest error bar is "
            f"{cell(summary['budget'].get('total', 'unknown'), 3)}.</p>"
            + "".join(f"<p class=bad>{escape(line)}</p>" for line in summary["warnings"])
            + table(names, [[summary[name] for name in names]]))


def totals(summary: dict[str, Any]) -> str:
    rows = [[name.replace("_", " "), summary[name], summary.get(f"{name}_error_bar", "–")]
            for name in ("total_source", "absorbed", "storing", "balance", "energy")
            if summary.get(name) is not None]
    return table(["", "value", "error_bar"], rows, 8) if rows else ""


def page(results: Results, title: str) -> str:
    summary, tables = results.summary, results.tables
    counts = ["name", "paths", "steps", "iterations", "variance_reduction"]
    phases = [[phase[name] for name in counts] for phase in summary["phases"]]
    rivals = [[name.replace("_", " "), *column] for name, column in tables["comparison"].items()]
    keys = [line for line in results.parameters.splitlines() if line.strip()[:1] not in "#"]
    moment = f"<p>From here on, t = {summary['time']:g}.</p>" if "time" in summary else ""
    sections = {
        "History": picture(figures.history, results) + columns(tables["history"]),
        "Solution": (moment + picture(figures.solution, results) + picture(figures.slices, results)
                     + columns(tables["probes"])),
        "Materials": columns(tables["materials"]),
        "Flux through the boundary": (columns(tables["fluxes"]) + columns(tables["loops"])
                                      + totals(summary)),
        "Errors": (picture(figures.errors, results) + "<p>The largest size of each part of the "
                   "bars.</p>" + table(list(summary["budget"]), [summary["budget"].values()])),
        "Variance reduction": picture(figures.variance, results),
        "Paths and their steps": picture(figures.effort, results),
        "Time": picture(figures.times, results) + table(counts, phases),
        "Comparison": (picture(figures.comparison, results) + table(rivals[0], rivals[1:])
                       if rivals else ""),
        "Parameters": "<pre>" + escape("\n".join(keys)) + "</pre>" if keys else "",
    }
    return ('<!DOCTYPE html>\n<html lang=en><head><meta charset=utf-8>'
            '<meta name=viewport content="width=device-width, initial-scale=1">'
            f"<title>{escape(title)}</title><style>{STYLE}</style></head>\n"
            f"<body><h1>{escape(title)}</h1>{overview(summary)}\n"
            + "".join(f"<h2>{name}</h2>{body}\n" for name, body in sections.items() if body)
            + "</body></html>\n")
