"""Pictures of a plane solution. Each function gives nothing if the run has no data for it."""
from typing import Any, Optional

import numpy as np
from matplotlib import colors, transforms
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from .drawing import dots, finish, maps, material_colour, paint, wall_colours
from .raster import raster_of
from .results import Mesh, Results, Table

MOST_LABELS = 40
LEAST_SHOWN_SHARE = 0.8


def segments_of(walls: Table) -> Any:
    return np.stack([walls[name] for name in ("x0", "y0", "x1", "y1")], axis=1).reshape(-1, 2, 2)


def outline(axes: Any, walls: Table) -> None:
    if walls:
        axes.add_collection(LineCollection(segments_of(walls), colors="0.2", linewidths=0.7))


def frame(axes: Any, mesh: Mesh) -> None:
    """Shows the mesh with a margin, whatever else was drawn."""
    corners = np.reshape(mesh.extent, (2, 2)).T
    axes.dataLim.set_points(corners)
    sides = np.ptp(corners, axis=0)
    margins = np.minimum(0.03 * sides.max(), 0.25 * sides)
    axes.set(xlim=corners[:, 0] + (-margins[0], margins[0]),
             ylim=corners[:, 1] + (-margins[1], margins[1]))


def paint_materials(axes: Any, mesh: Mesh, strength: float = 1) -> None:
    numbers = raster_of(mesh).of(mesh.fields.get("material", np.zeros(len(mesh.x))))
    known = np.isfinite(numbers)
    whole = np.where(known, numbers, 0).round().astype(int)
    paints = colors.to_rgba_array([material_colour(k) for k in range(whole.max() + 1)])
    paints[:, :3] = 1 - strength * (1 - paints[:, :3])
    axes.imshow(np.where(known[..., None], paints[whole], 1), origin="lower", extent=mesh.extent)


def paint_solution(axes: Any, mesh: Mesh, title: str = "u") -> None:
    """The picture can miss the tip of a well's cone, or a thin layer, and then says so."""
    u, shown = mesh.fields["u"], raster_of(mesh).of(mesh.fields["u"])
    shown = shown[np.isfinite(shown)]
    if shown.size > 0 and np.ptp(shown) < LEAST_SHOWN_SHARE * np.ptp(u):
        title += f" ({u.min():.3g} to {u.max():.3g}, with what is too narrow to see)"
    paint(axes, mesh, u, title)


def draw_walls(axes: Any, walls: Table) -> None:
    """A line is thick where u is given."""
    segments, by_id = segments_of(walls), wall_colours(walls["id"])
    axes.add_collection(LineCollection(
        segments, colors=[by_id[own] for own in walls["id"]], capstyle="round",
        linewidths=np.where(walls["is_flux"] > 0, 1.5, 4.5)))
    if len(by_id) > MOST_LABELS:
        return
    for own, colour in by_id.items():
        pieces = segments[walls["id"] == own]
        lengths = np.cumsum(np.linalg.norm(pieces[:, 1] - pieces[:, 0], axis=1))
        start, end = pieces[np.searchsorted(lengths, lengths[-1] / 2)]
        # Probes are often in the middle of a side.
        axes.text(*(0.7 * start + 0.3 * end), str(own), zorder=5,
                  ha="center", va="center", fontsize="small",
                  bbox={"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": colour})


def mark_places(axes: Any, results: Results) -> None:
    if probes := results.tables["probes"]:
        axes.plot(probes["x"], probes["y"], "kx", markersize=6, zorder=4)
    lines = results.tables["line_values"]
    for line in np.unique(lines.get("line", [])):
        own = lines["line"] == line
        axes.plot(lines["x"][own], lines["y"][own], "k:", linewidth=1)


def solution(results: Results) -> Optional[Figure]:
    """The solution, and its materials and walls in the colours of the tables below. A wall is
    thick where u is given, and thin where its flux is. Crosses are probes."""
    mesh, walls = results.mesh, results.tables["wall_pieces"]
    if mesh is None or not walls:
        return None
    figure, axes = maps(2, mesh.x, mesh.y)
    paint_solution(axes[0], mesh)
    outline(axes[0], walls)
    paint_materials(axes[1], mesh)
    draw_walls(axes[1], walls)
    mark_places(axes[1], results)
    frame(axes[1], mesh)
    finish(axes[1], None, "materials and walls")
    frame(axes[0], mesh)
    return figure


def bare_solution(results: Results) -> Optional[Figure]:
    """The solution. The run left no outline of its walls."""
    mesh, knots = results.mesh, results.tables["knots"]
    if results.tables["wall_pieces"] or not (mesh or knots):
        return None
    figure, (axes,) = maps(1, *((mesh.x, mesh.y) if mesh else (knots["x"], knots["y"])))
    if mesh:
        paint_solution(axes, mesh)
    else:
        dots(axes, knots, knots["u"], "u at the knots", "")
    return figure


def draw_flux_lines(axes: Any, results: Results, title: str) -> None:
    mesh = results.mesh
    assert mesh is not None
    raster = raster_of(mesh)
    flux = [raster.of(mesh.fields["flux"][:, axis]) for axis in (0, 1)]
    sizes = np.hypot(*flux)
    paint_materials(axes, mesh, 0.4)
    u = raster.of(mesh.fields["u"])
    axes.contour(raster.x, raster.y, u, np.linspace(np.nanmin(u), np.nanmax(u), 16)[1:-1],
                 colors="0.55", linewidths=0.6, linestyles="solid")
    least, largest = np.percentile(sizes[sizes > 0], (1, 99.5))
    # Where u is flat to within its error, and little flows, lines would draw noise.
    rises = raster.of(np.linalg.norm(mesh.fields["gradient"], axis=1)) * np.ptp(raster.x) / 10
    flux[0][(rises < results.error_bar) & (sizes < 0.01 * largest)] = np.nan
    # A line ends where the flux turns back, as at a sink. It would go to and fro there for long.
    flux[0][np.logical_or(*(sum(own * np.roll(own, 1, axis) for own in flux) < 0
                            for axis in (0, 1)))] = np.nan
    norm = (colors.LogNorm(max(least, 1e-4 * largest), largest) if largest > 30 * least
            else colors.Normalize(0, largest))
    # In map coordinates matplotlib would find the lattice uneven.
    lattice = [np.linspace(0, own[-1] - own[0], len(own)) for own in (raster.x, raster.y)]
    shift = transforms.Affine2D().translate(raster.x[0], raster.y[0])
    drawn = axes.streamplot(*lattice, *(own / largest for own in flux), color=sizes, norm=norm,
                            cmap="viridis", density=1.3, linewidth=1.1, arrowsize=0.9,
                            minlength=0.025, transform=shift + axes.transData)
    outline(axes, results.tables["wall_pieces"])
    frame(axes, mesh)
    finish(axes, drawn.lines, title)


def flux_lines(results: Results) -> Optional[Figure]:
    """Lines along the flux −K∇u, coloured by its size, over grey isolines of u. Their spacing
    means nothing, and what a drift carries is not in them."""
    mesh = results.mesh
    if mesh is None:
        return None
    u = raster_of(mesh).of(mesh.fields["u"])
    if not np.isfinite(u).any() or np.nanmax(u) - np.nanmin(u) <= results.error_bar:
        return None
    figure, (axes,) = maps(1, mesh.x, mesh.y)
    draw_flux_lines(axes, results, "flux lines")
    return figure
