"""Pictures of a solution in space. Each function gives nothing if the run has no data for it."""
from typing import Any, Optional

import numpy as np
from matplotlib import cm, colors
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from .drawing import COLOURS_OF_U, finish, material_colour, panels, wall_colours
from .results import Results, Table

# Elevation and azimuth in degrees, from opposite corners.
VIEWS = {"from above": (25, -55), "from below": (-25, 125)}


def paint_surface(axes: Any, walls: Table, paints: Any, title: str, view: str,
                  shading: float) -> None:
    corners = np.stack([walls[f"{axis}{k}"] for k in range(4) for axis in "xyz"],
                       axis=1).reshape(-1, 4, 3)
    lower, upper = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
    sides = np.maximum((upper - lower) / (upper - lower).max(), 0.1)
    seen = (corners - lower) / (upper - lower) * sides
    normals = np.cross(seen[:, 2] - seen[:, 0], seen[:, 3] - seen[:, 1])
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    elevation, azimuth = np.radians(VIEWS[view])
    facing = normals @ (np.cos(elevation) * np.cos(azimuth), np.cos(elevation) * np.sin(azimuth),
                        np.sin(elevation))
    shaded = (colors.to_rgba_array(paints)[:, :3] * (1 - shading * (1 - facing))[:, None])
    axes.add_collection3d(Poly3DCollection(
        corners[facing > 0], facecolors=shaded[facing > 0], edgecolors=shaded[facing > 0],
        linewidths=0.3))
    axes.view_init(*VIEWS[view])
    axes.set_proj_type("ortho")
    axes.set_box_aspect(sides, zoom=0.78)
    axes.set_title(f"{title}, {view}", y=1.08)
    for name, low, high in zip("xyz", lower, upper):
        axes.set(**{f"{name}lim": (low, high), f"{name}ticks": ()})
        getattr(axes, f"set_{name}label")(f"{name} from {low:.4g} to {high:.4g}", labelpad=-10,
                                          fontsize="small")


def paint_solution(axes: Any, results: Results, view: str) -> Any:
    """Returns the scale of colours."""
    walls = results.tables["wall_pieces"]
    scale = cm.ScalarMappable(colors.Normalize(*range_of_u(results)), COLOURS_OF_U)
    paint_surface(axes, walls, scale.to_rgba(walls["u"]), "u", view, 0.25)
    return scale


def surface(results: Results) -> Optional[Figure]:
    """The solution on the walls. The slices below show the inside."""
    if "z0" not in results.tables["wall_pieces"]:
        return None
    figure, axes = panels(2, "3d")
    figure.set_figheight(4.6)
    scales = [paint_solution(panel, results, view) for panel, view in zip(axes, VIEWS)]
    figure.colorbar(scales[0], ax=axes, shrink=0.8)
    return figure


def materials_and_walls(results: Results) -> Optional[Figure]:
    """The walls and the materials, in the colours of the tables below."""
    walls = results.tables["wall_pieces"]
    if "z0" not in walls:
        return None
    has_materials = walls["material"].any()
    figure, axes = panels(3 if has_materials else 2, "3d")
    by_id = wall_colours(walls["id"])
    for panel, view in zip(axes, VIEWS):
        paint_surface(panel, walls, [by_id[own] for own in walls["id"]], "walls", view, 0.25)
    if has_materials:
        paint_surface(axes[2], walls, [material_colour(own) for own in walls["material"]],
                      "materials", "from above", 0.5)
    return figure


def range_of_u(results: Results) -> tuple[float, float]:
    """All pictures share one scale of colours."""
    values = np.concatenate([results.tables[name].get("u", []) for name in ("slices",
                                                                            "wall_pieces")])
    values = values[np.isfinite(values)]
    return values.min(), values.max()


def lattice_of(coordinates: Any) -> tuple[Any, Any]:
    """Evenly spaced lines, also through gaps in the body, and the index of each coordinate."""
    lines = np.unique(coordinates)
    step = np.diff(lines).min() if len(lines) > 1 else 1
    indices = np.rint((coordinates - lines[0]) / step).astype(int)
    return lines[0] + step * np.arange(indices.max() + 1), indices


def paint_slice(axes: Any, results: Results, across: str) -> None:
    table = results.tables["slices"]
    own = table["across"] == across
    names = "xyz".replace(across, "")
    (first, columns), (second, rows) = (lattice_of(table[name][own]) for name in names)

    def on_lattice(values: Any) -> Any:
        result = np.full((len(second), len(first)), np.nan)
        result[rows, columns] = values[own]
        return result

    drawn = axes.pcolormesh(first, second, on_lattice(table["u"]), cmap=COLOURS_OF_U,
                            norm=colors.Normalize(*range_of_u(results)))
    materials = np.unique(table["material"][own])
    for material in materials[1:] if min(len(first), len(second)) > 1 else ():
        axes.contour(first, second, on_lattice(table["material"] == material), [0.5],
                     colors="cyan", linewidths=0.8)
    axes.set(xlabel=names[0], ylabel=names[1])
    finish(axes, drawn, f"u at {across} = {table[across][own][0]:.4g}")


def slices(results: Results) -> Optional[Figure]:
    """The solution on the middle planes of the box. Lines are the borders of materials."""
    table = results.tables["slices"]
    if not table:
        return None
    planes = np.unique(table["across"])
    figure, axes = panels(len(planes))
    for panel, across in zip(axes, planes):
        paint_slice(panel, results, across)
    return figure
