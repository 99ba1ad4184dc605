"""What the report's pictures share: panels, scales of colours, and ways to paint values."""
from typing import Any

import numpy as np
from matplotlib import colormaps, colors
from matplotlib.figure import Figure

from .raster import raster_of
from .results import Mesh, Table

MOST_DOTS = 60000
COLOURS_OF_U = "inferno"
# A domain that is more oblong than this is stretched.
MOST_ASPECT = 15


def panels(count: int, projection: Any = None) -> tuple[Figure, Any]:
    figure = Figure(figsize=(min(13, 5 * count), 3.9), layout="constrained")
    return figure, figure.subplots(1, count, squeeze=False,
                                   subplot_kw={"projection": projection})[0]


def maps(count: int, x: Any, y: Any) -> tuple[Figure, Any]:
    """Panels for pictures of a domain: side by side, or one above another if it is wide."""
    aspect = np.ptp(x) / max(np.ptp(y), 1e-300)
    if aspect > 2.5:
        height = 1 + 9 / (aspect if aspect < MOST_ASPECT else 5)
        figure = Figure(figsize=(11, count * height), layout="constrained")
        return figure, figure.subplots(count, 1, squeeze=False)[:, 0]
    height = min(5, 0.8 + (4 if count > 1 else 7) / aspect)
    width = min(11 / count, 2.4 + (height - 0.8) * max(aspect, 0.4))
    figure = Figure(figsize=(count * width, height), layout="constrained")
    return figure, figure.subplots(1, count, squeeze=False)[0]


def material_colour(number: float) -> str:
    """The rest of the domain is grey."""
    return str(colors.to_hex(colormaps["Set3"]([0, 1, 2, 3, 4, 5, 6, 7, 9, 10, 11][
        int(number - 1) % 11]))) if number > 0 else "#e4e4e4"


def wall_colours(ids: Any) -> dict[int, str]:
    palette = [*range(0, 20, 2), *range(1, 20, 2)]
    return {int(own): colors.to_hex(colormaps["tab20"](palette[k % 20]))
            for k, own in enumerate(np.unique(ids))}


def style(values: Any, kind: str) -> dict[str, Any]:
    sizes = np.abs(values[np.isfinite(values)])
    largest = sizes.max(initial=0) or 1
    if kind == "signed":
        return {"cmap": "coolwarm", "vmin": -largest, "vmax": largest}
    if kind == "positive":
        least = max(sizes[sizes > 0].min(initial=largest), largest * 1e-6)
        is_wide = largest > 10 * least
        return {"cmap": "viridis", "norm": colors.LogNorm(least, largest) if is_wide else None}
    return {"cmap": COLOURS_OF_U}


def finish(axes: Any, drawn: Any, title: str) -> None:
    """`drawn` gets a bar of colours, unless it is None."""
    width, height = axes.dataLim.size
    is_true = height / MOST_ASPECT < width < MOST_ASPECT * height
    axes.set(title=title + ("" if is_true else ", stretched"),
             aspect="equal" if is_true else "auto")
    axes.locator_params(nbins=5)
    if drawn is not None:
        axes.figure.colorbar(drawn, ax=axes, shrink=0.85, aspect=20 if width < 2.5 * height else 6)


def paint(axes: Any, mesh: Mesh, values: Any, title: str, kind: str = "") -> None:
    shown = raster_of(mesh).of(values)
    finish(axes, axes.imshow(shown, origin="lower", extent=mesh.extent, **style(shown, kind)),
           title)


def dots(axes: Any, table: Table, values: Any, title: str, kind: str = "positive") -> None:
    """Points in space are seen along z."""
    shown = slice(None, None, 1 + len(values) // MOST_DOTS)
    size = np.clip(12000 / len(values), 2, 28)
    finish(axes, axes.scatter(table["x"][shown], table["y"][shown], c=values[shown], s=size,
                              linewidths=0, **style(values, kind)), title)
