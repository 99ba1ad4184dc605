"""Curves along lines and in time. Each function gives nothing if the run has no data for it."""
from typing import Any, Optional

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from .drawing import panels
from .results import Results, Table

MOST_CURVES = 10
MOST_LINES = 3


def profiles(results: Results) -> Optional[Figure]:
    """u along the first Lines, by the distance from their starts."""
    table = results.tables["line_history"] or results.tables["line_values"]
    if not table:
        return None
    lines = np.unique(table["line"])[:MOST_LINES]
    figure, axes = panels(len(lines))
    figure.set_figwidth(max(7, figure.get_figwidth()))
    column = table.get("t", np.zeros(len(table["u"])))
    times = np.unique(column)
    times = times[np.unique(np.linspace(0, len(times) - 1, MOST_CURVES).round().astype(int))]
    for panel, line in zip(axes, lines):
        for k, time in enumerate(times):
            own = (table["line"] == line) & (column == time)
            panel.plot(table["distance"][own], table["u"][own], label=f"{time:g}",
                       color=colormaps["viridis"](0.9 * (1 - (k + 1) / len(times))))
        panel.set(title=f"line {line:.0f}", xlabel="distance", ylabel="u")
        panel.grid(color="0.9")
    if "t" in table:
        axes[-1].legend(title="t", fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def curves(axes: Any, table: Table, value: str, by: list[str], title: str) -> None:
    """One column against t, with a curve for each value of the columns `by`."""
    names = np.array([", ".join(f"{table[name][k]:g}" for name in by)
                      for k in range(len(table["t"]))])
    distinct = list(dict.fromkeys(names))
    for name in distinct[:MOST_CURVES]:
        own = names == name
        axes.plot(table["t"][own], table[value][own], ".-", label=name)
    left_out = f", the first {MOST_CURVES} of {len(distinct):,}" * (len(distinct) > MOST_CURVES)
    axes.set(title=title + left_out, xlabel="t")
    if by:
        axes.legend(title=", ".join(by), fontsize="small")


def history(results: Results) -> Optional[Figure]:
    """The dots are the output times. The lines between them only guide the eye."""
    tables = results.tables
    plots: list[tuple[Table, str, list[str], str]] = [
        (tables["history"], "u", [c for c in "xyz" if c in tables["history"]], "u at the probes"),
        (tables["flux_history"], "outflow", ["id"], "outflow"),
        (tables["heat_history"], "stored_heat", [], "stored heat")]
    plots = [plot for plot in plots if plot[0]]
    if not plots:
        return None
    figure, axes = panels(len(plots))
    for panel, plot in zip(axes, plots):
        curves(panel, *plot)
    return figure
