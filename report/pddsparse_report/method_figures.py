"""Pictures of how the method did. Each function gives nothing if the run has no data for it."""
from typing import Optional

import numpy as np
from matplotlib.figure import Figure

from .drawing import dots, maps, paint, panels
from .results import Results, Table


def last_pass(results: Results) -> Table:
    """The rows that had paths in it."""
    rows = results.tables["rows"]
    if not rows:
        return {}
    chosen = (rows["pass"] == rows["pass"].max()) & (rows["paths"] > 0)
    return {name: column[chosen] for name, column in rows.items()} if chosen.any() else {}


def error_bars(results: Results) -> Optional[Figure]:
    """The knots, which lie on the edges of the subdomains, and their error bars."""
    knots = results.tables["knots"]
    if not knots:
        return None
    figure, (axes,) = maps(1, knots["x"], knots["y"])
    dots(axes, knots, knots["error_bar"], "error bars")
    return figure


def errors(results: Results) -> Optional[Figure]:
    """Errors against the exact solution. About 95% or more should lie within their bars."""
    mesh, knots = results.mesh, results.tables["knots"]
    inside = mesh.fields.get("error") if mesh else None
    at_knots = knots.get("error")
    values = inside if at_knots is None else at_knots
    if values is None:
        return None
    figure, axes = panels(2 if at_knots is None else 3)
    if mesh and inside is not None:
        paint(axes[0], mesh, inside, "error", "signed")
    else:
        dots(axes[0], knots, values, "error at the knots", "signed")
    axes[1].hist(values[np.isfinite(values)], bins=41)
    axes[1].locator_params(nbins=5)
    axes[1].set(title="histogram", xlabel="error", ylabel="points" if at_knots is None else "knots")
    if at_knots is not None:
        known = np.isfinite(at_knots) & (knots["error_bar"] > 0)
        ratios = at_knots[known] / knots["error_bar"][known]
        axes[2].hist(np.clip(ratios, -2, 2), bins=41, range=(-2, 2))
        axes[2].axvspan(-1, 1, color="0.9", zorder=0)
        share = np.count_nonzero(np.abs(ratios) <= 1) / max(1, len(ratios))
        axes[2].set(title=f"{share:.1%} within their bars", xlabel="error over its bar")
    return figure


def variance(results: Results) -> Optional[Figure]:
    """The rows' variance pass by pass, and by what factor each knot's fell since the first."""
    rows, last = results.tables["rows"], last_pass(results)
    if not last or not (last["variance"] > 0).any():
        return None
    figure, axes = panels(2)
    passes = np.unique(rows["pass"])
    for column, label, line in (("plain_variance", "without a control variate", "o--"),
                                ("variance", "as sampled", ".-")):
        means = [rows[column][(rows["pass"] == k) & (rows["paths"] > 0)].mean() for k in passes]
        axes[0].semilogy(passes, means, line, label=label)
    axes[0].set(title="mean variance of a path", xlabel="pass", xticks=passes[:20])
    axes[0].legend()
    first = rows["variance"][(rows["pass"] == passes[0]) & (rows["paths"] > 0)]
    dots(axes[1], last, first / np.where(last["variance"] > 0, last["variance"], np.nan),
         "variance reduction")
    return figure


def effort(results: Results) -> Optional[Figure]:
    """Paths by knot in the last pass, and their time steps, or else their numbers of steps."""
    last = last_pass(results)
    if not last:
        return None
    figure, axes = panels(2)
    dots(axes[0], last, last["paths"], "paths")
    if (last["time_step"] > 0).any():
        dots(axes[1], last, last["time_step"], "time step")
    else:
        dots(axes[1], last, last["steps_per_path"], "steps of a path")
    return figure


def times(results: Results) -> Optional[Figure]:
    """Time by phase. The rest went to checks, automatic settings and error bars."""
    phases = results.summary["phases"]
    figure, (axes,) = panels(1)
    figure.set_size_inches(8, 1.6 + 0.3 * len(phases))
    left = np.zeros(len(phases))
    for part in ("rows", "solve", "subdomains"):
        widths = [phase["seconds"][part] for phase in phases]
        axes.barh(range(len(phases)), widths, left=left, label=part)
        left += widths
    axes.barh(len(phases), max(0, results.summary["seconds"] - left.sum()), color="0.7")
    axes.set_yticks(range(len(phases) + 1), [p["name"] for p in phases] + ["the rest"])
    axes.invert_yaxis()
    axes.set(xlabel="seconds")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def comparison(results: Results) -> Optional[Figure]:
    """The solvers side by side, each at the same tolerance."""
    table = results.tables["comparison"]
    columns = [name for name in ("seconds", "max_error", "reductions")
               if name in table and (table[name] > 0).any()]
    if not columns:
        return None
    figure, axes = panels(len(columns))
    for panel, name in zip(axes, columns):
        panel.bar(table["solver"], table[name], log=name == "max_error")
        panel.set(title=name.replace("_", " "))
    return figure
