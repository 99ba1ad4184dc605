"""A mesh's fields on an even lattice, for pictures, isolines and flux lines.

The mesh's tiles share no points, and matplotlib's own interpolation refuses such a mesh.
"""
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from .results import Mesh


@dataclass
class Raster:
    x: Any
    y: Any
    # For each point of the lattice that is in the mesh: its place, and its triangle's corners.
    places: tuple[Any, Any]
    corners: Any
    weights: Any

    def of(self, values: Any) -> Any:
        """Not a number outside the mesh."""
        result = np.full((len(self.y), len(self.x)), np.nan)
        result[self.places] = (values[self.corners] * self.weights).sum(axis=1)
        return result


@lru_cache(maxsize=1)
def raster_of(mesh: Mesh, n_points: int = 600) -> Raster:
    """The lattice has that many points along each side of the box round the mesh."""
    axes, scaled = [], []
    for coordinates in (mesh.x.astype(float), mesh.y.astype(float)):
        step = np.ptp(coordinates) / n_points
        axes.append(coordinates.min() + step * (np.arange(n_points) + 0.5))
        scaled.append(((coordinates - axes[-1][0]) / step)[mesh.triangles])
    first = [np.ceil(own.min(axis=1)).astype(int) for own in scaled]
    n_x, n_y = (np.floor(own.max(axis=1)).astype(int) + 1 - low for own, low in zip(scaled, first))

    # Each triangle with each point in the box round it.
    counts = n_x * n_y
    triangle = np.repeat(np.arange(len(counts)), counts)
    within = np.arange(len(triangle)) - (np.cumsum(counts) - counts)[triangle]
    i = first[0][triangle] + within % n_x[triangle]
    j = first[1][triangle] + within // n_x[triangle]
    x, y = scaled[0][triangle] - i[:, None], scaled[1][triangle] - j[:, None]
    areas = np.roll(x, -1, axis=1) * np.roll(y, 1, axis=1) - np.roll(x, 1, axis=1) * np.roll(
        y, -1, axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        weights = areas / areas.sum(axis=1, keepdims=True)
    inside = (weights >= -1e-9).all(axis=1) & np.isfinite(weights).all(axis=1)
    return Raster(axes[0], axes[1], (j[inside], i[inside]), mesh.triangles[triangle[inside]],
                  weights[inside])
