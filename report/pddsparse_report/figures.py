"""The report's pictures. Each function gives nothing if the run has no data for it."""
from typing import Any, Optional

import numpy as np
from matplotlib import colors
from matplotlib.figure import Figure

from .results import Mesh, Results, Table

MOST_DOTS = 60000
MOST_CURVES = 10


def panels(count: int) -> tuple[Figure, Any]:
    figure = Figure(figsize=(min(13, 5 * count), 3.9), layout="constrained")
    return figure, figure.subplots(1, count, squeeze=False)[0]


def plain(text: object) -> str:
    """Between two dollar signs matplotlib would read a formula."""
    return str(text).replace("$", r"\$")


def style(values: Any, kind: str) -> dict[str, Any]:
    sizes = np.abs(values[np.isfinite(values)])
    largest = sizes.max(initial=0) or 1
    if kind == "signed":
        return {"cmap": "coolwarm", "vmin": -largest, "vmax": largest}
    if kind == "positive":
        least = max(sizes[sizes > 0].min(initial=largest), largest * 1e-6)
        is_wide = largest > 10 * least
        return {"cmap": "viridis", "norm": colors.LogNorm(least, largest) if is_wide else None}
    return {"cmap": "inferno"}


def finish(axes: Any, drawn: Any, title: str) -> None:
    width, height = axes.dataLim.size
    axes.set(title=title, aspect="equal" if 0.1 * height < width < 10 * height else "auto")
    axes.figure.colorbar(drawn, ax=axes, shrink=0.85)


def paint(axes: Any, mesh: Mesh, values: Any, title: str, kind: str = "") -> None:
    finish(axes, axes.tripcolor(mesh.x, mesh.y, mesh.triangles, values, shading="gouraud",
                                **style(values, kind)), title)


def dots(axes: Any, table: Table, values: Any, title: str, kind: str = "positive") -> None:
    shown = slice(None, None, 1 + len(values) // MOST_DOTS)
    size = np.clip(12000 / len(values), 2, 28)
    finish(axes, axes.scatter(table["x"][shown], table["y"][shown], c=values[shown], s=size,
                              linewidths=0, **style(values, kind)), title)


def lattice_of(coordinates: Any) -> tuple[Any, Any]:
    """Evenly spaced lines, also through gaps in the body, and the index of each coordinate."""
    lines = np.unique(coordinates)
    step = np.diff(lines).min() if len(lines) > 1 else 1
    indices = np.rint((coordinates - lines[0]) / step).astype(int)
    return lines[0] + step * np.arange(indices.max() + 1), indices


def paint_slice(axes: Any, table: Table, across: str, title: str = "u") -> None:
    """All slices share one scale of colours."""
    own = table["across"] == across
    names = "xyz".replace(across, "")
    (first, columns), (second, rows) = (lattice_of(table[name][own]) for name in names)
    values = np.full((len(second), len(first)), np.nan)
    values[rows, columns] = table["u"][own]
    drawn = axes.pcolormesh(first, second, values, cmap="inferno", vmin=np.nanmin(table["u"]),
                            vmax=np.nanmax(table["u"]))
    axes.set(xlabel=names[0], ylabel=names[1])
    finish(axes, drawn, f"{title} at {across} = {table[across][own][0]:.4g}")


def last_pass(results: Results) -> Table:
    """The rows that had paths in it."""
    rows = results.tables["rows"]
    if not rows:
        return {}
    chosen = (rows["pass"] == rows["pass"].max()) & (rows["paths"] > 0)
    return {name: column[chosen] for name, column in rows.items()} if chosen.any() else {}


def solution(results: Results) -> Optional[Figure]:
    """The solution, and each knot's error bar."""
    mesh, knots = results.mesh, results.tables["knots"]
    if results.tables["slices"] or not (mesh or knots):
        return None
    figure, axes = panels(2 if knots else 1)
    if mesh:
        paint(axes[0], mesh, mesh.fields["u"], "u")
    else:
        dots(axes[0], knots, knots["u"], "u at the knots", "")
    if knots:
        dots(axes[1], knots, knots["error_bar"], "knots and their error bars")
    return figure


def slices(results: Results) -> Optional[Figure]:
    """The solution on the middle planes of the box."""
    table = results.tables["slices"]
    if not table:
        return None
    planes = np.unique(table["across"])
    figure, axes = panels(len(planes))
    for panel, across in zip(axes, planes):
        paint_slice(panel, table, across)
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
    axes.set_yticks(range(len(phases) + 1), [plain(p["name"]) for p in phases] + ["the rest"])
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
        panel.bar(list(map(plain, table["solver"])), table[name], log=name == "max_error")
        panel.set(title=name.replace("_", " "))
    return figure
